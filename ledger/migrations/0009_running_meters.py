from django.db import migrations, models

# An award used to mark each movement that it took.
FROM_THE_MARKS = """
    INSERT INTO ledger_taking (position, jackpot, at)
    SELECT position, jackpot, at FROM ledger_award WHERE amount_cents > contribution_cents;

    UPDATE ledger_movement AS movement
    SET meter_cents = running.cents, taken_by = CASE WHEN taken_by = position THEN taken_by END
    FROM (
        SELECT id, sum(cents) OVER (PARTITION BY jackpot ORDER BY id) AS cents FROM ledger_movement
    ) AS running
    WHERE running.id = movement.id
"""


class Migration(migrations.Migration):
    dependencies = [("ledger", "0008_retractions")]

    operations = [
        migrations.CreateModel(
            name="Taking",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("jackpot", models.TextField()),
                ("at", models.DateTimeField(help_text="It left what was played later.")),
                (
                    "arrived",
                    models.BigIntegerField(
                        help_text="For a live table: it left, instead, wagers from this "
                        "position on.",
                        null=True,
                    ),
                ),
            ],
            options={"abstract": False, "default_permissions": ("view",)},
        ),
        migrations.RemoveIndex(model_name="movement", name="movement_on_meter"),
        migrations.AddField(
            model_name="movement",
            name="meter_cents",
            field=models.BigIntegerField(
                default=0, help_text="The sum of this and all recorded before it."
            ),
            preserve_default=False,
        ),
        migrations.AlterField(
            model_name="movement",
            name="taken_by",
            field=models.BigIntegerField(help_text="The award whose own payment it is.", null=True),
        ),
        migrations.RunSQL(FROM_THE_MARKS),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(fields=["jackpot", "id"], name="movement_order"),
        ),
    ]
