import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import django_fsm
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Notice",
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
                            ("issued", "Issued"),
                            ("received", "Received"),
                            ("acknowledged", "Acknowledged"),
                            ("corrected", "Corrected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("synchronised", "Synchronised TDD (§2.6)"),
                            ("lte", "LTE TDD (§2.7)"),
                        ],
                        default="synchronised",
                        max_length=20,
                        verbose_name="use",
                    ),
                ),
                (
                    "event",
                    models.CharField(
                        choices=[
                            ("beginning", "Beginning"),
                            ("cancellation", "Cancellation"),
                            ("retraction", "Retraction"),
                        ],
                        default="beginning",
                        max_length=20,
                        verbose_name="event",
                    ),
                ),
                ("bands", models.TextField(verbose_name="bands and channels")),
                ("effective_on", models.DateField(db_index=True, verbose_name="takes effect on")),
                ("operator", models.CharField(blank=True, max_length=200, verbose_name="operator")),
                ("area", models.CharField(blank=True, max_length=200, verbose_name="area")),
                ("note", models.TextField(blank=True, max_length=10000, verbose_name="remarks")),
                (
                    "uplink_downlink",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(6)],
                        verbose_name="uplink–downlink configuration",
                    ),
                ),
                (
                    "special_subframe",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(10)],
                        verbose_name="special subframe configuration",
                    ),
                ),
                (
                    "time_reference",
                    models.CharField(blank=True, max_length=60, verbose_name="time reference"),
                ),
                (
                    "offset_us",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-20000),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="frame offset (µs)",
                    ),
                ),
                (
                    "nr_pattern",
                    models.CharField(blank=True, max_length=60, verbose_name="NR slot pattern"),
                ),
                (
                    "told_on",
                    models.DateField(blank=True, null=True, verbose_name="sent or received on"),
                ),
                ("signatory", models.CharField(blank=True, max_length=254, verbose_name="sent by")),
                (
                    "recorded_by",
                    models.CharField(
                        blank=True, max_length=150, verbose_name="released or recorded by"
                    ),
                ),
                (
                    "acknowledged_on",
                    models.DateField(blank=True, null=True, verbose_name="acknowledged on"),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="notifications.notice",
                        verbose_name="corrects",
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
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
                "ordering": ["-pk"],
            },
        ),
    ]
