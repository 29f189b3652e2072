"""What a signature wraps: S/MIME, and the ASiC containers of both countries. None is checked."""

import re
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from asn1crypto import cms, pem

# ETSI EN 319 162-1, and Lithuania's ADOC. Signed OpenDocument files have a type of their own.
_CONTAINER_TYPES = (b"application/vnd.etsi.asic-", b"application/vnd.lt.archyvai.adoc")
_SIGNATURE_FILE = re.compile(r"META-INF/(.*signature.*\.(xml|p7s)|.*timestamp.*\.tst)", re.I)


def is_asic(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return False
    try:
        with ZipFile(BytesIO(content)) as archive:
            if "mimetype" not in archive.namelist():  # the standard lets it be left out
                return any(map(_SIGNATURE_FILE.fullmatch, archive.namelist()))
            if archive.getinfo("mimetype").compress_type not in {ZIP_STORED, ZIP_DEFLATED}:
                return False
            with archive.open("mimetype") as declared:
                return declared.read(100).lstrip().startswith(_CONTAINER_TYPES)
    except Exception:  # a damaged one still shows its type, and is then flagged
        return any(kind in content[:200] for kind in _CONTAINER_TYPES)


def signed_content(content: bytes) -> bytes | None:
    """None if it is encrypted, or only a signature."""
    if is_entity(content):  # Outlook keeps clear-signed mail so, under the same name
        return content
    if content.lstrip().startswith(b"-----BEGIN"):
        content = pem.unarmor(content)[2]
    wrapper = cms.ContentInfo.load(content)
    if wrapper["content_type"].native != "signed_data":
        return None
    held = wrapper["content"]["encap_content_info"]["content"].native
    return held if isinstance(held, bytes) else None


def is_entity(content: bytes) -> bool:
    """The body of a message with its MIME headers, as against a signed file."""
    top = re.split(rb"\n\r?\n", content[:20_000], maxsplit=1)[0]
    return bool(re.match(rb"[\w-]+:", top) and re.search(rb"(?im)^content-type:", top))
