"""What needs an officer: Home, alerts, the digest, the calendar, search and the yearly report.

The apps add their own rows through `registry`.
"""
