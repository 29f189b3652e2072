import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import django_fsm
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
                (
                    "band_low_mhz",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(2000),
                            django.core.validators.MaxValueValidator(3000),
                        ],
                        verbose_name="band from (MHz)",
                    ),
                ),
                (
                    "band_high_mhz",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(2000),
                            django.core.validators.MaxValueValidator(3000),
                        ],
                        verbose_name="band to (MHz)",
                    ),
                ),
                (
                    "border_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.1 level at the border (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_border_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.2 level at the border (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_line_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.2 level at the inner line (dBµV/m)",
                    ),
                ),
                (
                    "line_distance_km",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="§2.2 distance of the inner line (km)",
                    ),
                ),
                (
                    "pci_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.3 level for any PCI (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_pci_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.4 level for any PCI (dBµV/m)",
                    ),
                ),
                (
                    "reply_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="§3.2 days to reply",
                    ),
                ),
                (
                    "reminder_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="§3.2 days after the reminder",
                    ),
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
            name="Cancellation",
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
                ("reasons", models.TextField(blank=True, max_length=10000, verbose_name="reasons")),
                (
                    "told_on",
                    models.DateField(blank=True, null=True, verbose_name="sent or received on"),
                ),
                (
                    "answered_on",
                    models.DateField(blank=True, null=True, verbose_name="answered on"),
                ),
                (
                    "applies_on",
                    models.DateField(blank=True, null=True, verbose_name="applies from"),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("draft", "Draft"),
                            ("released", "Released, not yet sent"),
                            ("proposed", "Proposed"),
                            ("consenting", "Consent released, not yet sent"),
                            ("settled", "End is set"),
                            ("in_force", "Arrangement ended"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                (
                    "manner",
                    models.CharField(
                        choices=[
                            ("mutual", "By mutual decision"),
                            ("one_sided", "By one Party, on six months' notice"),
                        ],
                        default="mutual",
                        max_length=20,
                        verbose_name="manner",
                    ),
                ),
                (
                    "effective_on",
                    models.DateField(verbose_name="first day without the Arrangement"),
                ),
                (
                    "conditions",
                    models.TextField(
                        blank=True, max_length=10000, verbose_name="terms and conditions"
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
                "verbose_name": "cancellation of the Arrangement",
                "verbose_name_plural": "cancellations",
                "ordering": ["-pk"],
                "abstract": False,
            },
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
        migrations.CreateModel(
            name="Revision",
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
                    "band_low_mhz",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(2000),
                            django.core.validators.MaxValueValidator(3000),
                        ],
                        verbose_name="band from (MHz)",
                    ),
                ),
                (
                    "band_high_mhz",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(2000),
                            django.core.validators.MaxValueValidator(3000),
                        ],
                        verbose_name="band to (MHz)",
                    ),
                ),
                (
                    "border_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.1 level at the border (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_border_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.2 level at the border (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_line_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.2 level at the inner line (dBµV/m)",
                    ),
                ),
                (
                    "line_distance_km",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="§2.2 distance of the inner line (km)",
                    ),
                ),
                (
                    "pci_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.3 level for any PCI (dBµV/m)",
                    ),
                ),
                (
                    "synchronised_pci_dbuvm",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="§2.4 level for any PCI (dBµV/m)",
                    ),
                ),
                (
                    "reply_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="§3.2 days to reply",
                    ),
                ),
                (
                    "reminder_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="§3.2 days after the reminder",
                    ),
                ),
                ("pci_sets", models.JSONField(verbose_name="preferential PCI sets")),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("draft", "Draft"),
                            ("released", "Released, not yet sent"),
                            ("proposed", "Proposed"),
                            ("consenting", "Consent released, not yet sent"),
                            ("settled", "Consented"),
                            ("in_force", "In force"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        max_length=50,
                        verbose_name="state",
                    ),
                ),
                ("effective_on", models.DateField(verbose_name="to take effect on")),
                ("reasons", models.TextField(blank=True, max_length=10000, verbose_name="reasons")),
                (
                    "told_on",
                    models.DateField(blank=True, null=True, verbose_name="sent or received on"),
                ),
                (
                    "answered_on",
                    models.DateField(blank=True, null=True, verbose_name="answered on"),
                ),
                (
                    "applies_on",
                    models.DateField(blank=True, null=True, verbose_name="applies from"),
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
                    "base",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="office.version",
                        verbose_name="written against",
                    ),
                ),
                (
                    "version",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revision",
                        to="office.version",
                        verbose_name="version",
                    ),
                ),
            ],
            options={
                "verbose_name": "revision",
                "verbose_name_plural": "revisions",
                "ordering": ["-pk"],
                "abstract": False,
            },
        ),
    ]
