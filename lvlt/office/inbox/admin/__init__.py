"""The pages of the inbox and the outbox."""

from lvlt.office.inbox.admin import incoming, outgoing  # noqa: F401
