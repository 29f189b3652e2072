"""The work on cases: our requests, theirs, their clock, and corrections (§3.1–3.3)."""
