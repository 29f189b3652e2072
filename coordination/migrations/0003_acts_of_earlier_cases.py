"""Builds the acts of the cases of release 0.1.0, from their rows and the trail.

The stored conclusions stay as they are. coordination.cases.checks draws them anew afterwards.
"""

import json
from collections import defaultdict
from datetime import date, timedelta
from types import SimpleNamespace
from typing import Any

from django.db import migrations
from django.utils import timezone

from lvlt.arrangement.clock import LOCAL_TIME, local_day
from lvlt.audit import trail
from lvlt.audit.models import Entry as LiveEntry
from lvlt.audit.models import canonical_json
from lvlt.audit.tracking import changes_between, values_of

COORDINATING = ("agreed", "conditions", "deemed")
REPLIES = ("agreed", "conditions", "objected", "more_data")
LETTERS = {
    "case.release": "request",
    "case.remind": "reminder",
    "case.withdraw": "withdrawal",
    "case.acknowledge": "acknowledgement",
    "case.release_answer": "answer",
}
UNSTATED = "Corrected in release 0.1.0, which asked for no reason."


class Replay:
    """One case. Its items' entries come just before that of the step that changed them."""

    def __init__(self, apps: Any, case: Any) -> None:
        self.apps, self.case, self.round = apps, case, 1
        self.rows: list[Any] = []
        self.latest: list[Any] = []  # those of the last step, which its evidence follows
        self.changed: dict[int, dict[str, Any]] = {}  # the items, as they were before this step
        self.entry: Any = None
        self.items = list(case.items.select_related("assessment").order_by("pk"))
        self.told: dict[int, dict[str, Any]] = {
            item.pk: {"outcome": "pending"} for item in self.items
        }
        self.outcomes: dict[int, list[tuple[int, str]]] = defaultdict(list)  # with entry numbers
        self.by_label: dict[tuple[int, str], list[int]] = defaultdict(list)
        for item in self.items:
            if item.assessment:
                label = "{station} / {cell}".format(**item.assessment.inputs)
                self.by_label[item.round, label].append(item.pk)

    def run(self) -> None:
        entries = self.apps.get_model("audit", "Entry").objects.order_by("number")
        for entry in entries.filter(about=f"coordination.case:{self.case.pk}"):
            self.entry, data = entry, json.loads(entry.data)
            details, changes = data.get("details", {}), data.get("changes", {})
            if details.get("model") == "coordination.item":
                self.item_changed(details["label"], changes)
            elif entry.kind.startswith(("mail.", "document.")):
                self.evidence(details, data.get("documents", []))
            elif entry.kind == "created" or entry.kind.startswith("case."):
                self.round = changes.get("round", [None, self.round])[1]
                self.latest, self.step_number = [], entry.number
                self.step(entry.kind, details, {name: new for name, (_, new) in changes.items()})
                self.changed = {}
        if not self.rows and self.case.state != "draft":
            self.from_the_rows()
        # The reference of a case is now that of its last act that has one.
        named = [row for row in self.present() if row.reference] or self.present()[:1]
        if named:
            last = max(named, key=lambda row: (row.round, row.effective_on or date.min, row.rank))
            last.reference = self.case.their_reference

    def from_the_rows(self) -> None:
        """Where the trail is damaged, the last conclusions are all that is known."""
        now = timezone.now()
        self.entry = SimpleNamespace(number=0, at=now, actor="")
        for number in range(1, self.case.round + 1):
            self.round = number
            items = [item for item in self.items if item.round == self.round]
            timed = [i for i in items if i.decided_on and i.decided_on_day is not None]
            days = (i.decided_on - timedelta(i.decided_on_day) for i in timed)
            is_present = self.round == self.case.round
            day = self.case.received_on if is_present else next(days, None)
            self.add("request", day, issued_on=None if day else self.case.opened_on)
            for item in (item for item in items if item.decided_on):
                kind = {"deemed": "deeming", "withdrawn": "withdrawal"}.get(item.outcome, "answer")
                said = [item.outcome, item.remark, item.max_erp_dbw] if kind == "answer" else None
                self.add(kind, item.decided_on, cells={str(item.pk): said})

    def item_changed(self, label: str, changes: dict[str, Any]) -> None:
        """Such an entry has no id. Two items with one label were always written in order."""
        changes = {n: pair for n, pair in changes.items() if n not in ("cell", "assessment")}
        fitting = [
            pk
            for pk in self.by_label[self.round, label]
            if all(
                (self.told[pk].get(n) or None) == (old or None) for n, (old, _) in changes.items()
            )
        ]
        if not fitting or "case" in changes or "notice_reference" in changes or not changes:
            return
        fitting = [pk for pk in fitting if pk not in self.changed] or fitting
        stored = {item.pk: item.outcome for item in self.items} if len(fitting) > 1 else {}
        wanted = changes.get("outcome", [None, None])[1]
        pk = next((pk for pk in fitting if stored.get(pk) == wanted), fitting[0])
        self.changed.setdefault(pk, dict(self.told[pk]))
        self.told[pk] |= {name: new for name, (_, new) in changes.items()}
        self.outcomes[pk].append((self.entry.number, self.told[pk]["outcome"]))

    def step(self, kind: str, details: dict[str, Any], now: dict[str, Any]) -> None:
        day: Any = details.get("received_on") and date.fromisoformat(details["received_on"])
        reference = details.get("their_reference", "")
        reason = details.get("reason", "")
        for pk, before in self.changed.items():
            if (before["outcome"], self.told[pk]["outcome"]) == ("deemed", "pending"):
                for deeming in self.present("deeming"):
                    self.take_out(deeming, pk, "")
        if kind == "created" and self.case.direction == "incoming":
            day = date.fromisoformat(now["received_on"])
            self.add("request", day, reference=now.get("their_reference", ""))
        elif kind == "case.receive_again":
            self.add("request", day, reference=reference)
        elif kind == "case.withdraw":
            self.add("withdrawal", local_day(self.entry.at), cells=self.named(self.changed))
        elif kind == "case.release_answer":
            asked = (item.pk for item in self.items if item.round == self.round)
            self.add(
                "answer", None, cells={str(pk): self.said(pk, "drafted_outcome") for pk in asked}
            )
        elif kind in LETTERS:
            self.add(LETTERS[kind], None)
        elif kind == "case.discard":
            self.add("withdrawal", local_day(self.entry.at))
        elif kind == "case.record_withdrawal":
            self.add("withdrawal", day)
        elif kind == "case.record_reminder":
            self.add("reminder", day)
        elif kind == "case.record_receipt":
            for earlier in self.present("receipt"):
                self.amend(earlier, struck=True)
            self.add("receipt", day, reference=reference)
        elif kind == "case.correct_receipt":
            self.amend(
                self.present("request")[0], effective_on=day, effective_at=None, reason=reason
            )
        elif kind in ("case.deem", "case.partly_deemed"):
            self.add(
                "deeming",
                date.fromisoformat(details["last_day_on"]) + timedelta(1),
                cells=self.named(self.changed),
            )
        elif kind in ("case.record_reply", "case.late_reply"):
            self.reply(
                day, reference, kind == "case.late_reply" or now.get("late_reply_on") == str(day)
            )
        elif kind == "case.strike_reply":
            for pk in self.changed:
                answers = [row for row in self.present("answer") if str(pk) in row.cells]
                if answers:
                    self.take_out(max(answers, key=lambda r: (r.effective_on, r.rank)), pk, reason)

    def reply(self, day: Any, reference: str, was_late: bool) -> None:
        cells = {
            str(pk): self.said(pk) for pk in self.changed if self.told[pk]["outcome"] in REPLIES
        }
        for pk, said in cells.items():  # the same answer with an earlier day put that day right
            for row in self.present("answer"):
                if row.cells.get(pk) == said and row.effective_on > day:
                    self.take_out(row, pk, UNSTATED)
        unknown = [
            row for row in self.present("answer") if not row.cells and row.effective_on == day
        ]
        for row in unknown if cells else ():  # it was recorded again, once it had become timely
            self.amend(row, struck=True)
        if cells:
            self.add("answer", day, cells=cells, reference=reference)
        if was_late:  # what it said was not kept
            self.add("answer", day, reference=reference)

    def evidence(self, details: dict[str, Any], documents: list[Any]) -> None:
        kind, entry = self.entry.kind, self.entry
        if kind == "mail.queued":
            for row in self.latest:
                row.letter_id, row.issued_on = details["message_id"], local_day(entry.at)
        elif kind in ("mail.sent", "mail.sent_by_hand", "mail.failed", "mail.cancelled"):
            for row in self.present(any_round=True):
                if row.letter_id == details["message_id"] and row.kind != "withdrawal":
                    sent_on = details.get("sent_on") and date.fromisoformat(details["sent_on"])
                    if kind == "mail.cancelled" and row.kind == "request":
                        continue  # it stays the request that an answer may yet show to have come
                    if kind == "mail.cancelled":
                        self.amend(row, struck=True)
                    elif sent_on != row.effective_on:
                        self.amend(row, effective_on=sent_on)
        elif self.latest and entry.number <= self.step_number + 2 and documents:
            if kind == "document.attached":
                for row in self.latest:
                    row.document_id = documents[0]["id"]
            elif kind == "mail.filed":
                self.filed(documents[0]["id"])

    def filed(self, document: int) -> None:
        mail = self.apps.get_model("mail", "IncomingMessage").objects.get(raw=document)
        entries = self.apps.get_model("audit", "Entry").objects
        kinds = set(
            entries.filter(about=f"mail.incomingmessage:{mail.pk}").values_list("kind", flat=True)
        )
        is_timed = not kinds & {"mail.receipt_corrected", "mail.uploaded"}
        for row in self.latest:
            row.mail_id = mail.pk
            if is_timed and local_day(mail.received_at) == row.effective_on:
                row.effective_at = mail.received_at.astimezone(LOCAL_TIME).time()

    def said(self, pk: int, outcome: str = "outcome") -> list[Any]:
        told = self.told[pk]
        return [told.get(outcome), told.get("remark") or "", told.get("max_erp_dbw")]

    def named(self, pks: Any) -> dict[str, None]:
        return dict.fromkeys(map(str, pks))

    def present(self, kind: str = "", any_round: bool = False) -> list[Any]:
        replaced = {id(row.earlier) for row in self.rows}
        rows = [row for row in self.rows if id(row) not in replaced and not row.struck]
        return [
            r for r in rows if not kind or (r.kind == kind and (any_round or r.round == self.round))
        ]

    def add(self, kind: str, day: date | None, **values: Any) -> Any:
        values = {"round": self.round, "rank": self.entry.number} | values
        row = self.apps.get_model("coordination", "Act")(
            case=self.case, kind=kind, effective_on=day, **values
        )
        row.recorded_at, row.recorded_by, row.earlier = self.entry.at, self.entry.actor, None
        self.rows.append(row)
        self.latest.append(row)
        return row

    def amend(self, row: Any, **changes: Any) -> None:
        kept = (
            "round",
            "rank",
            "effective_at",
            "issued_on",
            "cells",
            "reference",
            "letter_id",
            "mail_id",
            "document_id",
        )
        values = {name: getattr(row, name) for name in kept} | changes
        self.add(row.kind, values.pop("effective_on", row.effective_on), **values).earlier = row
        self.latest.pop()

    def take_out(self, row: Any, pk: int | str, reason: str) -> None:
        if str(pk) in row.cells:
            left = {key: said for key, said in row.cells.items() if key != str(pk)}
            is_gone = not left and row.kind == "answer"
            self.amend(row, reason=reason, **({"struck": True} if is_gone else {"cells": left}))


def add_suppressions(apps: Any, replays: list[Replay]) -> None:
    """A cell of theirs that left the register while it was agreed and not replaced."""
    items = [
        (item, replay)
        for replay in replays
        for item in replay.items
        if replay.case.direction == "incoming"
    ]
    entries = apps.get_model("audit", "Entry").objects.filter(
        kind="changed", data__contains='"retired":[false,true]'
    )
    for entry in entries.filter(about__startswith="coordination.cell:").order_by("number"):
        cell = int(entry.about.partition(":")[2])
        agreed = [
            (item, replay)
            for item, replay in items
            if ["", *(o for n, o in replay.outcomes[item.pk] if n < entry.number)][-1]
            in COORDINATING
        ]
        own = [
            (item, replay)
            for item, replay in agreed
            if item.cell_id == cell and item.notice_reference
        ]
        if own:
            item, replay = max(own, key=lambda pair: pair[0].pk)
            if not any(
                o.replaces_reference == item.notice_reference
                and o.cell_id != cell
                and o.pk > item.pk
                for o, _ in agreed
            ):
                replay.entry = entry
                replay.add(
                    "suppression",
                    local_day(entry.at),
                    round=item.round,
                    cells={item.notice_reference: None},
                )


def build_acts(apps: Any, schema_editor: Any) -> None:
    replays = [
        Replay(apps, case) for case in apps.get_model("coordination", "Case").objects.order_by("pk")
    ]
    for replay in replays:
        replay.run()
    add_suppressions(apps, replays)
    entries = []
    for replay in replays:
        for row in replay.rows:
            row.replaces = row.earlier
            row.save()
            details = {
                "model": "coordination.act",
                "id": row.pk,
                "round": row.round,
                "kind": row.kind,
            }
            entries.append(
                LiveEntry(
                    effective_on=timezone.localdate(),
                    kind="case.act_rebuilt",
                    about=f"coordination.case:{replay.case.pk}",
                    about_label=replay.case.reference,
                    data=canonical_json(
                        {"details": details, "changes": changes_between({}, values_of(row))}
                    ),
                )
            )
    if replays:
        trail.append(entries)
        apps.get_model("office", "Pulse").objects.create(name="upgrade to acts", at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0001_initial"),
        ("coordination", "0002_acts"),
        ("office", "0002_arrangement_of_2014"),
    ]
    operations = [migrations.RunPython(build_acts)]
