"""`winmail.dat`, in which Outlook wraps the text and the files of a message, [MS-OXTNEF].

Not by tnefparse, which cuts the closing zeros off an attachment and trusts the counts in a file.
"""

from io import BytesIO

from lvlt.mail.reading.mapi import Item, Tag, Type
from lvlt.mail.reading.problems import MAX_DEPTH

SIGNATURE = b"\x78\x9f\x3e\x22"
_OF_MESSAGE, _OF_ATTACHMENT = 1, 2
_NEW_ATTACHMENT, _PROPERTY_LISTS = 0x9002, {0x9003, 0x9005}
_ATTRIBUTES = {
    0x8004: Tag.SUBJECT,
    0x800C: Tag.TEXT,
    0x800F: Tag.DATA,
    0x8010: Tag.SHORT_NAME,
    0x9007: Tag.CODE_PAGE,
}
_MANY_VALUES, _FIRST_NAMED_TAG, _GUID_BYTES = 0x1000, 0x8000, 16
_FIXED_SIZES = dict.fromkeys((1, 2, 3, 4, 10, 11), 4) | dict.fromkeys((5, 6, 7, 20, 64), 8)
_FIXED_SIZES[72] = _GUID_BYTES
_SHORTEST_ATTRIBUTE = 11


class _Stream(BytesIO):
    def take(self, size: int) -> bytes:
        if len(data := self.read(size)) < size:
            raise ValueError("The data end too soon")
        return data

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size), "little")

    def counted(self) -> bytes:
        data = self.take(self.number())
        self.read(-len(data) % 4)
        return data


def read_tnef(content: bytes, depth: int = 0) -> Item:
    """What comes before any damage is kept."""
    stream, item = _Stream(content), Item()
    if stream.take(6)[:4] != SIGNATURE:
        raise ValueError("Not TNEF")
    try:
        while len(content) - stream.tell() >= _SHORTEST_ATTRIBUTE:
            _read_attribute(stream, item, depth)
    except (ValueError, LookupError):
        item.is_whole = False
    item.is_whole &= bool(item.values or item.attachments)
    return item


def _read_attribute(stream: _Stream, message: Item, depth: int) -> None:
    level, name, _ = stream.number(1), stream.number(2), stream.number(2)
    data, _checksum = stream.take(stream.number()), stream.take(2)
    if level not in {_OF_MESSAGE, _OF_ATTACHMENT}:
        raise ValueError("Not an attribute")
    if name == _NEW_ATTACHMENT:
        message.attachments.append(Item())
    item = message if level == _OF_MESSAGE else message.attachments[-1]
    if name in _ATTRIBUTES:
        item.values[_ATTRIBUTES[name]] = data
    elif name in _PROPERTY_LISTS:
        try:
            _read_properties(_Stream(data), item, depth)
        except (ValueError, LookupError):  # the next attribute can still be found
            item.is_whole = False


def _read_properties(stream: _Stream, item: Item, depth: int) -> None:
    for _ in range(stream.number()):
        written, tag = stream.number(2), stream.number(2)
        if tag >= _FIRST_NAMED_TAG:
            stream.take(_GUID_BYTES)
            stream.counted() if stream.number() else stream.number()  # its name, or its number
        kind = written & ~_MANY_VALUES
        is_counted = kind not in _FIXED_SIZES
        for _ in range(stream.number() if is_counted or written != kind else 1):
            value = stream.counted() if is_counted else stream.take(_FIXED_SIZES[kind])
            if kind == Type.OBJECT:
                value = value[_GUID_BYTES:]
                if value.startswith(SIGNATURE) and depth < MAX_DEPTH:
                    item.message = read_tnef(value, depth + 1)
            item.put(tag, kind, value)
