"""Notices of synchronised and LTE use, and what is in force on a day (§2.6, §2.7)."""
