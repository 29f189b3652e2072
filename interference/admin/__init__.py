from interference.admin import complaints  # noqa: F401
