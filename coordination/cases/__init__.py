"""Coordination cases: our requests, theirs, and the clock that both run on (§3.1–3.3)."""
