import hashlib

import pytest

from coordination.models import Case
from coordination.steps import incoming
from interference.models import Complaint
from lvlt.arrangement.acts import Answer
from notifications.models import Notice
from tests.api.calling import program_of
from tests.fixtures.cases import answers_for, received_case, reply, sent_case

pytestmark = pytest.mark.usefixtures("without_pdfs")


def test_every_record_of_the_demo_is_read_with_its_documents(demo):
    program, with_mail = program_of(demo["Viewer"]), []
    for address, model in {"cases": Case, "notices": Notice, "complaints": Complaint}.items():
        items = program.items(address, limit=4)
        stored = model.objects.order_by("pk").values_list("reference", "state")
        assert [(item["reference"], item["state"]) for item in items] == list(stored)
        wholes = [program.read(item["url"]) for item in items]
        assert all(item.items() <= whole.items() for item, whole in zip(items, wholes, strict=True))
        with_mail += [whole for whole in wholes if whole["their_letters"]]
        [letter, *_] = [letter for whole in wholes for letter in whole["our_letters"]]
        for document in (letter["message"], *letter["attachments"]):
            response = program.get(document["url"])
            assert hashlib.sha256(response.content).hexdigest() == document["sha256"]
            assert response["Content-Disposition"].startswith("attachment")
        state = items[0]["state"]
        narrowed = program.items(address, state=state, direction=items[0]["direction"])
        assert narrowed == [
            item
            for item in items
            if (item["state"], item["direction"]) == (state, items[0]["direction"])
        ]
    assert any(whole["reports"] for whole in wholes)
    assert with_mail


def test_a_case_has_its_cells_acts_and_letters(approver, reader):
    case, theirs = sent_case(approver), received_case()
    reply(case, approver, Answer("conditions", "Lower it.", 20.0))
    whole = reader.read(f"cases/{case.pk}")
    [cell] = whole["cells"]
    assert (cell["outcome"], cell["remark"], cell["max_erp_dbw"]) == ("conditions", "Lower it.", 20)
    assert [act["kind"] for act in whole["acts"]] == ["request", "answer"]
    assert [letter["state"] for letter in whole["our_letters"]] == ["sent"]
    assert "letter.pdf" in [document["name"] for document in whole["documents"]]
    assert [item["id"] for item in reader.items("cases", cell=cell["cell_id"])] == [case.pk]
    assert [item["id"] for item in reader.items("cases", reference="THEIRS-1")] == [theirs.pk]


def test_a_drafted_answer_is_not_given_as_the_outcome(officer, reader):
    case = received_case()
    drafted = answers_for(case, Answer("conditions", "Lower it.", 20.0))
    incoming.draft_answer(case, officer, answers=drafted)
    [cell] = reader.read(f"cases/{case.pk}")["cells"]
    assert (cell["outcome"], cell["remark"], cell["max_erp_dbw"]) == ("pending", "", None)
