"""Cells as rows of a table: reading, checking and exporting them."""
