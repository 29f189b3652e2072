"""CSV, with whichever separator the spreadsheet's locale chose."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from lvlt.formats.faults import FormatError, refusal
from lvlt.formats.tables.decoding import decode
from lvlt.formats.tables.sheet import HEADER_ROWS, MAX_ROWS, HeaderScore, Row, Sheet, too_many_rows
from lvlt.language import gettext as _

SEPARATORS = ",;\t|"
_SAMPLE_CHARACTERS = 100_000
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|\[?\s*\{\s*\")", re.IGNORECASE)


def read_delimited(data: bytes, header_score: HeaderScore) -> Sheet:
    """The separator is the one under which `header_score` finds the best header."""
    text, encoding = decode(data)
    if _MARKUP.match(text):
        raise refusal(_("This is a web page, XML or JSON, not a table. Save it as .xlsx or CSV."))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text, candidate, header_score))
    sheet = Sheet(_all_rows(text, separator), delimited=True, ends_abruptly=text[-1] != "\n")
    if encoding == "cp1257":
        sheet.remarks.append(
            _("The file is not UTF-8, and was read as Windows-1257 (Baltic). Check the names.")
        )
    return sheet


def _fit(text: str, separator: str, header_score: HeaderScore) -> tuple[int, int]:
    sample = list(islice(_rows(text[:_SAMPLE_CHARACTERS], separator, strict=False), HEADER_ROWS))
    widths = [len(values) for _number, values in sample]
    # With no known header, the true separator is the one that gives rows of one width.
    regular = max((widths.count(width) for width in widths if width > 1), default=0)
    return header_score(sample), regular


def _all_rows(text: str, separator: str) -> list[Row]:
    limit = MAX_ROWS + HEADER_ROWS
    try:
        rows = list(islice(_rows(text, separator, strict=True), limit + 1))
    except FormatError:
        # A stray quotation mark is harmless as long as it swallows no line end.
        rows = list(islice(_rows(text, separator, strict=False), limit + 1))
        if any("\n" in value for _number, values in rows for value in values):
            raise
    if len(rows) > limit:
        raise too_many_rows()
    return rows


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(text)
    number = 0
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
        for number, values in enumerate(reader, start=1):
            if any(trimmed := [value.strip() for value in values]):
                yield number, trimmed
    except csv.Error:
        raise refusal(
            _("A quotation mark is opened and not closed, or a value is far too long."), number + 1
        ) from None
