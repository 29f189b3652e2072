"""The register and the cases: data and transitions."""

from coordination.models.acts import Act
from coordination.models.assessments import Assessment
from coordination.models.cases import Case
from coordination.models.history import History, NearMiss
from coordination.models.items import Item
from coordination.models.register import (
    AntennaPattern,
    Cell,
    FormerName,
    Operator,
    Station,
    Transmitter,
)
from coordination.models.standing import PciStanding, Standing
from coordination.models.statements import StatedCell, Statement
from coordination.models.states import Outcome
from coordination.models.submissions import NotifiedCell, Submission
from coordination.models.terrain import TerrainTrial
from coordination.models.uploads import Upload

__all__ = [
    "Act",
    "AntennaPattern",
    "Assessment",
    "Case",
    "Cell",
    "FormerName",
    "History",
    "Item",
    "NearMiss",
    "NotifiedCell",
    "Operator",
    "Outcome",
    "PciStanding",
    "Standing",
    "StatedCell",
    "Statement",
    "Station",
    "Submission",
    "TerrainTrial",
    "Transmitter",
    "Upload",
]
