"""Finds a template under the name that an earlier release gave it."""

from collections.abc import Iterator

from django.template import Origin
from django.template.loaders import filesystem

from lvlt.released import TEMPLATES


class Loader(filesystem.Loader):
    def get_template_sources(self, template_name: str) -> Iterator[Origin]:
        yield from super().get_template_sources(TEMPLATES.get(template_name, template_name))
