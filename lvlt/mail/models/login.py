from django.db import models


class OAuthLogin(models.Model):
    """The one row that says how the last request for a token went."""

    error = models.TextField(blank=True)
    # The provider's newest refresh token, encrypted under the one in the settings.
    sealed_refresh_token = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.error
