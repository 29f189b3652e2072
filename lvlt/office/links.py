from django.urls import NoReverseMatch, reverse


def url_for(key: str) -> str:
    """The page of the record with this key, or nothing if its kind has no page."""
    label, _, pk = key.partition(":")
    try:
        return reverse(f"admin:{label.replace('.', '_')}_page", args=[pk])
    except NoReverseMatch:
        return ""
