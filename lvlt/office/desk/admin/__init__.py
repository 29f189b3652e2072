"""Home, and the pages beside it."""

from lvlt.office.desk.admin import addresses, home, own_name, preferences, search, yearly  # noqa: F401
