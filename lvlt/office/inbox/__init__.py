"""Incoming mail: stored, matched to a record, and left for an officer to act on."""
