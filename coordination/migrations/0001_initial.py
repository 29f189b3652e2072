import django.db.models.deletion
import django.utils.timezone
import django_fsm
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("mail", "0001_initial"),
        ("office", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AntennaPattern",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "name",
                    models.CharField(
                        help_text="Cell lists give this name in the column antenna_pattern.",
                        max_length=200,
                        unique=True,
                        verbose_name="name",
                    ),
                ),
                (
                    "frequency_mhz",
                    models.FloatField(blank=True, null=True, verbose_name="frequency (MHz)"),
                ),
                ("gain_dbi", models.FloatField(blank=True, null=True, verbose_name="gain (dBi)")),
                ("horizontal_db", models.JSONField()),
                ("vertical_db", models.JSONField()),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.document",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "antenna pattern",
                "verbose_name_plural": "antenna patterns",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "made_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="assessed"
                    ),
                ),
                ("inputs", models.JSONField()),
                ("method", models.CharField(max_length=50, verbose_name="method")),
                ("border_name", models.CharField(max_length=200, verbose_name="border data")),
                ("border_digest", models.CharField(max_length=64)),
                ("line_distance_km", models.FloatField()),
                ("terrain_offered", models.BooleanField()),
                ("terrain_used", models.BooleanField()),
                ("terrain_gaps", models.JSONField(default=list)),
                ("border_dbuvm", models.FloatField(verbose_name="at the border (dBµV/m)")),
                ("line_dbuvm", models.FloatField(verbose_name="at the inner line (dBµV/m)")),
                ("peaks", models.JSONField()),
                ("stays_within", models.JSONField(default=list)),
                ("synchronised", models.BooleanField(verbose_name="counts as synchronised")),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("free_2_1", "Free under §2.1"),
                            ("free_2_2", "Free under §2.2"),
                            ("coordinate", "Coordinate, §3.1"),
                        ],
                        max_length=20,
                        verbose_name="verdict",
                    ),
                ),
                ("pci_rule", models.CharField(blank=True, max_length=20)),
                ("pci_ok", models.BooleanField(null=True)),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="office.version",
                    ),
                ),
            ],
            options={
                "verbose_name": "assessment",
                "verbose_name_plural": "assessments",
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "reference",
                    models.CharField(
                        editable=False, max_length=30, unique=True, verbose_name="reference"
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        choices=[("outgoing", "Outgoing"), ("incoming", "Incoming")],
                        default="outgoing",
                        max_length=10,
                        verbose_name="direction",
                    ),
                ),
                (
                    "their_reference",
                    models.CharField(
                        blank=True, db_index=True, max_length=100, verbose_name="their reference"
                    ),
                ),
                (
                    "opened_on",
                    models.DateField(
                        default=django.utils.timezone.localdate,
                        editable=False,
                        verbose_name="opened",
                    ),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("draft", "Draft"),
                            ("released", "Released, not yet sent"),
                            ("sent", "Sent"),
                            ("reminded", "Reminded"),
                            ("received", "Received"),
                            ("acknowledged", "Acknowledged"),
                            ("answer_drafted", "Answer drafted"),
                            ("answer_released", "Answer released, not yet sent"),
                            ("agreed", "Agreed"),
                            ("conditions", "Agreed with conditions"),
                            ("partly_agreed", "Partly agreed"),
                            ("objected", "Objected"),
                            ("more_data", "More data requested"),
                            ("deemed", "Deemed coordinated"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                (
                    "title",
                    models.CharField(editable=False, max_length=200, verbose_name="stations"),
                ),
                ("round", models.PositiveSmallIntegerField(default=1, verbose_name="round")),
                ("note", models.TextField(blank=True, verbose_name="note in the letter")),
                (
                    "remarks",
                    models.JSONField(
                        blank=True, default=list, verbose_name="remarks on their file"
                    ),
                ),
                ("received_on", models.DateField(null=True, verbose_name="received on")),
                (
                    "receipt_confirmed",
                    models.BooleanField(default=False, verbose_name="receipt confirmed"),
                ),
                ("last_day", models.DateField(db_index=True, null=True, verbose_name="last day")),
                ("their_reminder_on", models.DateField(null=True, verbose_name="their reminder")),
                ("late_reply_on", models.DateField(null=True, verbose_name="late reply")),
                (
                    "decided_on",
                    models.DateField(db_index=True, null=True, verbose_name="decided on"),
                ),
                (
                    "answer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.outgoingmessage",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
                (
                    "reminder",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.outgoingmessage",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.outgoingmessage",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="office.version",
                    ),
                ),
            ],
            options={
                "verbose_name": "case",
                "verbose_name_plural": "cases",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Cell",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="cell")),
                ("frequency_mhz", models.FloatField(verbose_name="centre frequency (MHz)")),
                ("bandwidth_mhz", models.FloatField(verbose_name="block size (MHz)")),
                (
                    "technology",
                    models.CharField(
                        choices=[("LTE", "LTE"), ("NR", "NR"), ("other", "other")],
                        default="LTE",
                        max_length=10,
                        verbose_name="technology",
                    ),
                ),
                (
                    "pci",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="PCI"),
                ),
                (
                    "synchronised",
                    models.BooleanField(
                        default=False,
                        help_text="Counts only while §2.6 notices of both Parties cover the whole block.",
                        verbose_name="declared synchronised",
                    ),
                ),
                (
                    "coverage_km",
                    models.FloatField(blank=True, null=True, verbose_name="coverage radius (km)"),
                ),
                (
                    "in_service",
                    models.DateField(blank=True, null=True, verbose_name="entry into service"),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="out of use")),
                (
                    "notice_reference",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        editable=False,
                        max_length=200,
                        verbose_name="T12 reference",
                    ),
                ),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("free_2_1", "Free under §2.1"),
                            ("free_2_2", "Free under §2.2"),
                            ("coordinate", "Coordinate, §3.1"),
                        ],
                        editable=False,
                        max_length=20,
                        verbose_name="verdict",
                    ),
                ),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("free", "Free"),
                            ("coordinate", "Needs coordination"),
                            ("pending", "Awaiting reply"),
                            ("coordinated", "Coordinated"),
                            ("conditional", "Coordinated on conditions"),
                            ("over_conditions", "Above the agreed power"),
                            ("not_agreed", "Not agreed"),
                            ("outside_band", "Outside the band"),
                            ("lapsed", "Arrangement ended"),
                            ("unassessed", "Being assessed"),
                            ("retired", "Out of use"),
                        ],
                        db_index=True,
                        default="unassessed",
                        editable=False,
                        max_length=20,
                        verbose_name="standing",
                    ),
                ),
                (
                    "pci_standing",
                    models.CharField(
                        choices=[
                            ("not_lte", "No PCI rule"),
                            ("ok", "PCI allowed"),
                            ("warning", "PCI warning"),
                            ("breach", "PCI breach"),
                        ],
                        db_index=True,
                        default="not_lte",
                        editable=False,
                        max_length=20,
                        verbose_name="PCI verdict",
                    ),
                ),
                (
                    "was_standing",
                    models.CharField(
                        choices=[
                            ("free", "Free"),
                            ("coordinate", "Needs coordination"),
                            ("pending", "Awaiting reply"),
                            ("coordinated", "Coordinated"),
                            ("conditional", "Coordinated on conditions"),
                            ("over_conditions", "Above the agreed power"),
                            ("not_agreed", "Not agreed"),
                            ("outside_band", "Outside the band"),
                            ("lapsed", "Arrangement ended"),
                            ("unassessed", "Being assessed"),
                            ("retired", "Out of use"),
                        ],
                        db_index=True,
                        editable=False,
                        max_length=20,
                    ),
                ),
                (
                    "was_pci_standing",
                    models.CharField(
                        choices=[
                            ("not_lte", "No PCI rule"),
                            ("ok", "PCI allowed"),
                            ("warning", "PCI warning"),
                            ("breach", "PCI breach"),
                        ],
                        editable=False,
                        max_length=20,
                    ),
                ),
                (
                    "assessment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="coordination.assessment",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "cell",
                "verbose_name_plural": "cells",
            },
        ),
        migrations.AddField(
            model_name="assessment",
            name="cell",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="assessments",
                to="coordination.cell",
            ),
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("round", models.PositiveSmallIntegerField(verbose_name="round")),
                (
                    "notice_reference",
                    models.CharField(blank=True, max_length=200, verbose_name="T12 reference"),
                ),
                ("replaces_reference", models.CharField(blank=True, max_length=200)),
                ("assumptions", models.JSONField(blank=True, default=list, verbose_name="assumed")),
                (
                    "drafted_outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pending", "No answer yet"),
                            ("agreed", "Agreed"),
                            ("conditions", "Agreed with conditions"),
                            ("objected", "Objected"),
                            ("more_data", "More data requested"),
                            ("deemed", "Deemed coordinated"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=20,
                        verbose_name="our answer",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("pending", "No answer yet"),
                            ("agreed", "Agreed"),
                            ("conditions", "Agreed with conditions"),
                            ("objected", "Objected"),
                            ("more_data", "More data requested"),
                            ("deemed", "Deemed coordinated"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="pending",
                        max_length=20,
                        verbose_name="outcome",
                    ),
                ),
                ("remark", models.TextField(blank=True, verbose_name="conditions or reasons")),
                (
                    "max_erp_dbw",
                    models.FloatField(blank=True, null=True, verbose_name="highest e.r.p. (dBW)"),
                ),
                ("decided_on", models.DateField(null=True, verbose_name="decided on")),
                (
                    "decided_on_day",
                    models.SmallIntegerField(null=True, verbose_name="day of the clock"),
                ),
                (
                    "assessment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="coordination.assessment",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="coordination.case",
                    ),
                ),
                (
                    "cell",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="coordination.cell",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Operator",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "operator",
                "verbose_name_plural": "operators",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "country",
                    models.CharField(
                        choices=[("LVA", "Latvia"), ("LTU", "Lithuania")],
                        editable=False,
                        max_length=3,
                        verbose_name="country",
                    ),
                ),
                ("latitude", models.FloatField(verbose_name="latitude")),
                ("longitude", models.FloatField(verbose_name="longitude")),
                ("border_km", models.FloatField(editable=False)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stations",
                        to="coordination.operator",
                        verbose_name="operator",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "station",
                "verbose_name_plural": "stations",
            },
        ),
        migrations.AddField(
            model_name="cell",
            name="station",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cells",
                to="coordination.station",
                verbose_name="station",
            ),
        ),
        migrations.CreateModel(
            name="Transmitter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "erp_dbw",
                    models.FloatField(
                        help_text="In the main beam, over the whole block.",
                        verbose_name="e.r.p. (dBW)",
                    ),
                ),
                (
                    "antenna_height_m",
                    models.FloatField(verbose_name="antenna height above ground (m)"),
                ),
                (
                    "effective_height_m",
                    models.FloatField(blank=True, null=True, verbose_name="effective height (m)"),
                ),
                (
                    "azimuth_deg",
                    models.FloatField(
                        blank=True,
                        help_text="Empty: omnidirectional.",
                        null=True,
                        verbose_name="azimuth (°)",
                    ),
                ),
                (
                    "beamwidth_deg",
                    models.FloatField(blank=True, null=True, verbose_name="beamwidth (°)"),
                ),
                (
                    "downtilt_deg",
                    models.FloatField(
                        blank=True,
                        help_text="Down is positive. With a pattern, the mechanical tilt only.",
                        null=True,
                        verbose_name="downtilt (°)",
                    ),
                ),
                (
                    "vertical_beamwidth_deg",
                    models.FloatField(blank=True, null=True, verbose_name="vertical beamwidth (°)"),
                ),
                (
                    "polarisation",
                    models.CharField(blank=True, max_length=200, verbose_name="polarisation"),
                ),
                ("gain_dbi", models.FloatField(blank=True, null=True, verbose_name="gain (dBi)")),
                (
                    "antenna_pattern",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transmitters",
                        to="coordination.antennapattern",
                        to_field="name",
                        verbose_name="antenna pattern",
                    ),
                ),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="transmitters",
                        to="coordination.cell",
                    ),
                ),
            ],
            options={
                "verbose_name": "transmitter",
                "verbose_name_plural": "transmitters",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("preview", "To be confirmed"),
                            ("importing", "Importing"),
                            ("imported", "Imported"),
                            ("failed", "Failed"),
                            ("discarded", "Discarded"),
                        ],
                        default="preview",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                (
                    "uploaded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="uploaded"
                    ),
                ),
                (
                    "operator_name",
                    models.CharField(blank=True, max_length=200, verbose_name="operator"),
                ),
                (
                    "mapping",
                    models.JSONField(
                        blank=True, default=dict, verbose_name="columns chosen by hand"
                    ),
                ),
                ("error", models.TextField(blank=True, verbose_name="last error")),
                ("counts", models.JSONField(blank=True, default=dict, verbose_name="result")),
                ("total", models.PositiveIntegerField(default=0)),
                ("done", models.PositiveIntegerField(default=0)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("claimed_until", models.DateTimeField(null=True)),
                ("cells", models.ManyToManyField(related_name="uploads", to="coordination.cell")),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.document",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "cell list",
                "verbose_name_plural": "cell lists",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                fields=("name", "operator", "country"), name="one_station"
            ),
        ),
        migrations.AddConstraint(
            model_name="cell",
            constraint=models.UniqueConstraint(fields=("station", "name"), name="one_cell"),
        ),
    ]
