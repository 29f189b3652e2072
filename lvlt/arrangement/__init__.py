"""The rules of the Arrangement as plain functions."""
