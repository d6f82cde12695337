import django.db.models.deletion
from django.db import migrations, models

import audit.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Finding",
            fields=[
                ("ref", models.TextField(db_collation="C", primary_key=True, serialize=False)),
                (
                    "scope",
                    models.TextField(
                        help_text="Which check raised it, and so which may withdraw it."
                    ),
                ),
                ("day", models.DateField(verbose_name="gaming day")),
                ("at", models.DateTimeField()),
                ("table", models.TextField()),
                (
                    "round",
                    models.TextField(blank=True, help_text="Blank for a finding of the day."),
                ),
                ("round_position", models.BigIntegerField(null=True)),
                ("dealer", models.TextField(blank=True)),
                ("code", models.TextField(choices=audit.models.finding_codes)),
                ("message", models.TextField()),
                (
                    "event",
                    models.IntegerField(
                        help_text="Index into the round's events, from 0.", null=True
                    ),
                ),
                ("seat", models.SmallIntegerField(null=True)),
                ("player", models.TextField(blank=True)),
                (
                    "owed_cents",
                    models.BigIntegerField(
                        help_text="Owed to the player; by the player if negative."
                    ),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("kind", models.TextField()),
                ("key", models.TextField(db_collation="C", null=True)),
                ("day", models.DateField(null=True, verbose_name="gaming day")),
                ("day_index", models.IntegerField(null=True)),
                ("at", models.DateTimeField(verbose_name="recorded at")),
                ("by", models.TextField(verbose_name="recorded by")),
                ("leaf_hash", models.BinaryField()),
                ("body", models.TextField()),
            ],
            options={
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="ReviewStep",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("action", models.TextField()),
                ("assignee", models.TextField(blank=True)),
                ("note", models.TextField(blank=True)),
                ("at", models.DateTimeField()),
                ("by", models.TextField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "finding",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="review",
                        serialize=False,
                        to="audit.finding",
                    ),
                ),
                (
                    "status",
                    models.TextField(
                        choices=[
                            ("open", "Open"),
                            ("confirmed", "Confirmed"),
                            ("made_good", "Made good"),
                            ("dismissed", "Dismissed"),
                        ],
                        default="open",
                    ),
                ),
                ("assignee", models.TextField(blank=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.AddIndex(
            model_name="finding",
            index=models.Index(fields=["day", "at"], name="finding_day"),
        ),
        migrations.AddIndex(
            model_name="finding",
            index=models.Index(fields=["table", "at"], name="finding_table"),
        ),
        migrations.AddIndex(
            model_name="finding",
            index=models.Index(fields=["round_position"], name="finding_round"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("kind", "round"), _negated=True),
                fields=["kind", "position"],
                name="record_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(fields=("key",), name="record_key_once"),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                fields=("day", "day_index"), name="record_day_index_once"
            ),
        ),
        migrations.AddField(
            model_name="reviewstep",
            name="finding",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="review_steps",
                to="audit.finding",
            ),
        ),
    ]
