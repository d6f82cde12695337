from django.db import migrations, models

# Entries that the tally has already passed. An entry's id is its record's position times 1,024.
TALLY_SO_FAR = """
INSERT INTO ledger_revenuetally
    (day, "table", shift, played, fee_revenue, table_win, progressive_win, jackpot_admin_fees)
SELECT day, "table", shift, played,
    -sum(coalesce(amounts[array_position(accounts, 'fee_revenue')], 0)),
    -sum(coalesce(amounts[array_position(accounts, 'table_win')], 0)),
    -sum(coalesce(amounts[array_position(accounts, 'progressive_win')], 0)),
    -sum(coalesce(amounts[array_position(accounts, 'jackpot_admin_fees')], 0))
FROM ledger_entry
WHERE id < (SELECT max(size) * 1024 FROM ledger_tallycursor)
    AND accounts && ARRAY['fee_revenue', 'table_win', 'progressive_win', 'jackpot_admin_fees']
GROUP BY 1, 2, 3, 4 ORDER BY 1
"""


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0004_request_kinds"),
    ]

    operations = [
        migrations.CreateModel(
            name="RevenueTally",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "day",
                        "table",
                        "shift",
                        "played",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("day", models.DateField(verbose_name="posted on")),
                ("table", models.TextField(db_collation="C")),
                ("shift", models.TextField(blank=True, db_collation="C")),
                (
                    "played",
                    models.DateField(help_text="Earlier than `day` if that gaming day was closed."),
                ),
                ("fee_revenue", models.BigIntegerField()),
                ("table_win", models.BigIntegerField()),
                ("progressive_win", models.BigIntegerField()),
                ("jackpot_admin_fees", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.RunSQL([TALLY_SO_FAR], migrations.RunSQL.noop),
    ]
