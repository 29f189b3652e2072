from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.management.files import ProgressBar
from coordination.models import TerrainTrial
from coordination.terrain import comparing, trials
from lvlt.office.pages.presenting import Badge
from lvlt.office.refusals import Refused
from lvlt.radio.copernicus import CREDIT
from lvlt.radio.terrain import TerrainError

State = TerrainTrial.State


class Command(BaseCommand):
    help = (
        "Download Copernicus GLO-90 for the border area, and list the cells that it would change."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--adopt", action="store_true", help="use it at once, without waiting for an Approver"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            trial = self._fetch()
            self._show(trial)
            if options["adopt"]:
                trials.adopt(trial.pk)
        except (Refused, TerrainError) as error:
            raise CommandError(str(error)) from error
        self.stdout.write(
            "It is in use now."
            if options["adopt"]
            else "It is not in use yet. Adopt it under Settings > Terrain, or give --adopt."
        )

    def _fetch(self) -> TerrainTrial:
        bars = {
            State.FETCHING.value: ProgressBar(self, "tiles"),
            State.PREDICTING.value: ProgressBar(self),
        }
        trial = trials.begin_download(by_worker=False)
        try:
            trials.work(trial, lambda state, done, total: bars[state](done, total))
        except KeyboardInterrupt:
            trials.discard(trial.pk)  # or the worker would take it up
            raise
        if trial.state == State.FAILED:
            raise CommandError(trial.error)
        return trial

    def _show(self, trial: TerrainTrial) -> None:
        assert trial.terrain is not None
        terrain, found = trial.terrain, comparing.compare(trial)
        self.stdout.write(f"{terrain.source}, {len(terrain.files)} tiles, SHA-256 {terrain.digest}")
        self.stdout.write(CREDIT)
        for change in found.changes:
            self.stdout.write(f"{change.label}: {_words(change.before)} -> {_words(change.after)}")
        self.stdout.write(f"Cells judged otherwise: {len(found.changes)} of {len(found.assessed)}.")


def _words(badges: Sequence[Badge]) -> str:
    return ", ".join(str(badge.label) for badge in badges)
