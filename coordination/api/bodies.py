"""A cell list in a request: a file in a multipart form, or JSON. One reader then takes either."""

from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Field, Schema

from lvlt.formats.cells.export import EXAMPLES, HEADER
from lvlt.formats.cells.rows import REQUIRED
from lvlt.formats.faults import Fault, shown
from lvlt.formats.records import CellList
from lvlt.formats.tables.json_list import is_json_list, wrong_shape
from lvlt.formats.tables.table import MAX_BYTES
from lvlt.mail.documents import File
from lvlt.office.api.errors import ApiError, invalid

FORM_BYTES = 100_000  # what a multipart form may add to its file
BODY_ERRORS = (409, 411, 413, 415)

_TEXTS = {"station", "cell", "country", "operator", "technology", "antenna_pattern"}
_TEXTS |= {"polarisation", "in_service"}
_TYPES = dict.fromkeys(HEADER, "number") | dict.fromkeys(_TEXTS, "string")
_TYPES |= {"pci": "integer", "synchronised": "boolean", "out_of_use": "boolean"}
_CELL = next(iter(EXAMPLES.values()))
_EXAMPLE = {
    name: (vars(_CELL) | vars(_CELL.transmitters[0]))[name]
    for name in (*REQUIRED, "latitude", "longitude")
}
_ROW = {
    "type": "object",
    "description": (
        "One transmitter, as a row of a cell list. Any other header or spelling that a file may "
        "have is read too, such as `eirp_dbm` or `earfcn`."
    ),
    "properties": {name: {"type": [kind, "null"]} for name, kind in _TYPES.items()},
}
# ninja would describe, and parse, only one kind of body for an operation.
CELL_LIST_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "required": ["file"],
                    "additionalProperties": False,
                    "properties": {
                        "file": {
                            "type": "string",
                            "format": "binary",
                            "description": "CSV, a workbook or ITU T12, up to 25 MB.",
                        }
                    },
                }
            },
            "application/json": {
                "schema": {
                    "type": "object",
                    "required": ["cells"],
                    "additionalProperties": False,
                    "properties": {"cells": {"type": "array", "minItems": 1, "items": _ROW}},
                },
                "example": {"cells": [_EXAMPLE]},
            },
        },
    }
}


class Columns(Schema):
    column: list[Annotated[str, Field(pattern="=")]] = Field(
        [], description="HEADER=MEANING, such as `Jauda=erp_dbw`, or HEADER= to ignore it."
    )

    @property
    def mapping(self) -> dict[str, str]:
        return dict(said.rpartition("=")[::2] for said in self.column)


def file_in(request: HttpRequest) -> File:
    length = request.headers.get("Content-Length", "")
    if not length.isdecimal():
        raise ApiError(411, "Send the cell list with a Content-Length, not in chunks.")
    if int(length) > MAX_BYTES + FORM_BYTES:
        raise _too_large()
    if request.content_type == "application/json":
        file = _json_in(request)
    elif request.content_type == "multipart/form-data":
        file = _upload_in(request)
    else:
        raise ApiError(415, "Send multipart/form-data with the field “file”, or application/json.")
    if len(file.content) > MAX_BYTES:
        raise _too_large()
    return file


def refuse_faults(cell_list: CellList) -> None:
    if cell_list.faults:
        raise invalid(*cell_list.faults)


def _json_in(request: HttpRequest) -> File:
    content = request.read()  # not `body`, whose limit is that of a typed form
    if content.lstrip().startswith(b"["):
        content = b'{"cells":%b}' % content
    if not is_json_list(content):
        raise invalid(Fault(wrong_shape(), column="cells"))
    return File("cells.json", content)


def _upload_in(request: HttpRequest) -> File:
    uploads = request.FILES.getlist("file")
    if len(uploads) != 1:
        cause = "Send one file, with its name, in this field: curl -F file=@cells.csv"
        raise invalid(Fault(cause, column="file"))
    if others := sorted({*request.POST, *request.FILES} - {"file"}):
        cause = "The form has only the field “file”. Options go in the address."
        raise invalid(Fault(cause, column=shown(others[0])))
    return File(uploads[0].name or "", uploads[0].read())


def _too_large() -> ApiError:
    cause = f"The list is larger than {MAX_BYTES // 2**20} MB. Split it."
    return invalid(Fault(cause, column="file"), status=413)
