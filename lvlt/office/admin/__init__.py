"""The pages of the office, and the bases on which every app builds its own."""

from lvlt.office.admin import files, home, maps, outbox, parties, preferences, search, yearly  # noqa: F401
