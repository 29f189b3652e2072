"""Complaints, their readings and their outcomes: data and transitions."""

from interference.models.complaints import Complaint, State
from interference.models.outcomes import Measure, Report
from interference.models.readings import Correction, Equipment, Exclusion, PendingFile, ReadingSet

__all__ = [
    "Complaint",
    "Correction",
    "Equipment",
    "Exclusion",
    "Measure",
    "PendingFile",
    "ReadingSet",
    "Report",
    "State",
]
