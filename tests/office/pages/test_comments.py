import zipfile
from io import BytesIO

from lvlt.audit.models import Entry
from lvlt.office.models import Comment
from lvlt.office.trail.verification import verify
from lvlt.office.workflow import notes
from lvlt.office.workflow.dossier import dossier
from tests.fixtures.notices import draft_notice
from tests.fixtures.office import client_of


def test_only_its_author_retracts_a_comment_and_the_trail_keeps_it(officer, administrator):
    notice = draft_notice()
    notes.comment_on(notice, officer, "Meant for another case")
    address, page = (
        f"/admin/comments/{Comment.objects.get().pk}/retract/",
        notice.get_absolute_url(),
    )
    assert address in client_of(officer).get(page).text
    assert address not in client_of(administrator).get(page).text
    assert "Only its author" in client_of(administrator).post(address, follow=True).text
    for _ in range(2):
        shown = client_of(officer).post(address, follow=True).text
    assert "Retracted on" in shown
    assert "Meant for another case" not in shown
    assert Entry.objects.get(kind="commented").details["text"] == "Meant for another case"
    assert Entry.objects.get(kind="comment_retracted").actor == "officer"
    assert b"comment" not in zipfile.ZipFile(BytesIO(dossier(notice).content)).read("audit.jsonl")
    assert verify().faults == []
