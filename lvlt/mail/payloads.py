"""The JSON attachment by which one installation lets another fill in its record."""

import json
import math
from collections.abc import Mapping
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from lvlt.mail.documents import File

PAYLOAD_NAME = "lvlt.json"
PAYLOAD_VERSION = 1

_MAX_BYTES = 5 * 2**20
_MAX_DEPTH = 20
_SHAPE = {"kind": str, "data": dict, "reference": str, "your_reference": str}


def payload_file(
    kind: str, data: Mapping[str, Any], reference: str, your_reference: str, **letter: Any
) -> File:
    content = {
        "format": "lvlt",
        "version": PAYLOAD_VERSION,
        "kind": kind,
        "reference": reference,
        "your_reference": your_reference,
        **letter,
        "data": data,
    }
    text = json.dumps(content, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1)
    return File(PAYLOAD_NAME, text.encode())


def payload_in(file: File) -> dict[str, Any] | None:
    """Nothing depends on a payload, so one of another version or shape is just a file."""
    if not file.name.lower().endswith(".json") or len(file.content) > _MAX_BYTES:
        return None
    try:
        content = json.loads(file.content)
    except (ValueError, RecursionError):
        return None
    if not isinstance(content, dict) or not _is_storable(content):
        return None
    payload = {"reference": "", "your_reference": ""} | content
    is_known = (payload.get("format"), payload.get("version")) == ("lvlt", PAYLOAD_VERSION)
    has_shape = all(isinstance(payload.get(name), kind) for name, kind in _SHAPE.items())
    return payload if is_known and has_shape else None


def _is_storable(value: object, depth: int = 0) -> bool:
    """Python reads more than a database's JSON column takes."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        return depth < _MAX_DEPTH and all(_is_storable(item, depth + 1) for item in value)
    if isinstance(value, str):
        return "\x00" not in value and value.encode("utf-8", "ignore").decode() == value
    return not isinstance(value, float) or math.isfinite(value)
