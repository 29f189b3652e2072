"""A record of the past: read, previewed, confirmed by an Approver, and struck out if wrong."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.tasks import async_task

from coordination.history import reading, storing
from coordination.models import Act, Cell, History, Item
from coordination.register import near_misses
from coordination.register.assessing import Progress
from coordination.register.judging import BATCH
from coordination.register.progress import reporter
from coordination.register.uploads import MOST_ATTEMPTS
from coordination.steps import acts
from lvlt.arrangement.acts import Kind
from lvlt.audit import trail
from lvlt.audit.keys import key_of
from lvlt.formats.history import HistoryList
from lvlt.language import gettext
from lvlt.mail import outbox
from lvlt.mail.documents import File, attach, safe_name
from lvlt.mail.models import Document, OutgoingMessage
from lvlt.office.desk.alerts import settle_all
from lvlt.office.geography import current_terrain
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.workflow.runner import step
from lvlt.office.workflow.sweep import Job, Stage, duty
from lvlt.radio.terrain import TerrainError
from notifications.steps import strike_out as strike_out_notice

AT_ONCE_BYTES = 30_000  # about 200 cells. A larger file, or any with terrain, goes to the worker.
CLAIM = timedelta(minutes=10)
PREVIEW_CELLS = 500


def receive(
    file: File, mapping: Mapping[str, str] | None = None, papers: Sequence[File] = ()
) -> History:
    with trail.writing():
        history = History.objects.create(
            document=attach(file, None), name=safe_name(file.name), mapping=mapping or {}
        )
        for paper in papers:
            attach(paper, history)
    return history


def set_going(history: History) -> None:
    """Reads or imports it, whichever its state calls for."""
    if history.document.size <= AT_ONCE_BYTES and current_terrain() is None:
        claim_and_carry_out(history.pk)
    else:
        transaction.on_commit(lambda: async_task(claim_and_carry_out, history.pk), robust=True)


def unclaimed() -> QuerySet[History]:
    lapsed = Q(claimed_until=None) | Q(claimed_until__lt=timezone.now())
    return History.objects.filter(
        lapsed, state__in=[History.State.READING, History.State.IMPORTING]
    )


def claim_and_carry_out(pk: int) -> None:
    claim = {"claimed_until": timezone.now() + CLAIM, "attempts": F("attempts") + 1}
    if unclaimed().filter(pk=pk).update(**claim):
        history = History.objects.get(pk=pk)
        if history.attempts > MOST_ATTEMPTS:
            error = gettext(
                "lvlt broke off each time that it tried this list. Tell your administrator."
            )
            fail(history, None, error=error)
        else:
            carry_out(history, reading.read(history.document.read(), history.mapping))


def carry_out(history: History, found: HistoryList, progress: Progress | None = None) -> History:
    """Predicts first and then stores in one transaction, so a crash leaves nothing half done."""
    try:
        new = reading.against_the_records(found)
        is_sound = not new.found.faults
        predicted = (
            storing.predict_cells(new.found, reporter(history, CLAIM, progress)) if is_sound else {}
        )
        if history.state == History.State.READING:
            return foresee(history, None, preview=preview_of(new, predicted))
        return finish(history, None, new=new, predicted=predicted)
    except OutOfTurn:  # another worker took this one for dead, and was first
        return History.objects.get(pk=history.pk)
    except (Refused, TerrainError) as error:
        return fail(history, None, error=str(error))


def preview_of(
    new: reading.Reading, predicted: storing.Predicted, most: int | None = PREVIEW_CELLS
) -> dict[str, Any]:
    """It is stored and undone, so that what is shown is just what would happen."""
    if new.found.faults:
        return {}
    with trail.writing():
        before = {row[0]: row[1:] for row in _standings(Cell.objects.all())}
        doubts = set(near_misses.undecided().values_list("pk", flat=True))
        cases, notices = storing.store(new, predicted, "")
        items = Item.objects.filter(case__in=cases).select_related("case", "assessment")
        after = {row[0]: row[1:] for row in _standings(Cell.objects.all())}
        named = set(items.values_list("cell", flat=True))
        moved = [pk for pk in before if pk not in named and before[pk] != after[pk]]
        preview = {
            "counts": new.counts,
            "states": Counter(case.state for case in cases),
            "standings": Counter(after[pk][0] for pk in named if pk),
            "cells": [_previewed(item, after.get(item.cell_id)) for item in items[:most]],
            "notices": [
                [n.reference, n.party, n.kind, n.event, n.bands, str(n.effective_on)]
                for n in notices[:most]
            ],
            "moved": [
                [str(cell), *before[cell.pk], *after[cell.pk]]
                for cell in Cell.objects.filter(pk__in=moved[:most]).select_related("station")
            ],
            "near_misses": [
                [str(miss.historic), str(miss.cell), miss.distance_m]
                for miss in near_misses.undecided().exclude(pk__in=doubts)[:most]
            ],
        }
        transaction.set_rollback(True)
    return preview


def _standings(cells: QuerySet[Cell]) -> QuerySet[Any]:
    return cells.values_list("pk", "standing", "pci_standing")


def _previewed(item: Item, standing: Sequence[str] | None) -> dict[str, Any]:
    case = item.case
    return {
        "reference": case.reference,
        "direction": case.direction,
        "state": case.state,
        "round": item.round,
        "cell": str(item),
        "outcome": item.outcome,
        "decided_on": item.decided_on and str(item.decided_on),
        "standing": list(standing or ()),
    }


def _let_go(history: History) -> None:
    history.error, history.claimed_until = "", None
    history.done = history.total = history.attempts = 0


@step(History.map_columns, _("Read again"), _("%(actor)s said what the columns mean."))
def map_columns(history: History, mapping: dict[str, str]) -> None:
    history.mapping, history.preview = mapping, {}
    _let_go(history)


@step(History.foresee, _("Preview"), _("The file was read, and waits to be confirmed."))
def foresee(history: History, preview: dict[str, Any]) -> None:
    history.preview = preview


def _confirmation_guard(history: History) -> str:
    return "" if history.preview else gettext("The file has faults, or could not be read.")


@step(History.confirm, _("Import"), _("%(actor)s confirmed the import."), guard=_confirmation_guard)
def confirm(history: History) -> None:
    _let_go(history)
    history.confirmed_by = trail.current_actor()


def import_at_once(
    file: File, mapping: Mapping[str, str], found: HistoryList, progress: Progress
) -> History:
    """For the command, whose user is trusted as an Approver is, and has `--dry-run` to look."""
    with trail.writing():
        history = receive(file, mapping)
        history = confirm(foresee(history, None, preview={"counts": {}}), None)
        History.objects.filter(pk=history.pk).update(claimed_until=timezone.now() + CLAIM)
    return carry_out(history, found, progress)


@step(
    History.finish,
    _("Imported"),
    _("It was imported. Cases: %(cases)s. Notices: %(notices)s. On record already: %(unchanged)s."),
)
def finish(history: History, new: reading.Reading, predicted: storing.Predicted) -> dict[str, Any]:
    if faults := new.found.faults or reading.overtaken(new):
        raise Refused(str(faults[0]))
    with trail.acting_as(history.confirmed_by):
        cases, notices = storing.store(new, predicted, history.name)
        papers = Document.objects.filter(about=key_of(history)).defer(None)
        for paper in papers if len(matters := [*cases, *notices]) == 1 else ():
            attach(File(paper.name, paper.read()), matters[0])
    link = History.cases.through
    link.objects.bulk_create((link(history_id=history.pk, case_id=c.pk) for c in cases), BATCH)
    history.notices.set(notices)
    history.counts, history.digests, history.preview = new.counts, new.digests, {}
    return dict(new.counts)


@step(History.fail, _("Failed"), _("The import failed, and nothing was stored: %(error)s"))
def fail(history: History, error: str) -> None:
    history.error = error


@step(History.discard, _("Discard"), _("%(actor)s discarded the list."))
def discard(history: History) -> None:
    history.preview = {}


def _striking_guard(history: History) -> str:
    sent = Act.objects.filter(case__histories=history, kind__in=[Kind.REQUEST, Kind.ANSWER])
    act = sent.filter(Q(afterwards_on=None), successor=None, struck=False).first()
    text = gettext(
        "%(case)s has gone on in lvlt since. Strike out its later requests and answers first, "
        "or put the wrong cases right on their own pages."
    )
    return text % {"case": act.case} if act else ""


@step(
    History.strike,
    _("Strike out the whole import"),
    _("%(actor)s struck out the whole import: %(reason)s"),
    guard=_striking_guard,
)
def strike(history: History, reason: str) -> None:
    """Its matters stay on file as struck out, count for nothing, and free their references."""
    cases, notices = list(history.cases.all()), list(history.notices.all())
    acts.strike_out_wholly(cases, reason)
    keys = [key_of(case) for case in cases]
    settle_all(keys)
    for letter in OutgoingMessage.objects.filter(about__in=keys, sent_on=None):
        outbox.cancel(letter)
    for notice in notices:
        strike_out_notice(notice, None, reason=reason)
    storing.settle([case for case in cases if case.is_incoming], {}, every_cell=True)


@duty(Stage.SLOW)
def resume_histories() -> Iterator[Job]:
    for pk in unclaimed().values_list("pk", flat=True):
        yield partial(claim_and_carry_out, pk)
