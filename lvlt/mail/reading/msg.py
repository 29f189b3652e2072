"""A message that Outlook has saved: a compound file with a stream for each property, [MS-OXMSG]."""

import re
import struct
from io import BytesIO
from typing import Any

from olefile import MAGIC, OleFileIO

from lvlt.mail.reading.mapi import Item, Tag
from lvlt.mail.reading.problems import MAX_DEPTH

_PROPERTIES = "__properties_version1.0"
_VALUE = re.compile(r"__substg1\.0_([0-9A-F]{4})([0-9A-F]{4})", re.IGNORECASE)
_HELD_MESSAGE = "__substg1.0_3701000d"
_WANTED = frozenset(Tag)
# The table of fixed-size properties begins with a header, whose length depends on its owner.
_TOP, _HELD, _ATTACHMENT = 32, 24, 8


def is_msg(content: bytes) -> bool:
    """Old Word and Excel files are compound files too."""
    return content.startswith(MAGIC) and _PROPERTIES.encode("utf-16-le") in content


def read_msg(content: bytes) -> Item:
    # olefile believes the sizes that a file claims, and would follow a loop of sectors that far.
    tables = struct.unpack_from("<I16xI4xI", content, 44)
    if sum(tables) * 512 > len(content):
        raise ValueError("The tables are larger than the file")
    with OleFileIO(BytesIO(content)) as ole:
        sizes = [entry.size for entry in ole.direntries[1:] if entry]
        if max(ole.root.size, sum(sizes)) > len(content):
            raise ValueError("The streams are larger than the file")
        item = _item(ole, ole.root, [], _TOP)
        item.is_whole &= not any("stream" in str(issue) for _, issue in ole.parsing_issues)
        return item


def _item(ole: OleFileIO, storage: Any, path: list[str], header_size: int) -> Item:
    item = Item()
    for entry in storage.kids:
        name, place = entry.name.lower(), [*path, entry.name]
        if name == _PROPERTIES:
            table = ole.openstream(place).read()[header_size:]
            for _, tag, value in struct.iter_unpack("<HH4x8s", table[: len(table) // 16 * 16]):
                if tag in {Tag.SENT_AT, Tag.CODE_PAGE, Tag.HTML_CODE_PAGE}:
                    item.values[tag] = value
        elif name.startswith("__attach_version1.0_"):
            item.attachments.append(_item(ole, entry, place, _ATTACHMENT))
        elif name == _HELD_MESSAGE:
            if _PROPERTIES in entry.kids_dict and len(place) <= 2 * MAX_DEPTH:
                item.message = _item(ole, entry, place, _HELD)
        elif (found := _VALUE.fullmatch(name)) and int(found[1], 16) in _WANTED:
            item.put(int(found[1], 16), int(found[2], 16), ole.openstream(place).read())
    return item
