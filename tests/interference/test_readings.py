from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction

from interference.evidence import keeping
from interference.evidence.findings import latest_measurement, measurements_of, readings_of
from interference.models import PendingFile, ReadingSet
from lvlt.formats.readings import read_readings, readings_csv
from lvlt.formats.tables.spreadsheet import write_xlsx
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document
from lvlt.office.refusals import OutOfTurn
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.complaints import fresh, our_complaint, place, reading, sound_readings, url
from tests.fixtures.office import client_of


@pytest.fixture
def client(officer):
    return client_of(officer)


@pytest.fixture
def complaint(office):
    return our_complaint([])


def typed(**changes):
    latitude, longitude = place()
    return {
        "latitude": latitude,
        "longitude": longitude,
        "measured_at": "2026-06-01 14:30",
        "height_m": "3",
        "frequency_mhz": "2320",
        "field_dbuvm": "47,5",
    } | changes


def upload(client, complaint, content, name="drive.csv"):
    file = SimpleUploadedFile(name, content)
    return client.post(url("upload", complaint), {"file": file}, follow=True)


def confirm(client, complaint, **data):
    return client.post(url("confirm", complaint, PendingFile.objects.get()), data, follow=True)


@pytest.mark.parametrize(
    ("text", "hour", "was_local"),
    [
        ("2026-06-01 14:30", 11, True),
        ("01.01.2026 14:30", 12, True),
        ("2026-06-01 14:30 UTC", 14, False),
    ],
)
def test_a_time_is_kept_in_utc_and_shown_as_converted(client, complaint, text, hour, was_local):
    page = client.post(url("add_reading", complaint), typed(measured_at=text), follow=True).text
    [stored] = readings_of(complaint).records()
    assert (stored.measured_at.hour, stored.measured_at.tzinfo) == (hour, UTC)
    assert stored.field_dbuvm == 47.5
    assert ("from 14:30 local time" in page) is was_local


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"field_dbuvm": "-85"}, "receiver level in dBm"),
        ({"field_dbuvm": "nan"}, "not a number"),
        ({"latitude": "24.1", "longitude": "56.3"}, "swapped"),
        ({"measured_at": "2099-01-01 10:00"}, "has not come yet"),
        ({"measured_at": "yesterday"}, "yesterday"),
        ({"height_m": ""}, "required"),
    ],
)
def test_a_wrong_reading_is_refused_with_its_cause(client, complaint, change, cause):
    form = client.post(url("add_reading", complaint), typed(**change)).context["form"]
    assert cause in str(form.errors)
    assert not len(readings_of(complaint))


def test_sending_the_form_twice_adds_one_reading(client, complaint):
    client.post(url("add_reading", complaint), typed())
    again = client.post(url("add_reading", complaint), typed(measurement=1), follow=True)
    assert "That is already reading 1." in again.text
    assert len(readings_of(complaint)) == 1


def test_an_upload_is_previewed_then_added_once_and_its_file_kept(client, complaint):
    content = readings_csv(sound_readings())
    assert "Readings in the file: 3." in upload(client, complaint, content).text
    assert not len(readings_of(complaint))

    assert "Readings added: 3." in confirm(client, complaint).text
    assert latest_measurement(complaint).evidence.median_dbuvm == 47
    assert Document.objects.get(name="drive.csv").read() == content

    upload(client, complaint, content)
    assert "already there: 3" in confirm(client, complaint, measurement=1).text
    assert len(readings_of(complaint)) == 3


def test_columns_are_mapped_and_missing_values_given_in_the_preview(client, complaint):
    rows = [[*place(along_m), "2026-06-01 14:30", 50] for along_m in (0, 150)]
    content = write_xlsx(["Lat", "Lon", "Time", "Kanal A"], rows)
    preview = upload(client, complaint, content, "drive.xlsx")
    assert preview.context["faults"]
    assert "Nothing was added" in confirm(client, complaint).text

    meanings = ["latitude", "longitude", "measured_at", "field_dbuvm"]
    chosen = {f"column_{index}": meaning for index, meaning in enumerate(meanings)}
    address = preview.request["PATH_INFO"]
    preview = client.post(address, chosen | {"height_m": 3, "frequency_mhz": 2320}, follow=True)
    assert "taken as local time" in preview.text
    confirm(client, complaint)

    measurement = latest_measurement(complaint)
    assert (measurement.evidence.stands, measurement.evidence.median_dbuvm) == (True, 50)
    assert measurement.period[0] == datetime(2026, 6, 1, 11, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: readings_csv([reading(0), reading(150, 470)]), "Row 3, column field_dbuvm"),
        (
            lambda: readings_csv([reading(0, measured_at=datetime(2099, 1, 1, tzinfo=UTC))]),
            "Row 2: This time has not come yet",
        ),
        (lambda: b"%PDF-1.7\n\x00\x01", "Faults: 1"),
    ],
)
def test_one_fault_keeps_the_whole_file_out(client, complaint, content, cause):
    assert cause in upload(client, complaint, content()).text
    confirm(client, complaint)
    assert not len(readings_of(complaint))


def test_a_file_that_the_complaint_has_can_be_read(client, complaint):
    document = attach(File("theirs.csv", readings_csv(sound_readings())), complaint)
    client.post(url("upload", complaint), {"document": document.pk})
    confirm(client, complaint)
    assert len(readings_of(complaint)) == 3


def test_a_forgotten_upload_is_discarded(client, complaint, go_to):
    go_to("2026-06-01")
    upload(client, complaint, b"a,b")
    sweep()
    assert PendingFile.objects.exists()
    go_to("2026-06-03")
    sweep()
    assert not PendingFile.objects.exists()


def test_a_reading_left_out_stays_in_view_and_can_count_again(client):
    complaint = our_complaint()
    refused = client.post(url("leave_out", complaint), {"numbers": "3-4", "reason": "Lorry"})
    assert "no readings numbered 3–4" in refused.text

    page = client.post(url("leave_out", complaint), {"numbers": 3, "reason": "Lorry"}, follow=True)
    assert [line.left_out for line in page.context["lines"]] == ["", "", "Lorry"]
    assert (page.context["evidence"].stands, page.context["evidence"].median_dbuvm) == (False, 44)

    client.post(url("restore", complaint, complaint.exclusions.get()))
    assert latest_measurement(complaint).evidence.stands


def test_a_new_measurement_has_its_own_median_list_and_file(client):
    complaint = our_complaint([reading(n) for n in range(250)])
    client.post(url("add_reading", complaint), typed(measurement=2))
    assert [m.evidence.median_dbuvm for m in measurements_of(complaint)] == [47, 47.5]

    lines = client.get(url("readings", complaint), {"measurement": 1, "page": 2}).context["lines"]
    assert [line.number for line in lines] == list(range(201, 251))
    exported = client.get(url("readings_file", complaint), {"measurement": 2}).content
    assert [r.field_dbuvm for r in read_readings(exported).readings] == [47.5]


def test_a_reading_moves_to_another_measurement_once_it_is_left_out(client):
    complaint = our_complaint()
    address = url("add_reading", complaint)
    client.post(address, typed(measurement=1))
    assert "already reading 4" in client.post(address, typed(measurement=2), follow=True).text

    keeping.leave_out(complaint, 4, 4, "It belongs to the check")
    assert "already reading 4" in client.post(address, typed(measurement=1), follow=True).text
    client.post(address, typed(measurement=2))
    assert [m.evidence.median_dbuvm for m in measurements_of(complaint)] == [47, 47.5]
    assert "already reading 5" in client.post(address, typed(measurement=2), follow=True).text


def test_a_mistyped_first_reading_does_not_fix_the_place_on_the_map(office):
    complaint = our_complaint([reading(at=(57.0, 24.0))])
    keeping.add_readings(complaint, [reading(0)])
    assert (fresh(complaint).latitude, fresh(complaint).longitude) == place(0)


def test_two_officers_cannot_take_the_same_numbers(complaint):
    one, other = (keeping.prepare(complaint, [reading(along_m)]) for along_m in (0, 150))
    keeping.add(complaint, one)
    with pytest.raises(OutOfTurn):
        keeping.add(complaint, other)


def test_stored_readings_cannot_be_changed(office):
    our_complaint()
    with pytest.raises(DatabaseError), transaction.atomic():
        ReadingSet.objects.update(measurement=2)
