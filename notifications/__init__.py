"""Notices of synchronised and LTE use, and what is in force on a day (§2.6, §2.7)."""

import lvlt  # noqa: F401  (installs the import paths of earlier releases)
