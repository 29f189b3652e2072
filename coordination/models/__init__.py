from coordination.models.assessments import Assessment
from coordination.models.cases import Case, Item, Outcome
from coordination.models.register import AntennaPattern, Cell, Operator, Station, Transmitter
from coordination.models.standing import PciStanding, Standing
from coordination.models.uploads import Upload

__all__ = [
    "AntennaPattern",
    "Assessment",
    "Case",
    "Cell",
    "Item",
    "Operator",
    "Outcome",
    "PciStanding",
    "Standing",
    "Station",
    "Transmitter",
    "Upload",
]
