from datetime import date
from typing import Any

from django.db import migrations


def add_terms(apps: Any, schema_editor: Any) -> None:
    administration = apps.get_model("office", "Administration")
    administration.objects.bulk_create(
        [
            administration(
                party="LVA", name="Electronic Communications Office of the Republic of Latvia"
            ),
            administration(
                party="LTU", name="Communications Regulatory Authority of the Republic of Lithuania"
            ),
        ]
    )
    version = apps.get_model("office", "Version")
    terms = version(
        number=1,
        effective_on=date(2014, 12, 1),
        band_low_mhz=2300,
        band_high_mhz=2390,
        border_dbuvm=30,
        synchronised_border_dbuvm=65,
        synchronised_line_dbuvm=49,
        line_distance_km=6,
        pci_dbuvm=21,
        synchronised_pci_dbuvm=49,
        reply_days=45,
        reminder_days=20,
        pci_sets=[
            ["A", 0, 83, "LTU"],
            ["B", 84, 167, "LVA"],
            ["C", 168, 251, "LTU"],
            ["D", 252, 335, "LVA"],
            ["E", 336, 419, "LVA"],
            ["F", 420, 503, "LTU"],
        ],
    )
    version.objects.bulk_create([terms])


class Migration(migrations.Migration):
    dependencies = [("office", "0001_initial")]
    operations = [migrations.RunPython(add_terms)]
