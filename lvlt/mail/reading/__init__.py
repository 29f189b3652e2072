"""Makes what sense it can of any bytes that arrive, and says what it could not read."""
