"""What a query finds in `Record.search_text`, the same in the header and above each list."""

import re
from typing import Any

from django.apps import apps
from django.db.models import Exists, Q, QuerySet

from lvlt.office.models import Correspondence
from lvlt.office.text import fold

LONGEST_QUERY = 200
_PCI = re.compile(r"\bpci[ :=]*0*(\d+)\b")


def _folded(query: str) -> str:
    return " ".join(fold(query[:LONGEST_QUERY]).replace("\0", " ").replace('"', " ").split())


def _has_pci(digits: str) -> Q:
    return Q(search_text__contains=f" pci {digits} ")


def matching(records: QuerySet[Any], query: str) -> QuerySet[Any]:
    """Records that hold every word. A PCI is matched whole, so 12 does not find 123."""
    text = _folded(query)
    if text.isdecimal():
        return _with_number(records, str(int(text)))
    pcis = [_has_pci(digits) for digits in _PCI.findall(text)]
    words = [Q(search_text__contains=word) for word in _PCI.sub(" ", text).split()]
    return records.filter(*pcis, *words)


def _with_number(records: QuerySet[Any], digits: str) -> QuerySet[Any]:
    """A bare number is a PCI if there is one. Else it is a number in a name or a reference."""
    is_a_pci = Exists(records.model._base_manager.filter(_has_pci(digits)))
    whole_number = Q(search_text__contains=digits, search_text__regex=f"[^0-9]0*{digits}[^0-9]")
    return records.filter(_has_pci(digits) | (whole_number & ~is_a_pci))


def referred_to(query: str) -> Correspondence | None:
    """The one record that has exactly this reference: ours, or failing that the other Party's."""
    text = _folded(query)
    if not text or text.isdecimal():
        return None
    either = (
        Q(reference=text.upper()) | Q(reference=query.strip()) | Q(their_reference__iexact=text)
    )
    found = [
        record
        for model in apps.get_models()
        if issubclass(model, Correspondence) and not model._meta.proxy
        for record in model._default_manager.filter(either)
        if not getattr(record, "struck_out", False)
    ]
    found = [record for record in found if record.reference == text.upper()] or found
    return found[0] if len(found) == 1 else None
