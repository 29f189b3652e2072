"""Complaints of harmful interference, and Appendix 10 reports (§3.4, §3.5)."""
