"""Invented operators at real border places, and the stories of their cases."""

from coordination.demo import history, operators, stories  # noqa: F401
