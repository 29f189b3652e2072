"""What lvlt remarks is read in the reader's language, whoever caused it to be stored."""

import json
import pickle
from datetime import date

from django.db import connection
from django.utils import timezone, translation

from coordination.models import Case, TerrainTrial
from coordination.steps import incoming
from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.faults import Fault
from lvlt.language import as_code, from_code, gettext, in_english, joined
from lvlt.office.trail.verification import verify
from notifications import steps
from tests.fixtures.notices import draft_notice


def in_each_language(read):
    found = {}
    for language in ("en", "lv", "lt"):
        with translation.override(language):
            found[language] = str(read())
    return found


def nested():
    day = gettext("The Arrangement no longer applies from %(day)s (§4.2).")
    fault = Fault(gettext("“%(value)s” is not a number.") % {"value": "100%s"}, 7, "pci")
    return joined([day % {"day": date(2026, 3, 1)}, str(fault)])


def test_a_code_says_in_each_language_what_would_have_been_said_in_it():
    with translation.override("lt"):
        said = pickle.loads(pickle.dumps(nested()))
    stored = json.loads(json.dumps(as_code(said)))
    assert in_each_language(lambda: from_code(stored)) == in_each_language(nested)
    assert len(set(in_each_language(nested).values())) == 3
    assert in_english(said).endswith("Row 7, column pci: “100%s” is not a number.")


def test_the_remarks_on_their_file(office):
    table = b"Station,Lat,Lon,Frequency (MHz),Bandwidth (MHz),ERP (dBW),Height (m),Colour\n"
    table += b"A,56.2,23.6,2320,20,30,30,red\n"

    def read():
        return incoming.Request(read_cells(table))

    with translation.override("lv"):
        pk = incoming.receive_request(read(), timezone.localdate()).pk
    remarks = in_each_language(lambda: Case.objects.get(pk=pk).remarks)
    assert remarks == in_each_language(lambda: read().remarks)
    assert "These columns were ignored: Colour." in remarks["en"]
    assumed = in_each_language(lambda: Case.objects.get(pk=pk).items.get().assumptions)
    assert "counts as LTE" in assumed["en"]
    assert len(set(assumed.values())) == 3
    with translation.override("lt"):
        last = Entry.objects.last()
        Case.objects.get(pk=pk).save()
        assert Entry.objects.last() == last  # reading it in another language changed nothing
        assert verify().faults == []
    with connection.cursor() as cursor:
        cursor.execute("UPDATE coordination_case SET remarks = %s", ['["Forged"]'])
    assert ["remarks" in str(fault) for fault in verify().faults] == [True]


def test_a_flag_on_the_trail(officer):
    with translation.override("lv"):
        steps.record(draft_notice(theirs=True, event="cancellation"), officer)
    entry = Entry.objects.get(kind="notice.record_flagged")
    assert "so it cannot end" in entry.details["flags"]
    told = in_each_language(lambda: sentence(entry))
    assert "so it cannot end" in told["en"]
    assert "cannot" not in told["lv"] + told["lt"]


def test_an_error_is_a_code_and_any_other_text_stays_as_it_is(db):
    trial = TerrainTrial.objects.create(error=str(ValueError(nested())))
    assert in_each_language(lambda: TerrainTrial.objects.get().error) == in_each_language(nested)
    for text in ["", "Datne ir tukša.", '{"code": "The file is empty.", "words": {}}']:
        TerrainTrial.objects.update(error=text)
        trial.refresh_from_db()
        assert trial.error == text
