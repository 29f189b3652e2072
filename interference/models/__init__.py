"""Complaints, their readings and their outcomes: data and transitions."""

from interference.models.complaints import Complaint, State
from interference.models.outcomes import Measure, Report
from interference.models.readings import Exclusion, PendingFile, ReadingSet

__all__ = ["Complaint", "Exclusion", "Measure", "PendingFile", "ReadingSet", "Report", "State"]
