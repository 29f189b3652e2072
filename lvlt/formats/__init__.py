"""Readers and writers of the files that operators and administrations exchange."""
