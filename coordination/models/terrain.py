from django.db import models

from lvlt.audit.remarks import RemarkField
from lvlt.office.models import StoredTerrain


class TerrainTrial(models.Model):
    """Terrain on its way to being adopted. A working note, of which there is at most one."""

    class State(models.TextChoices):
        FETCHING = "fetching"
        PREDICTING = "predicting"
        READY = "ready"
        FAILED = "failed"

    state = models.CharField(max_length=20, choices=State)
    # Empty while it is being fetched, and for a trial of doing without stored terrain.
    terrain = models.ForeignKey(StoredTerrain, models.PROTECT, null=True, related_name="+")
    passed_over = models.JSONField(default=list)
    predictions = models.JSONField(default=dict)  # by a digest of all else that they rest on
    error = RemarkField(blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    claimed_until = models.DateTimeField(null=True)

    WORKING = (State.FETCHING, State.PREDICTING)

    def __str__(self) -> str:
        return f"{self.terrain or '–'}: {self.state}"

    @property
    def is_working(self) -> bool:
        return self.state in self.WORKING
