import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("mail", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Administration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "party",
                    models.CharField(
                        choices=[("LVA", "Latvia"), ("LTU", "Lithuania")],
                        max_length=3,
                        unique=True,
                        verbose_name="Party",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="In English, as it appears in letters.",
                        max_length=200,
                        verbose_name="name",
                    ),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="e-mail address"),
                ),
                (
                    "other_senders",
                    models.TextField(
                        blank=True,
                        help_text="One address, or one domain such as @example.org, on each line.",
                        verbose_name="other known senders",
                    ),
                ),
                ("postal_address", models.TextField(blank=True, verbose_name="postal address")),
            ],
            options={
                "verbose_name": "Party",
                "verbose_name_plural": "Parties",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(db_index=True, max_length=80)),
                ("author", models.CharField(max_length=150)),
                ("text", models.TextField()),
                ("written_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Counter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("prefix", models.CharField(max_length=20, unique=True)),
                ("last", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Pulse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60, unique=True)),
                ("at", models.DateTimeField()),
                ("fault", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("band_low_mhz", models.FloatField(verbose_name="band from (MHz)")),
                ("band_high_mhz", models.FloatField(verbose_name="band to (MHz)")),
                (
                    "border_dbuvm",
                    models.FloatField(verbose_name="§2.1 level at the border (dBµV/m)"),
                ),
                (
                    "synchronised_border_dbuvm",
                    models.FloatField(verbose_name="§2.2 level at the border (dBµV/m)"),
                ),
                (
                    "synchronised_line_dbuvm",
                    models.FloatField(verbose_name="§2.2 level at the inner line (dBµV/m)"),
                ),
                (
                    "line_distance_km",
                    models.FloatField(verbose_name="§2.2 distance of the inner line (km)"),
                ),
                ("pci_dbuvm", models.FloatField(verbose_name="§2.3 level for any PCI (dBµV/m)")),
                (
                    "synchronised_pci_dbuvm",
                    models.FloatField(verbose_name="§2.4 level for any PCI (dBµV/m)"),
                ),
                ("reply_days", models.PositiveSmallIntegerField(verbose_name="§3.2 days to reply")),
                (
                    "reminder_days",
                    models.PositiveSmallIntegerField(verbose_name="§3.2 days after the reminder"),
                ),
                ("pci_sets", models.JSONField(verbose_name="preferential PCI sets")),
                ("number", models.PositiveSmallIntegerField(unique=True, verbose_name="number")),
                ("effective_on", models.DateField(verbose_name="in force from")),
            ],
            options={
                "verbose_name": "version of the Arrangement",
                "verbose_name_plural": "versions of the Arrangement",
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200, unique=True)),
                ("link", models.CharField(blank=True, max_length=200)),
                ("dismissed", models.BooleanField(db_index=True, default=False)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.entry",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Office",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "party",
                    models.CharField(
                        choices=[("LVA", "Latvia"), ("LTU", "Lithuania")],
                        editable=False,
                        max_length=3,
                        verbose_name="Party",
                    ),
                ),
                (
                    "follow_up_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        help_text="For complaints. Article 15 sets no period, so this one is the office's own.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days of silence before a follow-up",
                    ),
                ),
                (
                    "evidence_distance_km",
                    models.FloatField(
                        default=1.0,
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="readings count up to (km from the border)",
                    ),
                ),
                (
                    "border_area_km",
                    models.FloatField(
                        default=30.0,
                        help_text="LTE and synchronised cells this close to the border call for a notice.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(400),
                        ],
                        verbose_name="width of the border area (km)",
                    ),
                ),
                (
                    "ends_on",
                    models.DateField(
                        blank=True,
                        editable=False,
                        null=True,
                        verbose_name="first day without the Arrangement",
                    ),
                ),
                (
                    "border",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="mail.document",
                        verbose_name="official border line",
                    ),
                ),
            ],
            options={
                "verbose_name": "office settings",
                "verbose_name_plural": "office settings",
                "permissions": [
                    ("read", "Read every record"),
                    ("prepare", "Prepare and record"),
                    ("release", "Release to the other Party"),
                    ("administer", "Administer users"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Profile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("en", "English"), ("lv", "Latviešu"), ("lt", "Lietuvių")],
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                ("wants_digest", models.BooleanField(default=True)),
                ("digest_on", models.DateField(blank=True, null=True)),
                ("calendar_token_sha256", models.CharField(blank=True, max_length=64)),
                ("calendar_issued_on", models.DateField(blank=True, null=True)),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="profile",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Proof",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64)),
                ("quoted_head", models.CharField(max_length=64)),
                ("raw", models.BinaryField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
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
    ]
