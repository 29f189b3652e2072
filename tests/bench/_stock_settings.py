"""The product's settings, and beside its pages Django's admin as it comes."""

from lvlt.settings import *  # noqa: F403
from lvlt.settings import TEMPLATES

ROOT_URLCONF = "tests.bench._stock_urls"
TEMPLATES = [*TEMPLATES, TEMPLATES[0] | {"NAME": "stock", "DIRS": []}]
