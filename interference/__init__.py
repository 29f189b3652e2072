"""Complaints of harmful interference, and Appendix 10 reports (§3.4, §3.5)."""

import lvlt  # noqa: F401  (installs the import paths of earlier releases)
