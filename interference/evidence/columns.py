"""A complaint's readings as arrays, so that a drive test is as quick as a handful."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lvlt.formats.readings import ReadingRecord
from lvlt.mail.models import Document
from lvlt.radio import geodesy
from lvlt.radio.border import Border

Indices = NDArray[np.intp]

_NAMES = [field.name for field in fields(ReadingRecord) if field.name != "row"]
_TEXTS = ("polarization", "equipment", "raw_unit", "conversion")
_TYPES = dict.fromkeys(_TEXTS, object) | {"time_was_local": bool}
_UNCONVERTED = {"raw_value": None, "raw_unit": "", "conversion": ""}  # such sets do not store these
_PLACED = ["along_m", "off_m"]


@dataclass(frozen=True, eq=False)
class Readings:
    """`readings["field_dbuvm"]` is a column: one for each field of ReadingRecord, with times in
    seconds since 1970 and NaN for no value, and `along_m` and `off_m`, against the border."""

    columns: dict[str, NDArray[Any]]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self["latitude"])

    @cached_property
    def plane_m(self) -> NDArray[np.float64]:
        return geodesy.project(self["latitude"], self["longitude"])

    def position(self, index: int) -> tuple[float, float]:
        return float(self["latitude"][index]), float(self["longitude"][index])

    def records(self, indices: Indices | slice = slice(None)) -> Iterator[ReadingRecord]:
        lists: dict[str, Any] = {
            field.name: repeat(0) if field.name == "row" else self[field.name][indices].tolist()
            for field in fields(ReadingRecord)
        }
        lists["measured_at"] = [moment(seconds) for seconds in lists["measured_at"]]
        for name in ("bandwidth_mhz", "bearing_deg", "pci", "raw_value"):
            kind = int if name == "pci" else float
            lists[name] = [kind(value) if value == value else None for value in lists[name]]
        return map(ReadingRecord, *lists.values())


def moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def evenly(indices: Indices, most: int) -> Indices:
    """At most so many of them, the first and the last included."""
    if indices.size <= most:
        return indices
    return indices[np.linspace(0, indices.size - 1, most).round().astype(int)]


def encode(records: Sequence[ReadingRecord], border: Border) -> bytes:
    """The stored form. Placing readings is the slow part, so the result is kept with them."""
    stored: dict[str, Any] = {name: [getattr(r, name) for r in records] for name in _NAMES}
    stored["measured_at"] = [measured_at.timestamp() for measured_at in stored["measured_at"]]
    if not any(stored["raw_unit"]):
        stored = {name: values for name, values in stored.items() if name not in _UNCONVERTED}
    return json.dumps(stored | _placed(stored, border), separators=(",", ":")).encode()


def decode(contents: Sequence[bytes], border: Border) -> Readings:
    parts = [json.loads(content) for content in contents]
    for part in parts:
        for name, value in _UNCONVERTED.items():
            part.setdefault(name, [value] * len(part["latitude"]))
        if part["border"] != border.digest:
            part |= _placed(part, border)
    return Readings(
        {
            name: np.array(
                [value for part in parts for value in part[name]], _TYPES.get(name, float)
            )
            for name in _NAMES + _PLACED
        }
    )


@lru_cache(maxsize=4)
def load(documents: tuple[tuple[int, str], ...], border: Border) -> Readings:
    """Takes the id and hash of each stored set, in order. None of them can change."""
    stored = Document.objects.defer(None).in_bulk([pk for pk, _sha256 in documents])
    return decode([stored[pk].read() for pk, _sha256 in documents], border)


@lru_cache(maxsize=4)
def corrected(readings: Readings, numbers: tuple[int, ...], right: Readings) -> Readings:
    """Each of `right` takes the place of the reading with its number."""
    values = {name: column.copy() for name, column in readings.columns.items()}
    for index, number in enumerate(numbers):
        for name, column in values.items():
            column[number - 1] = right[name][index]
    return Readings(values)


def _placed(stored: dict[str, Any], border: Border) -> dict[str, Any]:
    located = border.locate(stored["latitude"], stored["longitude"])
    metres = {name: m.round(3).tolist() for name, m in zip(_PLACED, located, strict=True)}
    return metres | {"border": border.digest}
