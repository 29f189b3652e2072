"""The work on cases: our requests, theirs, the clock that both run on, and corrections (§3.1–3.3)."""
