"""Stations, cells, assessments and coordination cases (§2.1–2.5, §3.1–3.3)."""

import lvlt  # noqa: F401  (installs the import paths of earlier releases)
