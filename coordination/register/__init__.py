"""The register of stations and cells: importing, assessing, judging and advising."""
