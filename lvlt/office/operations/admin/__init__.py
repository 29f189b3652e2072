"""The Parties' settings, the worker's log, and the page after a restore."""

from lvlt.office.operations.admin import parties, recovery, worker  # noqa: F401
