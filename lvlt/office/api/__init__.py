"""The kit of every app's `api`, and what belongs to no app: documents and the feed of changes.

Only `gateway` and `errors` are loaded at the start, so they must not import ninja or pydantic.
"""
