"""Readings as files that the product, and the other Party's installation, can read again."""

import zipfile
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from io import BytesIO
from itertools import groupby
from operator import attrgetter
from pathlib import PurePath

from django.utils import translation

from interference.evidence.findings import Measurement
from lvlt.formats.readings import CONVERSION_COLUMNS, ReadingRecord
from lvlt.formats.tables.sheet import MAX_ROWS
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.mail.documents import File

_VALUES = [column.name for column in fields(ReadingRecord) if column.compare]
HEADER = ["number", *_VALUES, "from_border_m", "left_out"]
_PACKED_FROM_BYTES = 2_000_000


def rows_of(measurement: Measurement, part: slice = slice(None)) -> Iterator[Sequence[object]]:
    values, converted = attrgetter(*_VALUES), _conversion_columns(measurement)
    for line in measurement.lines(measurement.members[part]):
        conversion = (getattr(line.reading, name) for name in converted)
        yield line.number, *values(line.reading), round(line.off_m), line.left_out, *conversion


def _conversion_columns(measurement: Measurement) -> Sequence[str]:
    return CONVERSION_COLUMNS if measurement.conversions else ()


def _csv(measurement: Measurement, part: slice = slice(None)) -> bytes:
    return write_csv([*HEADER, *_conversion_columns(measurement)], rows_of(measurement, part))


def csv_files(measurement: Measurement) -> list[File]:
    """One file, or as many as keep each within what an upload may hold."""
    stem = _stem(measurement)
    starts = range(0, measurement.members.size, MAX_ROWS)
    with translation.override("en"):
        return [
            File(
                f"{stem} part {part}.csv" if len(starts) > 1 else f"{stem}.csv",
                _csv(measurement, slice(start, start + MAX_ROWS)),
            )
            for part, start in enumerate(starts, start=1)
        ]


def whole_csv(measurement: Measurement) -> File:
    with translation.override("en"):
        return File(f"{_stem(measurement)}.csv", _csv(measurement))


def _stem(measurement: Measurement) -> str:
    return f"{measurement.complaint} measurement {measurement.number}"


def for_mail(files: Iterable[File]) -> Iterator[File]:
    """A drive test is packed, since mail servers refuse large messages."""
    for file in files:
        if len(file.content) < _PACKED_FROM_BYTES:
            yield file
            continue
        packed = BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            # An entry without a date, so that the same readings always give the same bytes.
            archive.writestr(zipfile.ZipInfo(file.name), file.content, zipfile.ZIP_DEFLATED)
        yield File(f"{PurePath(file.name).stem}.zip", packed.getvalue())


def enclosures(measurement: Measurement) -> dict[str, File]:
    """What a letter encloses, by the name of the CSV file that each is or holds.

    A drive test takes seconds to write. The last result is kept, so that a step can have it made
    before it takes the lock, and under the lock only checks that its ingredients are the same.
    """
    with translation.override("en"):
        words = tuple(measurement.left_out_words().items())
    ingredients = (
        measurement.readings,  # they never change, and new ones are another object
        measurement.members.tobytes(),
        measurement.evidence.left_out.tobytes(),
        tuple(measurement.reasons.tolist()),
        (words, _stem(measurement), MAX_ROWS),
    )
    return dict(_enclosures(_Recipe(ingredients, measurement)))


@dataclass(frozen=True)
class _Recipe:
    ingredients: Hashable
    measurement: Measurement = field(compare=False)


@lru_cache(maxsize=2)
def _enclosures(recipe: _Recipe) -> dict[str, File]:
    plain = csv_files(recipe.measurement)
    return {file.name: packed for file, packed in zip(plain, for_mail(plain), strict=True)}


def runs(reasons: Iterable[tuple[int, str]]) -> list[tuple[int, int, str]]:
    """Numbered reasons as (first, last, reason), for each unbroken run that has one."""
    found = []
    numbered = enumerate(sorted(pair for pair in reasons if pair[1]))
    for (_gap, reason), run in groupby(numbered, lambda item: (item[1][0] - item[0], item[1][1])):
        numbers = [number for _index, (number, _reason) in run]
        found.append((numbers[0], numbers[-1], reason))
    return found
