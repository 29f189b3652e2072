from notifications.admin import band_use, notices, register  # noqa: F401
