class Refused(Exception):
    """The work cannot be done as things stand. The message tells the officer why."""


class OutOfTurn(Refused):
    """The record has moved on: someone else, or the sweep, was first."""
