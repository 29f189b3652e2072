"""When the rules change, cells are judged again and officers hear which ones moved."""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from typing import Any

from django.db.models import Model, Q, QuerySet
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models import Assessment, Cell, PciStanding, Standing
from coordination.models.standing import VerdictName
from coordination.register.assessing import predict
from coordination.register.judging import reassess, rejudge
from coordination.register.rules import Rules, Ruling, requests_of
from lvlt.arrangement.clock import local_day
from lvlt.arrangement.levels import Verdict
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.office.desk import registry
from lvlt.office.desk.alerts import alert
from lvlt.office.geography import adopted_terrain_digest, directory_terrain, has_terrain
from lvlt.office.models import Office, Pulse, StoredTerrain
from lvlt.office.pages.presenting import Badge
from lvlt.office.workflow.signals import rules_changed
from lvlt.office.workflow.sweep import Job, Stage, duty, ran_today
from notifications.models import STANDING, Notice

PULSE = "judgement"
PREDICTIONS_PER_SWEEP = 200  # with terrain; without, thirty times as many take the same time

CELLS_NAMED = 10

STANDING_CHANGED = Event(
    "alert.standing_changed",
    _("Cells whose standing changed: %(count)s (%(cells)s)."),
    passive=True,
)
CHANGED_TOGETHER = Event(
    "alert.standing_changed_together",
    _("Cells whose standing changed through this and other notices: %(count)s (%(cells)s)."),
    passive=True,
)


def changed_cells_url() -> str:
    return reverse("admin:coordination_cell_changelist") + "?attention=changed"


def tell_officers(moved: Sequence[Cell], cause: Model | None, day: date | None = None) -> None:
    if moved:
        alert(
            STANDING_CHANGED,
            cause or Office.current(),
            f"standing:{trail.head().number}",
            effective_on=day,
            link=changed_cells_url(),
            **_named(moved),
        )


def _named(cells: Sequence[Cell]) -> dict[str, Any]:
    names = [str(cell) for cell in cells[:CELLS_NAMED]] + ["…"] * (len(cells) > CELLS_NAMED)
    return {"count": len(cells), "cells": ", ".join(names)}


@receiver(rules_changed)
def judge_again(cause: Model | None = None, day: date | None = None, **kwargs: Any) -> None:
    with trail.writing():
        tell_officers(rejudge(Cell.objects.all(), by_rules=True, effective_on=day), cause, day)


def judge_pcis_again(cause: Model | None = None) -> None:
    """After cells came, went or moved in frequency: they count for the other side's alignment."""
    doubtful = Cell.objects.filter(pci_standing__in=[PciStanding.WARNING, PciStanding.BREACH])
    tell_officers(rejudge(doubtful, by_rules=True), cause)


@duty(Stage.RULES)
def judge_at_each_new_day() -> Iterator[Job]:
    def job() -> None:
        with trail.writing():
            if not ran_today(PULSE):
                if days := _days_on_which_rules_changed():
                    _judge_after(days)
                Pulse.beat(PULSE)

    if not ran_today(PULSE):
        yield job


def _days_on_which_rules_changed() -> list[date]:
    """Those since this was last asked, the latest first."""
    today, last = timezone.localdate(), Pulse.objects.filter(name=PULSE).first()
    if last is None:
        return [today]
    days = [today - timedelta(back) for back in range((today - local_day(last.at)).days + 1)]
    rules = pairwise(map(Rules.on, days))
    return [day for day, (new, old) in zip(days, rules, strict=False) if new != old]


def _judge_after(days: Sequence[date]) -> None:
    """The notices that took effect on those days get the result in their own history."""
    moved = rejudge(Cell.objects.all(), by_rules=True, effective_on=days[0])
    notices = list(Notice.objects.filter(state__in=STANDING, effective_on__in=days))
    tell_officers(moved, notices[0] if len(notices) == 1 else None, days[0])
    if moved and len(notices) > 1:
        trail.append(
            trail.draft_entry(CHANGED_TOGETHER, n, details=_named(moved), effective_on=days[0])
            for n in notices
        )


def outdated_predictions() -> QuerySet[Cell]:
    rules = Rules.on()
    return Cell.objects.in_use().exclude(
        _on_the_present_terrain(),
        assessment__border_digest=rules.border_digest,
        assessment__line_distance_km=rules.terms.line_distance_km,
    )


def _on_the_present_terrain() -> Q:
    if digest := adopted_terrain_digest():
        return Q(assessment__terrain_digest=digest)
    if not has_terrain():
        return Q(assessment__terrain_offered=False)
    # Each process lists a directory once, and two that disagree must not undo each other's work.
    # So any directory counts as this one, and only unnamed or stored terrain does not.
    others = set(StoredTerrain.objects.values_list("digest", flat=True))
    if others and (terrain := directory_terrain()):
        others.discard(terrain.digest)
    return ~Q(assessment__terrain_digest__in=["", *others])


@duty(Stage.SLOW)
def predict_for_new_lines_or_terrain() -> Iterator[Job]:
    def job(pks: list[int]) -> None:
        tell_officers(reassess(outdated_predictions().filter(pk__in=pks), by_rules=True), None)

    most = PREDICTIONS_PER_SWEEP * (1 if has_terrain() else 30)
    if pks := list(outdated_predictions().values_list("pk", flat=True)[:most]):
        yield partial(job, pks)


@registry.consequences.register
def cells_that_would_change(outlook: registry.Outlook) -> Iterator[registry.Consequence]:
    stored = Rules.on(outlook.day)
    supposed = stored.supposing(outlook.day, outlook.terms, outlook.in_force)
    cells = Cell.objects.in_use()
    requests = requests_of(cells)
    assessed = cells.select_related("assessment", "station").order_by("pk")
    pairs = [(cell, cell.assessment) for cell in assessed if cell.assessment]
    for (cell, _stored), without, with_it in zip(
        pairs, *(_on_the_line_of(rules, pairs) for rules in (stored, supposed)), strict=True
    ):
        before = badges_of(stored.rule(cell, without, requests[cell.pk]))
        after = badges_of(supposed.rule(cell, with_it, requests[cell.pk]))
        if before != after:
            yield registry.Consequence(str(cell), cell.get_absolute_url(), before, after)


def standings_moved_by(change: Callable[[], object]) -> list[registry.Consequence]:
    """Makes the change, inside `trail.writing`, and reads from the trail what it did to cells."""
    start, prefix = trail.head().number, f"{Cell._meta.label_lower}:"
    change()
    was: dict[int, dict[str, str]] = {}
    for entry in Entry.objects.filter(number__gt=start, about__startswith=prefix).reverse():
        before = {name: old for name, (old, _new) in entry.changes.items()}
        was.setdefault(int(entry.about.removeprefix(prefix)), {}).update(before)
    moved = []
    for cell in Cell.objects.filter(pk__in=was).select_related("station").order_by("pk"):
        before, now = was[cell.pk], stored_badges(cell.standing, cell.pci_standing)
        if "station" in before and before["station"] is None:
            moved.append(registry.Consequence(str(cell), "", [], now))  # it would join the register
            continue
        then = stored_badges(
            before.get("standing", cell.standing), before.get("pci_standing", cell.pci_standing)
        )
        if then != now:
            moved.append(registry.Consequence(str(cell), cell.get_absolute_url(), then, now))
    return moved


def stored_badges(standing: str, pci_standing: str) -> list[Badge]:
    badges = [Standing(standing).badge, PciStanding(pci_standing).badge]
    return [
        replace(b, label=str(b.label)) for b in badges[: 1 + (pci_standing == PciStanding.BREACH)]
    ]


def _on_the_line_of(rules: Rules, pairs: Sequence[tuple[Cell, Assessment]]) -> list[Assessment]:
    """Where the inner line has moved, only the cells whose verdict hangs on it are predicted."""
    assessments, undecided = [], []
    for _cell, assessment in pairs:
        if assessment.line_distance_km != rules.terms.line_distance_km:
            assessment = copy(assessment)
            assessment.line_distance_km = rules.terms.line_distance_km
            assessment.line_dbuvm = -math.inf
            if rules.judge(assessment).verdict is Verdict.FREE_2_2:
                undecided.append(assessment)
        assessments.append(assessment)
    predicted = predict([a.record for a in undecided], rules) if undecided else []
    for assessment, new in zip(undecided, predicted, strict=True):
        assessment.line_dbuvm = new.line_dbuvm
    return assessments


def badges_of(ruling: Ruling) -> list[Badge]:
    standing = ruling.standing.badge
    if ruling.standing is Standing.FREE:
        standing = replace(standing, label=VerdictName(ruling.judgement.verdict).label)
    is_lte = ruling.pci_standing is not PciStanding.NOT_LTE
    return [standing, ruling.pci_standing.badge] if is_lte else [standing]
