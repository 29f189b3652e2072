import django.db.models.deletion
import django.utils.timezone
import django_fsm
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("coordination", "0001_initial"),
        ("mail", "0001_initial"),
        ("office", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Complaint",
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
                            ("reported", "Reported"),
                            ("received", "Received"),
                            ("acknowledged", "Acknowledged"),
                            ("investigating", "Under investigation"),
                            ("measures_reported", "Measures reported"),
                            ("measures_taken", "Measures taken"),
                            ("not_theirs", "Source not theirs"),
                            ("not_ours", "Source not ours"),
                            ("persisting", "Persisting"),
                            ("referred", "Referred to the Bureau"),
                            ("resolved", "Resolved"),
                            ("withdrawn", "Withdrawn"),
                            ("closed", "Closed"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        help_text="The nearest town or crossing, as letters name it.",
                        max_length=200,
                        verbose_name="place",
                    ),
                ),
                (
                    "frequency_mhz",
                    models.FloatField(
                        blank=True,
                        help_text="Only readings on this frequency count.",
                        null=True,
                        verbose_name="frequency measured (MHz)",
                    ),
                ),
                (
                    "bandwidth_mhz",
                    models.FloatField(
                        blank=True,
                        help_text="Of the interfering emission, measured or estimated. It sets the limit.",
                        null=True,
                        verbose_name="block size (MHz)",
                    ),
                ),
                (
                    "nature",
                    models.TextField(
                        blank=True,
                        help_text="In English. It is item u of the report.",
                        max_length=10000,
                        verbose_name="nature of the interference",
                    ),
                ),
                (
                    "safety",
                    models.BooleanField(
                        default=False,
                        help_text="Officers are alerted at once, and the report need not wait for evidence.",
                        verbose_name="safety service",
                    ),
                ),
                (
                    "items",
                    models.JSONField(blank=True, default=dict, verbose_name="items of Appendix 10"),
                ),
                (
                    "received_on",
                    models.DateField(editable=False, null=True, verbose_name="received on"),
                ),
                (
                    "heard_on",
                    models.DateField(
                        editable=False, null=True, verbose_name="last heard from them"
                    ),
                ),
                (
                    "referred_on",
                    models.DateField(
                        editable=False, null=True, verbose_name="referred to the Bureau"
                    ),
                ),
                (
                    "closed_on",
                    models.DateField(editable=False, null=True, verbose_name="closed on"),
                ),
                ("latitude", models.FloatField(editable=False, null=True)),
                ("longitude", models.FloatField(editable=False, null=True)),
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
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="coordination.cell",
                        verbose_name="suspected source",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="office.version",
                    ),
                ),
                (
                    "victim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="coordination.cell",
                        verbose_name="cell interfered with",
                    ),
                ),
            ],
            options={
                "verbose_name": "complaint",
                "verbose_name_plural": "complaints",
                "ordering": ["-safety", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Exclusion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first", models.PositiveIntegerField()),
                ("last", models.PositiveIntegerField()),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("from_their_report", models.BooleanField(default=False)),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exclusions",
                        to="interference.complaint",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Measure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("taken_on", models.DateField(verbose_name="date")),
                ("cell_name", models.CharField(blank=True, max_length=410, verbose_name="cell")),
                ("action", models.TextField(verbose_name="what was done")),
                ("effect", models.TextField(blank=True, verbose_name="effect")),
                ("told", models.BooleanField(default=False, verbose_name="known to both Parties")),
                (
                    "cell",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="coordination.cell",
                    ),
                ),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measures",
                        to="interference.complaint",
                    ),
                ),
            ],
            options={
                "ordering": ["taken_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="PendingFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("content", models.BinaryField()),
                ("mapping", models.JSONField(default=dict)),
                ("defaults", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="interference.complaint",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReadingSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("measurement", models.PositiveSmallIntegerField()),
                ("first", models.PositiveIntegerField()),
                ("last", models.PositiveIntegerField()),
                (
                    "columns",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.document",
                    ),
                ),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reading_sets",
                        to="interference.complaint",
                    ),
                ),
            ],
            options={
                "ordering": ["first"],
                "constraints": [
                    models.UniqueConstraint(fields=("complaint", "first"), name="one_numbering")
                ],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveSmallIntegerField()),
                ("issued_on", models.DateField()),
                ("items", models.JSONField()),
                ("measurement", models.PositiveSmallIntegerField()),
                ("median_dbuvm", models.FloatField(null=True)),
                ("evidence_stands", models.BooleanField()),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="interference.complaint",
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
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.outgoingmessage",
                    ),
                ),
            ],
            options={
                "ordering": ["revision"],
                "constraints": [
                    models.UniqueConstraint(fields=("complaint", "revision"), name="one_revision")
                ],
            },
        ),
    ]
