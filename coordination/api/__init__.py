"""Cells, cell lists and cases in the API. It only presents, as `admin` does."""
