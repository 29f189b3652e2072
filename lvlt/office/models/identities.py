from django.conf import settings
from django.db import models


class Identity(models.Model):
    """Who a user is at the sign-on provider. Names and addresses change; these two do not."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identity")
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_for_a_person")
        ]

    def __str__(self) -> str:
        return f"{self.subject} ({self.issuer})"
