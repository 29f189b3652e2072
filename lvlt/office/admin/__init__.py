"""The pages of the office, and the bases on which every app builds its own."""

from lvlt.office.admin import (  # noqa: F401
    files,
    home,
    inbox,
    initiatives,
    maps,
    outbox,
    parties,
    preferences,
    recovery,
    search,
    terms,
    trail,
    two_step,
    users,
    worker,
    yearly,
)
