"""The pages of the terms, revisions and cancellations."""

from lvlt.office.versions.admin import clauses, initiatives, terms  # noqa: F401
