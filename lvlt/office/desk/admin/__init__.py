"""Home, and the pages beside it."""

from lvlt.office.desk.admin import home, preferences, search, yearly  # noqa: F401
