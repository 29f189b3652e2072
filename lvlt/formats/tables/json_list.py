"""`{"cells": [{…}, …]}` as a table: each object is a row, counted from 1, and keys are headers."""

import json
import re
from typing import Any

from lvlt.formats.faults import Fault, FormatError, refusal, shown
from lvlt.formats.tables.decoding import check_size
from lvlt.formats.tables.headers import one_line
from lvlt.formats.tables.sheet import (
    MAX_COLUMNS,
    MAX_ROWS,
    Row,
    StoredNumber,
    too_many_columns,
    too_many_rows,
)
from lvlt.formats.tables.spreadsheet import printable
from lvlt.language import gettext as _

_OPENING = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"cells"\s*:')


def is_json_list(data: bytes) -> bool:
    return _OPENING.match(data) is not None


def wrong_shape() -> str:
    return _("The JSON must be an object with the one key “cells”, which holds a list of objects.")


def read_json_list(data: bytes) -> tuple[list[str], list[Row]]:
    (_key, objects), *others = _parsed(data)
    if others or not isinstance(objects, list):
        raise refusal(wrong_shape())
    if not objects:
        raise refusal(_("The list is empty."))
    if len(objects) > MAX_ROWS:
        raise too_many_rows()
    faults = [fault for row, one in enumerate(objects, 1) for fault in _faults_of(one, row)]
    if faults:
        raise FormatError(faults)
    keys = list(dict.fromkeys(key for pairs in objects for key, _value in pairs))
    if len(keys) > MAX_COLUMNS:
        raise too_many_columns()
    rows = [
        (row, [_text(values.get(key)) for key in keys])
        for row, values in enumerate(map(dict, objects), 1)
    ]
    return [one_line(printable(key)) for key in keys], rows


def _parsed(data: bytes) -> Any:
    """An object comes as a tuple of its pairs, so that a repeated key shows."""
    check_size(data)
    try:
        return json.loads(
            data.decode("utf-8-sig"),
            object_pairs_hook=tuple,
            parse_float=StoredNumber,
            parse_int=StoredNumber,
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        cause = _("The JSON is broken at line %(line)s, character %(character)s.")
        raise refusal(cause % {"line": error.lineno, "character": error.colno}) from None
    except UnicodeDecodeError:
        raise refusal(_("JSON must be in UTF-8.")) from None
    except RecursionError:
        raise refusal(wrong_shape()) from None


def _faults_of(pairs: Any, row: int) -> list[Fault]:
    if not isinstance(pairs, tuple):
        return [Fault(wrong_shape(), row)]
    faults, seen = [], set()
    for key, value in pairs:
        if key in seen:
            faults.append(Fault(_("This key is given twice."), row, shown(key)))
        elif isinstance(value, list | tuple):
            cause = _("Give one value. A second transmitter is a second row of the same cell.")
            faults.append(Fault(cause, row, shown(key)))
        seen.add(key)
    return faults


def _text(value: str | bool | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, StoredNumber) else printable(value or "").strip()
