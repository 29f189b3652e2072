"""What cases and cells put on Home, and beside a message."""
