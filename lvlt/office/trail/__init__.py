"""The audit trail as officers meet it: its pages, and its verification."""
