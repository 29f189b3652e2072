"""Rows of text, which is what CSV files and workbooks have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lvlt.formats.faults import FormatError, refusal
from lvlt.language import gettext as _

MAX_ROWS = 100_000
MAX_COLUMNS = 500
HEADER_ROWS = 50  # the header is looked for among this many filled rows
UNSAVED_FORMULA = "="

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its trimmed values
HeaderScore = Callable[[Sequence[Row]], int]  # how many known headers their best row holds


class StoredNumber(str):
    """A workbook's number. Its point is certain to be a decimal point."""


class StoredDate(str):
    """A workbook's date or time, in ISO form."""


class StoredError(str):
    """A workbook's #REF! or the like, or a formula whose result was not saved."""


@dataclass
class Sheet:
    rows: list[Row]  # without the empty ones
    remarks: list[str] = field(default_factory=list)
    delimited: bool = False  # a lost or stray separator can shift its values
    ends_abruptly: bool = False
    titles: list[Row] = field(default_factory=list)  # above the header, once that is found


def too_many_rows() -> FormatError:
    return refusal(
        _("The file has more than %(limit)s rows. Split it into smaller files.")
        % {"limit": f"{MAX_ROWS:,}"}
    )


def too_many_columns() -> FormatError:
    return refusal(_("The file has more than %(limit)s columns.") % {"limit": MAX_COLUMNS})
