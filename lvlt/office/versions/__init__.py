"""The life of the Arrangement: revisions and cancellation (§4)."""
