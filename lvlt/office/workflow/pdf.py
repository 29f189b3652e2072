"""HTML to PDF/A, with no way out to the network or the disk."""

from collections.abc import Mapping
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from lvlt.audit import trail
from lvlt.office.models import Administration
from lvlt.office.workflow.listings import with_listings


def letterhead() -> dict[str, Any]:
    """What `letters/base.html` needs besides a `title`."""
    return {"ours": Administration.ours(), "theirs": Administration.theirs(), "head": trail.head()}


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return typeset(render_to_string(template, letterhead() | dict(context)))


def typeset(markup: str) -> bytes:
    # Imported here because it loads Pango, which `assess` and most pages do not need.
    from weasyprint import CSS, HTML
    from weasyprint.urls import URLFetcher

    html = HTML(string=with_listings(markup), url_fetcher=URLFetcher(allowed_protocols=["data"]))
    style = CSS(filename=finders.find("lvlt/print.css"))
    return bytes(html.write_pdf(stylesheets=[style], pdf_variant="pdf/a-3b"))
