"""One office plays both parts: its own letters come back as the other Party's."""

import json

import pytest
from django.utils import timezone

from interference.admin.advice import step_for
from interference.evidence import files
from interference.evidence.findings import latest_measurement
from interference.evidence.keeping import add_readings, leave_out
from interference.models import Complaint
from interference.steps import incoming, outgoing
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import registry
from tests.fixtures.complaints import fresh, our_complaint, reading, their_complaint, url
from tests.fixtures.mails import arrive, mail
from tests.fixtures.office import client_of


def comes_back():
    sent = OutgoingMessage.objects.latest("pk")
    enclosed = {document.name: document.read() for document in sent.attachments.all()}
    enclosed["lvlt.json"] = enclosed["lvlt.json"].replace(
        b'"reference": "LVA', b'"reference": "LTU'
    )
    return arrive(mail("From them", files=enclosed))


def as_theirs(complaint):
    return complaint.reference.replace("LVA", "LTU")


def with_payload(kind, data):
    payload = {"format": "lvlt", "version": 1, "kind": kind, "reference": "LTU-I-1", "data": data}
    return arrive(mail(files={"lvlt.json": json.dumps(payload).encode()}))


def confirm(client, address):
    """Sends the form back as it was filled in."""
    form = client.get(address).context["form"]
    values = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return client.post(address, values)


def likely(message):
    return [intake.url for intake in registry.intakes.collect(message) if intake.likely]


@pytest.mark.parametrize("packed_from_bytes", [2_000_000, 1])
def test_their_report_fills_in_the_complaint(approver, monkeypatch, packed_from_bytes):
    monkeypatch.setattr(files, "_PACKED_FROM_BYTES", packed_from_bytes)
    ours = our_complaint([reading(n * 60, 40 + n) for n in range(4)], safety=True)
    leave_out(ours, 2, 2, "Lorry")
    report = outgoing.report(ours, approver).reports.get()
    message = comes_back()
    [address] = likely(message)
    assert Complaint.objects.count() == 1  # mail alone records nothing

    confirm(client_of(approver), address)

    theirs = Complaint.objects.get(direction="incoming")
    assert (theirs.their_reference, theirs.place, theirs.safety) == (
        as_theirs(ours),
        "Meitene",
        True,
    )
    assert theirs.items | {"u": theirs.nature} == {k: v for k, v in report.items.items() if v}
    measurement = latest_measurement(theirs)
    assert measurement.evidence.median_dbuvm == 42
    assert measurement.reasons.tolist() == ["", "Lorry", "", ""]
    message.refresh_from_db()
    assert (message.state, message.about_label) == ("filed", str(theirs))


def test_their_revision_adds_only_what_is_new(approver):
    client, ours = client_of(approver), our_complaint()
    leave_out(ours, 2, 2, "In doubt")
    ours = outgoing.report(ours, approver)
    confirm(client, likely(comes_back())[0])
    theirs = Complaint.objects.get(direction="incoming")
    add_readings(ours, [reading(200, 60)])
    client.post(url("restore", ours, ours.exclusions.get()))
    outgoing.revise(ours, approver)

    message = comes_back()
    assert likely(message) == []
    assert step_for(theirs, message) is incoming.record_revision
    confirm(client, f"{url('step', theirs, 'record_revision')}?mail={message.pk}")

    measurement = latest_measurement(fresh(theirs))
    assert (len(measurement.readings), measurement.evidence.median_dbuvm) == (4, 49.5)
    assert fresh(theirs).items["e"].startswith("49.5")


def test_their_measures_fill_in_the_step(approver):
    ours, theirs = outgoing.report(our_complaint(), approver), their_complaint([])
    for action in ("Tilted", "Power lowered"):
        incoming.add_measure(theirs, approver, taken_on=timezone.localdate(), action=action)
    incoming.tell_measures(theirs, approver)
    message = comes_back()
    assert step_for(ours, message) is outgoing.record_measures

    confirm(client_of(approver), f"{url('step', ours, 'record_measures')}?mail={message.pk}")

    ours = fresh(ours)
    assert (ours.state, ours.their_reference) == ("measures_reported", as_theirs(theirs))
    assert [measure.action for measure in ours.measures.all()] == ["Tilted", "Power lowered"]


def test_plain_mail_gets_a_proposal_too(approver):
    ours, client = outgoing.report(our_complaint(), approver), client_of(approver)
    for subject, step in [("Re:", "record_acknowledgement"), ("Measures,", "record_measures")]:
        message = arrive(mail(f"{subject} {ours} Report of harmful interference"))
        assert step_for(ours, message).transition == step
        assert url("step", ours, step) in client.get(message.get_absolute_url()).text
        assert likely(message) == []
    assert fresh(ours).state == "reported"
    assert likely(arrive(mail("Dėl žalingųjų trukdžių")))[0].startswith(url("receive"))


@pytest.mark.parametrize(
    "data",
    [
        {"place": ["x"], "items": "a", "readings": 7, "left_out": {}, "frequency_mhz": {}},
        {"place": "Eleja", "items": {"a": 5, "zz": "x"}, "readings": ["gone.csv", None]},
        {"readings": ["lvlt.json"], "left_out": [[1, 10**12, "x"], [0], None], "safety": "no"},
    ],
)
def test_a_damaged_payload_still_gives_a_form(officer, data):
    message, client = with_payload("complaint.report", data), client_of(officer)
    address = f"{url('receive')}?mail={message.pk}"
    assert not client.get(address).context["form"]["safety"].value()
    client.post(address, {"place": "Eleja", "received_on": timezone.localdate()})
    assert not Complaint.objects.get().reading_sets.exists()
