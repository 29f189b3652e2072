"""Stations, cells, assessments and coordination cases (§2.1–2.5, §3.1–3.3)."""
