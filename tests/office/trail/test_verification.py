import hashlib
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from coordination.models import Act
from lvlt.audit import chain, freezing, trail
from lvlt.audit.models import Entry, Head
from lvlt.mail import outbox
from lvlt.mail.composing import compose
from lvlt.mail.documents import File, attach, store
from lvlt.mail.models import Document, OutgoingMessage
from lvlt.office.operations import condition
from lvlt.office.trail import verification
from lvlt.office.workflow.sweep import sweep
from tests.audit.tampering import past_the_triggers, rewrite_from, tamper, write_entries
from tests.fixtures.cases import sent_case
from tests.fixtures.office import client_of


def verify(*arguments):
    output = StringIO()
    call_command("verify_audit", *arguments, stdout=output)
    return output.getvalue()


def faults(*arguments):
    with pytest.raises(CommandError) as failure:
        verify(*arguments)
    assert failure.value.returncode == 1
    return str(failure.value).splitlines()[1:]


@pytest.fixture
def twenty(office, monkeypatch):
    monkeypatch.setattr(chain, "BATCH", 6)
    write_entries(20 - trail.head().number)


@pytest.fixture
def letter(approver):
    return sent_case(approver).request


def pdf_of(letter):
    return letter.attachments.get(content_type="application/pdf")


def test_an_empty_trail_and_real_work_pass(db, request):
    assert "Entries: 0." in verify()
    letter = request.getfixturevalue("letter")
    said = verify("--expect", letter.quoted_head)
    assert f"is entry {Entry.objects.get(hash=letter.quoted_head).number}." in said
    assert f"Documents: {Document.objects.count()}.\nHead: {trail.head().hash}" in said


@pytest.mark.parametrize(
    "change",
    [
        "actor = 'someone'",
        "at = '2020-01-01 00:00:00'",
        "effective_on = '2020-01-01'",
        "kind = 'created'",
        "about = 'auth.user:1'",
        "about_label = 'other'",
        "data = 'not even JSON'",
        "previous_hash = hash",
        "hash = 'f' || number",
    ],
)
def test_an_edited_entry(twenty, change):
    tamper(f"UPDATE audit_entry SET {change} WHERE number IN (12, 15)")
    assert faults() == [f"Entry {n} was altered: it does not match its hash." for n in (12, 15)]


@pytest.mark.parametrize("time", ["never", "2026-13-45 00:00:00"])
def test_an_entry_that_cannot_be_read(twenty, time):
    if connection.vendor != "sqlite":
        time = "infinity"
    tamper("UPDATE audit_entry SET at = %s WHERE number = 12", time)
    assert faults() == ["Entry 12 was altered: it does not match its hash."]


def test_an_edited_entry_with_a_new_hash(twenty):
    entry = Entry.objects.get(number=12)
    entry.actor = "someone"
    entry.hash = entry.computed_hash()
    with past_the_triggers():
        entry.save()
    [fault] = faults()
    assert fault.startswith("Entry 13 does not follow the entry before it")


@pytest.mark.parametrize(
    ("which", "fault"),
    [
        ("= 12", "Entry 12 is missing."),
        ("= 1", "Entry 1 is missing."),
        ("= 20", "Entry 20 is missing."),
        ("> 17", "Entry 18 is missing, and so are all up to entry 20."),
        ("> 0", "Entry 1 is missing, and so are all up to entry 20."),
    ],
)
def test_a_removed_entry_and_a_cut_tail(twenty, which, fault):
    tamper(f"DELETE FROM audit_entry WHERE number {which}")
    assert faults() == [fault]


def test_reordered_entries(twenty):
    for old, new in [(12, 99), (13, 12), (99, 13)]:
        tamper("UPDATE audit_entry SET number = %s WHERE number = %s", new, old)
    assert [fault[:20] for fault in faults()] == ["Entry 12 was altered", "Entry 13 was altered"]


def test_a_head_that_disagrees(twenty):
    Head.objects.update(hash="f" * 64)
    assert faults() == ["Entry 20 is not the one with which the trail last ended."]
    Head.objects.update(number=19)
    assert faults() == ["Entry 20 lies past the recorded end of the trail."]
    Head.objects.all().delete()
    assert faults() == ["Entry 1 lies past the recorded end of the trail."]


def test_a_tail_cut_with_its_head_is_caught_by_a_hash_from_outside(twenty):
    quoted, kept = trail.head().hash, Entry.objects.get(number=17)
    tamper("DELETE FROM audit_entry WHERE number > 17")
    Head.objects.update(number=17, hash=kept.hash)
    assert "is entry 17" in verify("--expect", f"{kept.hash[:32].upper()}\n{kept.hash[32:]}")
    assert faults("--expect", kept.hash, "--expect", quoted) == [f"No entry has the hash {quoted}."]
    assert not condition.trail_fault()
    with pytest.raises(CommandError, match="a hash is 64 digits"):
        verify("--expect", quoted[:40])


def test_a_rewritten_chain_is_caught_by_our_own_letter(letter):
    rewrite_from(2, actor="someone")
    [fault] = faults()
    assert f"quotes the hash {letter.quoted_head}, which is no longer in the trail" in fault


@pytest.mark.parametrize("with_its_hash", [False, True])
def test_a_swapped_pdf(letter, with_its_hash):
    pdf, other = pdf_of(letter), b"%PDF-1.7 another letter"
    entry = Entry.objects.get(data__contains=pdf.sha256)
    sha256 = hashlib.sha256(other).hexdigest() if with_its_hash else pdf.sha256
    with past_the_triggers():
        Document.objects.filter(pk=pdf.pk).update(content=other, sha256=sha256)
    assert faults()[0] == (
        f"Document {pdf.pk} ({pdf.name}) does not match its hash in entry {entry.number}."
    )


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("DELETE FROM mail_document", "vouches for, is missing"),
        ("UPDATE mail_document SET name = 'other.pdf'", "no longer has the name or the record"),
        ("UPDATE mail_document SET about = 'auth.user:1'", "no longer has the name or the record"),
        ("UPDATE mail_document SET content = 'text'", "does not match its hash"),
    ],
)
def test_a_removed_or_moved_document(office, statement, fault):
    attach(File("scan.pdf", b"%PDF"), office)
    tamper(statement)
    [found] = faults()
    assert fault in found


def test_a_planted_document(office):
    planted = store(File("planted.pdf", b"%PDF"), office)
    assert faults() == [f"No intact entry vouches for document {planted.pk} (planted.pdf)."]


def test_a_message_that_differs_from_what_was_sent(letter):
    differs = f"Outgoing message {letter.pk} differs from its stored original."
    stored = OutgoingMessage.objects.filter(pk=letter.pk)
    changes = dict.fromkeys(["subject", "body", "sender", "recipient", "message_id"], "x")

    def change(field, value):
        with past_the_triggers():
            stored.update(**{field: value})
            Act.objects.update(letter=stored.get().message_id)

    for field, value in (changes | {"raw_id": pdf_of(letter).pk}).items():
        change(field, value)
        assert differs in faults(), field
        change(field, getattr(letter, field))
    assert "intact" in verify()
    letter.attachments.remove(pdf_of(letter))
    assert faults() == [differs]


def test_a_removed_message(approver):
    message = outbox.queue(compose("a@example.org", "b@example.org", "Ž", "Text"), None, "test")
    with past_the_triggers():
        message.delete()
    assert faults() == [f"The outgoing message of entry {trail.head().number} is missing."]


def test_missing_triggers(db):
    freezing.lift()
    assert "guards the table audit_entry is missing" in " ".join(faults())


def test_work_done_meanwhile_is_no_fault(office, monkeypatch):
    walk = chain.walk

    def walk_while_others_work():
        attach(File("before.pdf", b"1"), office)
        found = walk()
        attach(File("after.pdf", b"2"), office)
        return found

    monkeypatch.setattr(chain, "walk", walk_while_others_work)
    assert "Documents: 1." in verify()


def test_the_sweep_verifies_daily_and_the_page_shows_the_result(twenty, viewer, go_to):
    def page():
        return client_of(viewer).get("/admin/audit/").text

    assert "has not been verified yet" in page()
    go_to("2027-03-01")
    assert sweep() == []
    assert "the documents and the messages were intact" in page()

    tamper("UPDATE audit_entry SET data = '[' || data WHERE number = 12")
    go_to("2027-03-01", hour=23)
    sweep()
    assert not condition.trail_fault()
    go_to("2027-03-02", hour=1)
    assert sweep() == []
    assert "Entry 12 was altered" in page()
    assert "The audit trail failed its verification" in client_of(viewer).get("/admin/").text

    tamper("UPDATE audit_entry SET data = SUBSTR(data, 2) WHERE number = 12")
    verify()
    assert not condition.trail_fault()


def test_only_the_first_faults_are_kept(office):
    write_entries(50 - trail.head().number)
    tamper("UPDATE audit_entry SET actor = 'someone'")
    assert len(faults()) == 50
    kept = verification.last_result().faults
    assert (kept[0].entry, len(kept), str(kept[-1])) == (1, 21, "Further faults: 30.")
