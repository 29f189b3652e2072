"""HTML to PDF/A, with no way out to the network or the disk."""

import threading
import unicodedata
from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from lvlt.audit import trail
from lvlt.office.models import Administration, Office
from lvlt.office.workflow.listings import with_listings

# Word's list marks are private characters of the fonts Symbol and Wingdings, and come along when
# a list is pasted. Control characters have no glyph, and the XML of the title bars them.
_PLAIN = {
    **{code: " " for code in (*range(0x20), *range(0x7F, 0xA0)) if chr(code) not in "\t\n\r"},
    **dict.fromkeys((0xFE0E, 0xFE0F, 0xFEFF, 0xFFFE, 0xFFFF), ""),
    **{0xF0B7: "•", 0xF0A7: "▪", 0xF076: "❖", 0xF0D8: "➢", 0xF0FC: "✓"},
}
_of_this_thread = threading.local()


def letterhead() -> dict[str, Any]:
    """What `letters/base.html` needs besides a `title`."""
    logo = Office.current().logo
    return {
        "ours": Administration.ours(),
        "theirs": Administration.theirs(),
        "head": trail.head(),
        "logo": logo and f"data:image/png;base64,{b64encode(logo.read()).decode()}",
    }


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return typeset(render_to_string(template, letterhead() | dict(context)))


def typeset(markup: str) -> bytes:
    """PDF/A allows no missing glyph, so a character that no font has is written by its name."""
    markup = markup.translate(_PLAIN)
    content, undrawn = _typeset(markup)
    if undrawn:
        content, _ = _typeset(markup.translate({code: _named(code) for code in undrawn}))
    return content


def _typeset(markup: str) -> tuple[bytes, set[int]]:
    """Also gives the characters that had no glyph: only setting them shows which those are."""
    # Imported here because it loads Pango, which `assess` and most pages do not need.
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    html = HTML(string=with_listings(markup), url_fetcher=URLFetcher(allowed_protocols=["data"]))
    document = html.render(_fonts(), pdf_variant="pdf/a-3b", stylesheets=[_style_sheet()])
    content = bytes(document.write_pdf(pdf_variant="pdf/a-3b"))
    undrawn = set()
    for font in document.fonts.values():
        undrawn.update(font.missing)
        if font.png or font.svg or font.colr:  # a colour emoji is a picture over an empty glyph
            undrawn.update(map(ord, "".join(font.to_unicode.values())))
    return content, {code for code in undrawn if code > 0x7F}  # the markup itself is ASCII


@cache
def _style_sheet() -> Any:
    from weasyprint import CSS

    return CSS(filename=finders.find("lvlt/print.css"))


def _fonts() -> Any:
    """Finding and loading them is a sixth of a letter. Pango's are not safe between threads."""
    from weasyprint.text.fonts import FontConfiguration

    if not hasattr(_of_this_thread, "fonts"):
        _of_this_thread.fonts = FontConfiguration()
    return _of_this_thread.fonts


def _named(code: int) -> str:
    name = unicodedata.name(chr(code), "")
    return f"[{name.lower()}]" if name and not name.startswith("CJK") else f"[U+{code:04X}]"
