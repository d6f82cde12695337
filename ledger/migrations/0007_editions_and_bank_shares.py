import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0006_samples"),
    ]

    operations = [
        migrations.AddField(
            model_name="round",
            name="edition",
            field=models.SmallIntegerField(
                default=1, help_text="Of the settlement that booked it."
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="shared_bank",
            field=models.BooleanField(
                default=False, help_text="It has several banks, which its amounts add together."
            ),
        ),
        migrations.CreateModel(
            name="BankShare",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("bank_player", models.TextField(db_collation="C")),
                ("third_party", models.BooleanField()),
                ("bank_cents", models.BigIntegerField()),
                ("worst_case_cents", models.BigIntegerField()),
                ("covered_cents", models.BigIntegerField()),
                ("uncovered_cents", models.BigIntegerField()),
                ("bank_net_cents", models.BigIntegerField()),
                ("bank_moved_cents", models.BigIntegerField()),
                ("bank_fee_cents", models.BigIntegerField()),
                (
                    "round",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="ledger.round",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
    ]
