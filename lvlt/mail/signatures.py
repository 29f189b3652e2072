"""Whether a signed file holds exactly what was released. No signature's validity is judged."""

import hashlib
import re
from base64 import b64encode
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePath
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.utils.translation import gettext as _
from pypdf import PdfReader
from pypdf.generic import IndirectObject, StreamObject

from lvlt.mail.documents import File, safe_name

_ASIC_E = b"application/vnd.etsi.asic-e+zip"
_SIGNATURE_FILE = re.compile(r"META-INF/[^/]*signature[^/]*\.(xml|p7s)", re.IGNORECASE)
_ROOM_FOR_SIGNATURES = 10 * 2**20

# What signing may add or rewrite, by the /Type of a dictionary. None of it is a page's content.
_SIGNING_TOUCHES = {
    "/Catalog": {"/AcroForm", "/DSS", "/Extensions", "/Metadata", "/Perms", "/Version"},
    "/Page": {"/Annots", "/Tabs"},
}


class NotAsReleased(ValueError):
    """The message tells the officer why."""


@dataclass(frozen=True)
class Signed:
    file: File  # under the name by which it goes
    replacing: Collection[bytes]  # the released files that need not go beside it


def examine(upload: File, released: Sequence[File]) -> Signed:
    """The first of the `released` files is the letter. The upload's kind is known by content."""
    letter = released[0]
    try:
        if upload.content.startswith(b"%PDF"):
            _check_pdf(upload.content, letter.content)
            return Signed(File(letter.name, upload.content), [letter.content])
        if upload.content.startswith(b"PK"):
            held = _check_container(upload.content, released)
            ending = ".edoc" if upload.name.lower().endswith(".edoc") else ".asice"
            name = safe_name(PurePath(letter.name).stem + ending)
            # The PDF goes beside it too, for a reader who has no tool for containers.
            return Signed(File(name, upload.content), held - {letter.content})
    except NotAsReleased:
        raise
    except Exception as error:  # pypdf and zipfile raise many kinds on a damaged file
        raise NotAsReleased(_("The file is damaged, and cannot be read.")) from error
    raise _neither()


def _neither() -> NotAsReleased:
    return NotAsReleased(_("This is neither a PDF nor an .edoc or .asice container."))


def _unsigned() -> NotAsReleased:
    return NotAsReleased(_("The file has no signature on the letter."))


def _check_pdf(upload: bytes, letter: bytes) -> None:
    """A signature is appended to a PDF. So can a new page be, hence the second comparison."""
    if not upload.startswith(letter):
        raise NotAsReleased(
            _(
                "This is another PDF than the released letter, or the tool has rewritten it. "
                "Sign the downloaded file without saving it anew, or sign it in a container."
            )
        )
    before, after = PdfReader(BytesIO(letter)), PdfReader(BytesIO(upload))
    form = after.root_object.get("/AcroForm", {})
    if (
        not _is_same(before.root_object, after.root_object, set())
        or "/XFA" in _resolved(form)
        or not all(map(_gained_only_signatures, before.pages, after.pages))
    ):
        raise NotAsReleased(_("More than a signature was added to the released letter."))
    values = [_resolved(field.get("/V", {})) for field in (after.get_fields() or {}).values()]
    if not any(_signs(value, len(letter)) for value in values):
        raise _unsigned()


def _resolved(value: Any) -> Any:
    return value.get_object() if isinstance(value, IndirectObject) else value


def _is_same(one: Any, other: Any, seen: set[tuple[int, int]]) -> bool:
    if isinstance(one, IndirectObject) and isinstance(other, IndirectObject):
        if (pair := (one.idnum, other.idnum)) in seen:
            return True
        seen.add(pair)
    one, other = _resolved(one), _resolved(other)
    if isinstance(one, StreamObject) and not (
        isinstance(other, StreamObject) and one.get_data() == other.get_data()
    ):
        return False
    if isinstance(one, dict) and isinstance(other, dict):
        keys = {*one, *other} - _SIGNING_TOUCHES.get(one.get("/Type", ""), set())
        return all(_is_same(one.get(key), other.get(key), seen) for key in keys)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(
            _is_same(a, b, seen) for a, b in zip(one, other, strict=True)
        )
    return bool(one == other)


def _gained_only_signatures(before: Any, after: Any) -> bool:
    old, new = (list(_resolved(page.get("/Annots", []))) for page in (before, after))
    return _is_same(old, new[: len(old)], set()) and all(
        _is_signature_field(_resolved(added)) for added in new[len(old) :]
    )


def _is_signature_field(annotation: Any) -> bool:
    field = annotation if "/FT" in annotation else _resolved(annotation.get("/Parent", {}))
    return bool(annotation.get("/Subtype") == "/Widget" and field.get("/FT") == "/Sig")


def _signs(value: Any, length: int) -> bool:
    """Whether this is a signature, not a bare time stamp, over at least the first bytes."""
    if not isinstance(value, dict) or value.get("/Type") == "/DocTimeStamp":
        return False
    start, count, *_rest = _resolved(value.get("/ByteRange", [0, 0]))
    return "/Contents" in value and start == 0 and count >= length


def _check_container(upload: bytes, released: Sequence[File]) -> set[bytes]:
    """Returns the contents of the released files that an ASiC-E container holds."""
    members = _unpacked(upload, sum(len(file.content) for file in released))
    if members.pop("mimetype", b"").strip() != _ASIC_E:
        raise _neither()
    files = {name: data for name, data in members.items() if not name.startswith("META-INF/")}
    if strangers := [n for n, data in files.items() if all(data != f.content for f in released)]:
        raise NotAsReleased(
            _("The container holds %(name)s, which is not a file as it was released.")
            % {"name": safe_name(strangers[0])}
        )
    letter = released[0]
    if letter.content not in files.values():
        raise NotAsReleased(_("The container does not hold %(name)s.") % {"name": letter.name})
    # XAdES has the digest of each signed file in the signature, and CAdES in a manifest.
    about = b"".join(b"".join(members[name].split()) for name in members.keys() - files.keys())
    about = about.replace(b"&#13;", b"").replace(b"&#xD;", b"")
    digests = (hashlib.new(name, letter.content) for name in ("sha256", "sha384", "sha512"))
    if not any(map(_SIGNATURE_FILE.fullmatch, members)) or not any(
        b64encode(digest.digest()) in about for digest in digests
    ):
        raise _unsigned()
    return set(files.values())


def _unpacked(upload: bytes, size_released: int) -> dict[str, bytes]:
    with ZipFile(BytesIO(upload)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if sum(member.file_size for member in members) > size_released + _ROOM_FOR_SIGNATURES:
            raise NotAsReleased(_("The container holds far more than was released."))
        # Other methods are unpacked whole in memory, and of two equal names only one is seen.
        is_plain = all(member.compress_type in {ZIP_STORED, ZIP_DEFLATED} for member in members)
        if not is_plain or len({member.filename for member in members}) < len(members):
            raise _neither()
        return {m.filename: archive.open(m).read(m.file_size) for m in members}
