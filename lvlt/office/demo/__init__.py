"""The demo: the player of every app's stories, and the office's own."""

from lvlt.office.demo import stories  # noqa: F401
