from django.db.models import Model
from django.urls import NoReverseMatch, reverse


def url_for(key: str) -> str:
    """The page of the record with this key, or nothing if its kind has no page."""
    label, _, pk = key.partition(":")
    try:
        return reverse(f"admin:{label.replace('.', '_')}_page", args=[pk])
    except NoReverseMatch:
        return ""


def address_pattern(model: type[Model]) -> str:
    """To be formatted with a key. For thousands of rows, reversing each takes most of the time."""
    return url_for(f"{model._meta.label_lower}:0").replace("/0/", "/{}/")
