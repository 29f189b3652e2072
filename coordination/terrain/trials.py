"""A trial from its start to its adoption. The worker does the slow parts, unlocked."""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.tasks import async_task

from coordination.models import TerrainTrial
from coordination.register import judging
from coordination.register.consequences import tell_officers
from coordination.register.rules import Rules
from coordination.terrain import comparing
from coordination.terrain.checking import Delivery, delivery
from coordination.terrain.downloading import download
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.language import gettext
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document
from lvlt.office.models import Office, StoredTerrain
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.workflow.sweep import Job, Stage, duty
from lvlt.radio.terrain import TerrainError, digest_of, sha256_of, source_of

State = TerrainTrial.State
Report = Callable[[str, int, int], None]  # state, done, total

CLAIM = timedelta(minutes=5)
MOST_ATTEMPTS = 3
CELLS_AT_ONCE = 500  # a worker that is stopped loses no more than these

ASKED = Event("terrain.asked", _("%(actor)s asked for terrain to be downloaded."), passive=True)
TRIED = Event("terrain.tried", _("%(actor)s began a trial of other terrain."), passive=True)
DISCARDED = Event("terrain.discarded", _("%(actor)s discarded a trial of terrain."), passive=True)


def current_trial() -> TerrainTrial | None:
    return TerrainTrial.objects.select_related("terrain").defer("predictions").first()


def begin_download(*, by_worker: bool = True) -> TerrainTrial:
    return _begin(ASKED, by_worker, state=State.FETCHING)


def begin_with(delivered: Delivery, *, adding: bool) -> TerrainTrial:
    """`adding` keeps the other files of the terrain that is on trial, or else of that in use."""
    if not delivered.files:
        text = gettext("None of these files holds heights. Passed over: %(files)s.")
        raise Refused(text % {"files": ", ".join(delivered.passed_over) or "–"})
    with trail.writing():
        earlier = current_trial()
        base = (earlier and earlier.terrain) or Office.current().terrain
        terrain = _store(delivered, base.files if base and adding else {})
        if terrain == Office.current().terrain:
            raise Refused(gettext("This terrain is in use already."))
        return _begin(
            TRIED, True, state=State.PREDICTING, terrain=terrain, passed_over=delivered.passed_over
        )


def begin_without() -> TerrainTrial:
    """A trial of what is left without stored terrain: LVLT_TERRAIN_DIR, or none."""
    with trail.writing():
        if Office.current().terrain_id is None:
            raise Refused(gettext("No stored terrain is in use."))
        return _begin(TRIED, True, state=State.PREDICTING)


def _begin(event: Event, by_worker: bool, **values: Any) -> TerrainTrial:
    with trail.writing():
        if TerrainTrial.objects.filter(state=State.FETCHING).exclude(_lapsed(), attempts__gt=0):
            raise Refused(gettext("A download is under way. Wait for it, or discard it."))
        TerrainTrial.objects.all().delete()
        claim = {} if by_worker else {"claimed_until": timezone.now() + CLAIM, "attempts": 1}
        trial = TerrainTrial.objects.create(**values, **claim)
        trail.log(event, Office.current())
        if by_worker:
            _hand_to_the_worker(trial)
    return trial


def _hand_to_the_worker(trial: TerrainTrial) -> None:
    transaction.on_commit(lambda: async_task(claim_and_work, trial.pk), robust=True)


def _store(delivered: Delivery, kept: dict[str, str]) -> StoredTerrain:
    files = kept | {name: sha256_of(file) for name, file in delivered.files.items()}
    terrain = StoredTerrain.objects.filter(digest=digest_of(files.items())).first()
    if terrain is None:
        terrain = StoredTerrain.objects.create(
            source=source_of(files), digest=digest_of(files.items()), files=files
        )
        for name, file in delivered.files.items():
            if not Document.objects.filter(name=name, sha256=files[name]).exists():
                attach(File(name, file.read_bytes()), terrain)
    return terrain


def discard(pk: int) -> None:
    with trail.writing():
        _still_there(pk).delete()
        trail.log(DISCARDED, Office.current())


def adopt(pk: int, seen: str | None = None) -> int:
    """Every cell gets the trial's prediction in the same transaction. Returns how many changed.

    `seen` is the fingerprint of the comparison that was shown.
    """
    with trail.writing():
        trial = _still_there(pk)
        found = comparing.compare(trial) if trial.state == State.READY else None
        if found is None or found.unpredicted or seen not in (None, found.fingerprint):
            raise Refused(gettext("The register has changed meanwhile. Look at the list again."))
        office = Office.current()
        office.terrain = trial.terrain
        office.save()
        trial.delete()
        pairs = [(cell, assessment.record) for cell, assessment in found.assessed]
        predicted = {assessment.record: assessment for _cell, assessment in found.assessed}
        tell_officers(judging.adopt(pairs, predicted, by_rules=True), office)
    return len(found.changes)


def catch_up(pk: int) -> None:
    """Has the worker predict the cells that came or changed since the trial was made."""
    with trail.writing():
        trial = _still_there(pk)
        fresh = {"state": State.PREDICTING, "claimed_until": None, "attempts": 0, "done": 0}
        if TerrainTrial.objects.filter(pk=pk, state=State.READY).update(**fresh):
            _hand_to_the_worker(trial)


def _still_there(pk: int) -> TerrainTrial:
    trial = TerrainTrial.objects.filter(pk=pk).first()
    if trial is None:
        raise OutOfTurn(gettext("That trial of terrain has been adopted, discarded or replaced."))
    return trial


# The worker


def _lapsed() -> Q:
    return Q(claimed_until=None) | Q(claimed_until__lt=timezone.now())


def _unclaimed() -> QuerySet[TerrainTrial]:
    return TerrainTrial.objects.filter(_lapsed(), state__in=TerrainTrial.WORKING)


@duty(Stage.SLOW)
def resume_terrain_trials() -> Iterator[Job]:
    for pk in _unclaimed().values_list("pk", flat=True):
        yield partial(claim_and_work, pk)


def claim_and_work(pk: int) -> None:
    claim = {"claimed_until": timezone.now() + CLAIM, "attempts": F("attempts") + 1}
    if _unclaimed().filter(pk=pk).update(**claim):
        try:
            work(_still_there(pk))
        except OutOfTurn:
            return  # discarded meanwhile


def work(trial: TerrainTrial, report: Report | None = None) -> None:
    """Leaves the trial ready or failed. Raises `OutOfTurn` as soon as it has been discarded."""
    try:
        if trial.attempts > MOST_ATTEMPTS:
            raise TerrainError(
                gettext(
                    "lvlt broke off each time that it tried this terrain. Tell your administrator."
                )
            )
        if trial.state == State.FETCHING:
            with delivery() as delivered:
                download(delivered, _Progress(trial, report))
                with trail.writing():
                    _note(trial, terrain=_store(delivered, {}), state=State.PREDICTING, done=0)
        _predict(trial, _Progress(trial, report))
        _note(trial, state=State.READY)
    except TerrainError as error:
        _note(trial, state=State.FAILED, error=str(error))


def _predict(trial: TerrainTrial, progress: "_Progress") -> None:
    rules, terrain = Rules.on(), comparing.terrain_of(trial)
    cells = comparing.unpredicted(trial, rules)
    for start in range(0, len(cells), CELLS_AT_ONCE):
        batch = comparing.predictions_for(cells[start : start + CELLS_AT_ONCE], terrain, rules)
        for done, (key, prediction) in enumerate(batch, start + 1):
            trial.predictions[key] = prediction
            progress(done, len(cells))
        _note(trial, predictions=trial.predictions, attempts=1)


def _note(trial: TerrainTrial, **values: Any) -> None:
    row = TerrainTrial.objects.filter(pk=trial.pk, state=trial.state)
    if not row.update(**values, claimed_until=timezone.now() + CLAIM):
        raise OutOfTurn(gettext("That trial of terrain has been adopted, discarded or replaced."))
    for name, value in values.items():
        setattr(trial, name, value)


class _Progress:
    def __init__(self, trial: TerrainTrial, report: Report | None) -> None:
        self._trial, self._report, self._noted_at = trial, report, 0.0

    def __call__(self, done: int, total: int) -> None:
        if self._report:
            self._report(self._trial.state, done, total)
        if done == total or time.monotonic() - self._noted_at > 0.5:
            self._noted_at = time.monotonic()
            _note(self._trial, done=done, total=total)
