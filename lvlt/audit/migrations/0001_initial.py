from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Head",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField(default=0)),
                (
                    "hash",
                    models.CharField(
                        default="0000000000000000000000000000000000000000000000000000000000000000",
                        max_length=64,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "number",
                    models.BigIntegerField(
                        primary_key=True, serialize=False, verbose_name="number"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, verbose_name="time")),
                ("effective_on", models.DateField(verbose_name="takes effect")),
                ("actor", models.CharField(blank=True, max_length=150, verbose_name="user")),
                ("kind", models.CharField(max_length=60, verbose_name="kind")),
                ("about", models.CharField(blank=True, max_length=80)),
                (
                    "about_label",
                    models.CharField(blank=True, max_length=200, verbose_name="record"),
                ),
                ("data", models.TextField()),
                ("previous_hash", models.CharField(max_length=64)),
                ("hash", models.CharField(max_length=64, unique=True, verbose_name="hash")),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit trail",
                "ordering": ["number"],
                "indexes": [
                    models.Index(fields=["about", "number"], name="audit_entry_about_d083ff_idx"),
                    models.Index(fields=["actor", "number"], name="audit_entry_actor_58c01a_idx"),
                    models.Index(fields=["kind", "number"], name="audit_entry_kind_d4d955_idx"),
                ],
            },
        ),
    ]
