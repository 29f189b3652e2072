"""The audit trail: an append-only chain of entries, each hashing the one before."""
