import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(blank=True, db_index=True, max_length=80)),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("content_type", models.CharField(max_length=120)),
                ("size", models.PositiveIntegerField(verbose_name="size")),
                ("sha256", models.CharField(max_length=64)),
                (
                    "stored_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="stored"),
                ),
                ("content", models.BinaryField()),
            ],
            options={
                "verbose_name": "document",
                "verbose_name_plural": "documents",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Mailbox",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("read_at", models.DateTimeField(blank=True, null=True)),
                ("error", models.TextField(blank=True)),
                ("identity", models.TextField(blank=True)),
                ("last_uid", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="IncomingMessage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("letter", "Message"),
                            ("file", "Uploaded file"),
                            ("automatic", "Automatic answer"),
                            ("bounce", "Bounce"),
                            ("delay", "Delay warning"),
                            ("receipt", "Delivery or read receipt"),
                            ("own", "Copy of our own message"),
                        ],
                        default="letter",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("sha256", models.CharField(max_length=64, unique=True)),
                (
                    "message_id",
                    models.CharField(
                        blank=True, db_index=True, max_length=250, verbose_name="Message-ID"
                    ),
                ),
                ("sender", models.CharField(blank=True, max_length=254, verbose_name="from")),
                (
                    "from_other_party",
                    models.BooleanField(default=False, verbose_name="known sender"),
                ),
                (
                    "forwarded_from",
                    models.CharField(blank=True, max_length=254, verbose_name="forwarded from"),
                ),
                ("subject", models.TextField(blank=True, verbose_name="subject")),
                ("body", models.TextField(blank=True, verbose_name="text")),
                ("payload", models.JSONField(blank=True, default=dict)),
                ("references", models.TextField(blank=True)),
                ("problems", models.JSONField(blank=True, default=list)),
                ("received_at", models.DateTimeField(db_index=True, verbose_name="received")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unfiled", "Unfiled"),
                            ("filed", "Filed"),
                            ("set_aside", "Set aside"),
                        ],
                        db_index=True,
                        default="unfiled",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("about", models.CharField(blank=True, db_index=True, max_length=80)),
                (
                    "about_label",
                    models.CharField(blank=True, max_length=200, verbose_name="record"),
                ),
                ("attachments", models.ManyToManyField(related_name="+", to="mail.document")),
                (
                    "raw",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "incoming message",
                "verbose_name_plural": "inbox",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="FurtherFiling",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(db_index=True, max_length=80)),
                ("about_label", models.CharField(max_length=200)),
                (
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="further_filings",
                        to="mail.incomingmessage",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OutgoingMessage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(blank=True, db_index=True, max_length=80)),
                (
                    "about_label",
                    models.CharField(blank=True, max_length=200, verbose_name="record"),
                ),
                ("purpose", models.CharField(max_length=60)),
                ("internal", models.BooleanField(default=False, verbose_name="internal message")),
                (
                    "message_id",
                    models.CharField(max_length=250, unique=True, verbose_name="Message-ID"),
                ),
                ("sender", models.CharField(max_length=254, verbose_name="from")),
                ("recipient", models.CharField(max_length=254, verbose_name="to")),
                ("subject", models.TextField(verbose_name="subject")),
                ("body", models.TextField(verbose_name="text")),
                ("quoted_head", models.CharField(blank=True, max_length=64)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created"),
                ),
                (
                    "last_day",
                    models.DateField(blank=True, null=True, verbose_name="not to be sent after"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting to be sent"),
                            ("sending", "Being sent"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("cancelled", "No longer needed"),
                        ],
                        default="queued",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_on", models.DateField(blank=True, null=True, verbose_name="sent on")),
                ("sent_by_hand", models.BooleanField(default=False, verbose_name="sent by hand")),
                ("error", models.TextField(blank=True, verbose_name="last error")),
                ("attachments", models.ManyToManyField(related_name="+", to="mail.document")),
                (
                    "raw",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mail.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "outgoing message",
                "verbose_name_plural": "outbox",
                "ordering": ["-pk"],
                "indexes": [
                    models.Index(fields=["state", "due_at"], name="mail_outgoi_state_3795de_idx")
                ],
            },
        ),
    ]
