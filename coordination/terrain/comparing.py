"""The register as it would be judged on other terrain. Nothing here writes."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from coordination.models import AntennaPattern, Assessment, Cell, TerrainTrial
from coordination.register.assessing import assessment_of
from coordination.register.consequences import badges_of
from coordination.register.rules import Rules, requests_of
from lvlt.audit.models import canonical_json
from lvlt.office.desk.registry import Consequence
from lvlt.office.geography import current_border, directory_terrain, stored_terrain
from lvlt.radio.prediction import Peak, Prediction, Predictor
from lvlt.radio.terrain import Terrain


@dataclass
class Comparison:
    assessed: list[tuple[Cell, Assessment]] = field(default_factory=list)  # on the new terrain
    changes: list[Consequence] = field(default_factory=list)
    unpredicted: int = 0  # cells that came or changed after the trial's predictions

    @property
    def fingerprint(self) -> str:
        """A form carries it, so that what is adopted is what was seen."""
        said = [(c.url, [b.tone for b in (*c.before, *c.after)]) for c in self.changes]
        return _digest(said)


def terrain_of(trial: TerrainTrial) -> Terrain | None:
    return stored_terrain(trial.terrain.digest) if trial.terrain else directory_terrain()


def unpredicted(trial: TerrainTrial, rules: Rules) -> list[Cell]:
    return [cell for cell in _cells() if _key(cell, rules) not in trial.predictions]


def predictions_for(
    cells: Sequence[Cell], terrain: Terrain | None, rules: Rules
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Entries for `TerrainTrial.predictions`."""
    records = [cell.assessed.record for cell in cells]
    patterns = AntennaPattern.used_by(records)
    predictor = Predictor(current_border(), terrain, rules.terms.line_distance_km)
    predictions = predictor.predict_many(record.emitter(patterns) for record in records)
    for cell, prediction in zip(cells, predictions, strict=True):
        yield _key(cell, rules), asdict(prediction)


def compare(trial: TerrainTrial) -> Comparison:
    """Only the fields are remembered, so notices and replies count as they stand now."""
    rules, border, terrain, found = Rules.on(), current_border(), terrain_of(trial), Comparison()
    requests = requests_of(Cell.objects.in_use())
    for cell in _cells():
        if (stored := trial.predictions.get(_key(cell, rules))) is None:
            found.unpredicted += 1
            continue
        now = cell.assessed
        then = assessment_of(now.record, _prediction(stored), rules, border, terrain)
        found.assessed.append((cell, then))
        before, after = (badges_of(rules.rule(cell, a, requests[cell.pk])) for a in (now, then))
        if before != after:
            found.changes.append(Consequence(str(cell), cell.get_absolute_url(), before, after))
    return found


def _cells() -> list[Cell]:
    return list(Cell.objects.in_use().assessed().order_by("station__name", "name", "pk"))


def _key(cell: Cell, rules: Rules) -> str:
    return _digest([cell.assessed.inputs, rules.border_digest, rules.terms.line_distance_km])


def _digest(value: object) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:32]


def _prediction(stored: dict[str, Any]) -> Prediction:
    border, line = Peak(**stored["border"]), Peak(**stored["line"])
    return Prediction(border, line, stored["terrain_used"], tuple(stored["terrain_gaps"]))
