"""The register and the cases: data and transitions."""

from coordination.models.acts import Act
from coordination.models.assessments import Assessment
from coordination.models.cases import Case
from coordination.models.history import History, NearMiss
from coordination.models.items import Item
from coordination.models.register import AntennaPattern, Cell, Operator, Station, Transmitter
from coordination.models.standing import PciStanding, Standing
from coordination.models.states import Outcome
from coordination.models.terrain import TerrainTrial
from coordination.models.uploads import Upload

__all__ = [
    "Act",
    "AntennaPattern",
    "Assessment",
    "Case",
    "Cell",
    "History",
    "Item",
    "NearMiss",
    "Operator",
    "Outcome",
    "PciStanding",
    "Standing",
    "Station",
    "TerrainTrial",
    "Transmitter",
    "Upload",
]
