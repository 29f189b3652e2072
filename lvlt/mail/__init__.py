"""Stored documents, and the mail that leaves and arrives."""
