"""Invented operators at real border places, and the stories of their cases."""

from coordination.demo import history, stories  # noqa: F401
