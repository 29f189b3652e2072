"""The trail in a form that anyone can verify without the product. docs/audit.md says how."""

import json
from collections.abc import Iterable, Iterator

from django.db.models import QuerySet

from lvlt.audit.models import Entry


def json_lines(entries: Iterable[Entry]) -> Iterator[bytes]:
    """One line for each entry: its stored hash, then the exact text that this is the SHA-256 of."""
    for entry in entries.iterator(2000) if isinstance(entries, QuerySet) else entries:
        yield f'{{"hash":{json.dumps(entry.hash)},"entry":{entry.hashed_text()}}}\n'.encode()
