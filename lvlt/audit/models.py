import hashlib
import json
from datetime import UTC
from functools import cached_property
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from lvlt.audit.freezing import frozen
from lvlt.language import from_code

GENESIS_HASH = "0" * 64


def canonical_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), cls=DjangoJSONEncoder)


class Head(models.Model):
    """The one row that says where the chain ends. Writers queue by locking it."""

    number = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default=GENESIS_HASH)

    def __str__(self) -> str:
        return f"{self.number}:{self.hash}"


@frozen()
class Entry(models.Model):
    number = models.BigIntegerField(_("number"), primary_key=True)
    at = models.DateTimeField(_("time"), db_index=True)
    effective_on = models.DateField(_("takes effect"))
    # A name and not a foreign key: the trail outlives its users. Empty for the product itself.
    actor = models.CharField(_("user"), max_length=150, blank=True)
    kind = models.CharField(_("kind"), max_length=60)
    about = models.CharField(max_length=80, blank=True)
    about_label = models.CharField(_("record"), max_length=200, blank=True)
    # Text and not a JSON column, which PostgreSQL would rewrite and so change the hash.
    data = models.TextField()
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(_("hash"), max_length=64, unique=True)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=[name, "number"]) for name in ("about", "actor", "kind")]
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")

    def __str__(self) -> str:
        return f"#{self.number}"

    def hashed_text(self) -> str:
        """What `hash` is the SHA-256 of. Changing this would break every stored chain."""
        return canonical_json(
            {
                "number": self.number,
                "at": self.at.astimezone(UTC).isoformat(timespec="microseconds"),
                "effective_on": self.effective_on,
                "actor": self.actor,
                "kind": self.kind,
                "about": self.about,
                "about_label": self.about_label,
                "data": self.data,
                "previous_hash": self.previous_hash,
            }
        )

    def computed_hash(self) -> str:
        return hashlib.sha256(self.hashed_text().encode()).hexdigest()

    @cached_property
    def is_intact(self) -> bool:
        return self.at is not None and self.computed_hash() == self.hash

    @cached_property
    def _data(self) -> dict[str, Any]:
        return dict(json.loads(self.data))

    @property
    def details(self) -> dict[str, Any]:
        return dict(self._data.get("details", {}))

    @property
    def remarks(self) -> dict[str, str]:
        """Those of the details that lvlt itself worded, in the reader's language."""
        return {name: from_code(code) for name, code in self._data.get("codes", {}).items()}

    @property
    def about_in_words(self) -> str:
        remarks = self.remarks if self.is_intact else {}
        return remarks.get("about_label", self.about_label)

    @property
    def changes(self) -> dict[str, list[Any]]:
        """Each changed field with its value before and after."""
        return dict(self._data.get("changes", {}))

    @property
    def documents(self) -> list[dict[str, Any]]:
        """The `id`, `name` and `sha256` of each document that this entry vouches for."""
        return list(self._data.get("documents", []))
