from io import BytesIO
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from lvlt.mail.documents import File
from lvlt.office.pages.fields import UploadField

FORMATS = ["PNG", "JPEG"]
LARGEST = (900, 300)  # over 300 dpi at the size in which a letter shows it
MAX_PIXELS = 25_000_000


class LogoField(UploadField):
    """Cleans to a small RGB PNG: it goes into every letter, and PDF/A would refuse CMYK."""

    def clean(self, data: Any, initial: Any = None) -> File | None:
        if not (upload := super().clean(data, initial)):
            return None
        try:
            # WeasyPrint tells Pillow to load a cut-off file, so that needs a check of its own.
            Image.open(BytesIO(upload.content), formats=FORMATS).verify()
            opened = Image.open(BytesIO(upload.content), formats=FORMATS)
            if opened.width * opened.height > MAX_PIXELS:
                raise ValueError(opened.size)
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
        except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
            text = _("The logo must be a PNG or JPEG picture of at most 25 million pixels.")
            raise forms.ValidationError(text) from error
        picture.thumbnail(LARGEST)
        paper, content = Image.new("RGB", picture.size, "white"), BytesIO()
        paper.paste(picture, mask=picture)
        paper.save(content, "PNG")
        return File("logo.png", content.getvalue())
