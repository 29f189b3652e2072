"""Invented operators at real border places, and the stories of their cases."""

from coordination.demo import stories  # noqa: F401
