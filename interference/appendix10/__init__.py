"""The report of harmful interference (§3.5): Appendix 10 of the Radio Regulations."""
