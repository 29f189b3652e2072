"""Readings: how they are kept, added, left out and written to a file."""
