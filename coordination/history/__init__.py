"""What happened outside lvlt: reading its record, storing it, and reconciling it."""
