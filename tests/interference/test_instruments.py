"""A phone's log, from its upload to the report."""

import pytest
from django.core.management import call_command

from interference.appendix10.report import draft_pdf, report_letter
from interference.evidence.findings import readings_of
from interference.models import Equipment, PendingFile
from lvlt.formats.readings import read_readings
from tests.fixtures.complaints import fresh, our_complaint, place, url
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.formats.samples import as_csv
from tests.interference.test_readings import confirm, upload

HEADER = ["Timestamp", "Latitude", "Longitude", "EARFCN", "PCI", "RSRP"]
SETTING = {"height_m": "3", "bandwidth_mhz": "20"}


@pytest.fixture
def client(officer):
    return client_of(officer)


def log(*pcis):
    rows = [[f"2026.06.01_14.11.0{n}", *place(), 38850, pci, -97] for n, pci in enumerate(pcis)]
    return as_csv([HEADER, *rows])


def read_again(client, complaint, page, **data):
    columns = {field.name: field.initial for field in page.context["columns_form"]}
    address = url("pending", complaint, PendingFile.objects.get())
    return client.post(address, columns | SETTING | data, follow=True)


def test_the_raw_value_and_its_conversion_reach_the_report(client):
    complaint = our_complaint([])
    page = upload(client, complaint, log(100, 7, 100))
    assert "antenna factor, and the cable loss" in page.text
    page = read_again(client, complaint, page, gain_dbi="0")
    assert "2320 MHz PCI 100 (2)" in page.text
    confirm(client, complaint)
    assert not complaint.reading_sets.exists()
    read_again(client, complaint, page, gain_dbi="0", cell="2320 MHz PCI 100")
    assert "-97 dBm RSRP" in confirm(client, complaint).text.replace("−", "-")

    printed = " ".join(pdf_text(draft_pdf(fresh(complaint)).content).split()).replace("−", "-")
    for words in ("-97 dBm RSRP", "78.3*", "antenna gain 0 dBi", "estimated for full load"):
        assert words in printed
    (enclosed,) = report_letter(fresh(complaint)).attachments
    assert [reading.is_estimate for reading in read_readings(enclosed.content).readings] == [
        True
    ] * 2
    call_command("verify_audit")


def test_equipment_is_kept_by_name(client):
    first, second = our_complaint([]), our_complaint([])
    page = upload(client, first, log(100))
    both = read_again(client, first, page, gain_dbi="3", antenna_factor_db="30", keep_equipment="1")
    assert set(both.context["defaults_form"].errors) == {"gain_dbi", "keep_equipment"}
    typed = {"gain_dbi": "3", "cable_loss_db": "1", "equipment": "Van", "keep_equipment": "1"}
    read_again(client, first, page, **typed)
    confirm(client, first)
    read_again(client, second, upload(client, second, log(100)), kept=Equipment.objects.get().pk)
    confirm(client, second)
    (reading,) = readings_of(second).records()
    assert (reading.field_dbuvm, reading.equipment) == (76.32, "Van")
