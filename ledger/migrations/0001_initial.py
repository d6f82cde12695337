import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Balance",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "day",
                        "account",
                        "party",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("day", models.DateField()),
                ("account", models.TextField()),
                ("party", models.TextField(blank=True)),
                ("cents", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="ClosedDay",
            fields=[
                (
                    "day",
                    models.DateField(primary_key=True, serialize=False, verbose_name="gaming day"),
                ),
                ("position", models.BigIntegerField()),
                ("at", models.DateTimeField(verbose_name="closed at")),
                ("by", models.TextField(verbose_name="closed by")),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Count",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("day", models.DateField(db_index=True, verbose_name="gaming day")),
                ("table", models.TextField()),
                ("shift", models.TextField()),
                ("at", models.DateTimeField(verbose_name="recorded at")),
                ("by", models.TextField(verbose_name="recorded by")),
                (
                    "box",
                    models.TextField(
                        choices=[
                            ("collection", "Collection"),
                            ("progressive", "Progressive"),
                            ("cash", "Cash"),
                        ]
                    ),
                ),
                ("amount_cents", models.BigIntegerField()),
                (
                    "pieces",
                    models.JSONField(help_text="Number of pieces by denomination in dollars."),
                ),
                ("counted_by", models.TextField()),
                ("verified_by", models.TextField()),
                ("superseded_by", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Deposit",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("jackpot", models.TextField()),
                ("day", models.DateField(verbose_name="gaming day")),
                ("amount_cents", models.BigIntegerField()),
                ("reference", models.TextField()),
                ("by", models.TextField(verbose_name="recorded by")),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Explanation",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("day", models.DateField(db_index=True, verbose_name="gaming day")),
                ("table", models.TextField()),
                ("shift", models.TextField()),
                ("at", models.DateTimeField(verbose_name="recorded at")),
                ("by", models.TextField(verbose_name="recorded by")),
                ("box", models.TextField()),
                ("variance_cents", models.BigIntegerField()),
                ("text", models.TextField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Opening",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "day",
                        "table",
                        "jackpot",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("day", models.DateField()),
                ("table", models.TextField()),
                ("jackpot", models.TextField()),
                ("at", models.DateTimeField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "position",
                    models.BigIntegerField(
                        primary_key=True, serialize=False, verbose_name="number"
                    ),
                ),
                (
                    "kind",
                    models.TextField(
                        choices=[
                            ("late_round", "Late round"),
                            ("void", "Void a round"),
                            ("misread", "Misread card"),
                            ("amend", "Amended round"),
                            ("make_good", "Money made good"),
                            ("adjustment", "Jackpot adjustment"),
                            ("count", "Count"),
                            ("slip", "Table slip"),
                        ]
                    ),
                ),
                ("day", models.DateField(db_index=True, verbose_name="gaming day")),
                ("table", models.TextField(blank=True)),
                ("round", models.TextField(blank=True, db_index=True)),
                ("summary", models.TextField()),
                ("reason", models.TextField()),
                ("at", models.DateTimeField(verbose_name="asked at")),
                ("by", models.TextField(verbose_name="asked by")),
                (
                    "status",
                    models.TextField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                        ],
                        db_index=True,
                        default="waiting",
                    ),
                ),
                (
                    "decision",
                    models.BigIntegerField(
                        help_text="Position of the decision's record.", null=True
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                ("decided_by", models.TextField(blank=True)),
                ("note", models.TextField(blank=True)),
                (
                    "posted_on",
                    models.DateField(help_text="The open day that took the change.", null=True),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="ShiftTally",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "day",
                        "table",
                        "shift",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("day", models.DateField()),
                ("table", models.TextField()),
                ("shift", models.TextField()),
                ("rounds", models.IntegerField()),
                ("fees_due_cents", models.BigIntegerField()),
                ("fees_waived_cents", models.BigIntegerField()),
                ("collection_cents", models.BigIntegerField()),
                ("progressive_cents", models.BigIntegerField()),
                ("cash_cents", models.BigIntegerField()),
                ("contributions_cents", models.BigIntegerField()),
                ("house_win_cents", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Sign",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("jackpot", models.TextField()),
                ("day", models.DateField(db_index=True, verbose_name="gaming day")),
                ("amount_cents", models.BigIntegerField()),
                ("meter_cents", models.BigIntegerField(help_text="The books' meter at that time.")),
                ("note", models.TextField(blank=True)),
                ("at", models.DateTimeField(verbose_name="posted at")),
                ("by", models.TextField(verbose_name="posted by")),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Slip",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("day", models.DateField(db_index=True, verbose_name="gaming day")),
                ("table", models.TextField()),
                ("shift", models.TextField()),
                ("at", models.DateTimeField(verbose_name="recorded at")),
                ("by", models.TextField(verbose_name="recorded by")),
                (
                    "kind",
                    models.TextField(
                        choices=[
                            ("opener", "Opener"),
                            ("fill", "Fill"),
                            ("credit", "Credit"),
                            ("buy_in", "Cash buy-in"),
                            ("closer", "Closer"),
                        ]
                    ),
                ),
                ("number", models.TextField(db_index=True)),
                ("amount_cents", models.BigIntegerField()),
                ("superseded_by", models.BigIntegerField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="TallyCursor",
            fields=[
                ("id", models.SmallIntegerField(primary_key=True, serialize=False)),
                ("size", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="UnfinishedImport",
            fields=[
                ("name", models.TextField(primary_key=True, serialize=False)),
                ("began", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("jackpot", models.TextField()),
                ("table", models.TextField()),
                ("round", models.TextField()),
                ("at", models.DateTimeField()),
                ("day", models.DateField(verbose_name="gaming day")),
                ("posted_on", models.DateField(help_text="Later than `day` if that was closed.")),
                ("amount_cents", models.BigIntegerField()),
                (
                    "contribution_cents",
                    models.BigIntegerField(help_text="The round's own part of the amount."),
                ),
                ("seed_cents", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
                "constraints": [
                    models.UniqueConstraint(fields=("table", "round"), name="award_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("position", models.BigIntegerField()),
                ("round_position", models.BigIntegerField(null=True)),
                ("taken_by", models.BigIntegerField(help_text="Position of the award.", null=True)),
                ("at", models.DateTimeField()),
                ("day", models.DateField(verbose_name="posted on")),
                ("cents", models.BigIntegerField()),
                ("jackpot", models.TextField()),
                (
                    "kind",
                    models.TextField(
                        choices=[
                            ("opening", "Opening amount"),
                            ("contribution", "Contribution"),
                            ("award", "Award"),
                            ("reseed", "Reseed"),
                            ("adjustment", "Adjustment"),
                            ("restored", "Award taken back"),
                        ]
                    ),
                ),
                ("table", models.TextField(blank=True)),
                ("note", models.TextField(blank=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["jackpot", "at"], name="movement_time"),
                    models.Index(fields=["jackpot", "day"], name="movement_day"),
                    models.Index(
                        condition=models.Q(("taken_by", None)),
                        fields=["jackpot"],
                        name="movement_on_meter",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OpenRound",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                ("table", models.TextField(db_collation="C")),
                ("number", models.TextField(db_collation="C", verbose_name="round")),
                ("at", models.DateTimeField(verbose_name="began")),
                ("day", models.DateField(verbose_name="gaming day")),
                ("dealer", models.TextField(blank=True)),
                ("opened_at", models.DateTimeField(help_text="When its first events arrived.")),
            ],
            options={
                "verbose_name": "round in play",
                "verbose_name_plural": "rounds in play",
                "abstract": False,
                "default_permissions": ("view",),
                "constraints": [
                    models.UniqueConstraint(fields=("table", "number"), name="open_round_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("position", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "corrected_by",
                    models.BigIntegerField(
                        help_text="The latest correction's position.", null=True
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="began")),
                ("day", models.DateField(verbose_name="gaming day")),
                ("table", models.TextField(db_collation="C")),
                ("number", models.TextField(db_collation="C", verbose_name="round")),
                ("shift", models.TextField()),
                ("dealer", models.TextField(blank=True, db_collation="C")),
                ("shoe", models.TextField(blank=True)),
                (
                    "source",
                    models.TextField(
                        choices=[
                            ("file", "Imported"),
                            ("live", "From the table"),
                            ("keyed", "Keyed in"),
                        ]
                    ),
                ),
                ("game", models.TextField()),
                ("rule_set", models.TextField()),
                (
                    "room_version",
                    models.BigIntegerField(help_text="Position of the room record with its rules."),
                ),
                (
                    "status",
                    models.TextField(
                        choices=[
                            ("settled", "Settled"),
                            ("void", "Void"),
                            ("incomplete", "Incomplete"),
                            ("awaiting_award", "Awaiting its jackpot"),
                        ]
                    ),
                ),
                (
                    "players",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(db_collation="C"), size=None
                    ),
                ),
                (
                    "bank_player",
                    models.TextField(blank=True, db_collation="C", verbose_name="player-dealer"),
                ),
                ("bank_seat", models.SmallIntegerField(null=True)),
                ("third_party", models.BooleanField()),
                ("bank_cents", models.BigIntegerField(help_text="What the player-dealer put up.")),
                ("worst_case_cents", models.BigIntegerField()),
                ("wagered_cents", models.BigIntegerField()),
                ("covered_cents", models.BigIntegerField()),
                ("uncovered_cents", models.BigIntegerField()),
                (
                    "bank_net_cents",
                    models.BigIntegerField(help_text="What the bank should have won."),
                ),
                ("bank_moved_cents", models.BigIntegerField(help_text="What the bank did win.")),
                ("bank_fee_cents", models.BigIntegerField()),
                ("fees_due_cents", models.BigIntegerField()),
                ("fees_waived_cents", models.BigIntegerField()),
                ("fees_collected_cents", models.BigIntegerField()),
                ("payouts_computed", models.BooleanField()),
                ("fees_computed", models.BooleanField()),
                ("jackpot", models.TextField(blank=True)),
                (
                    "meter_cents",
                    models.BigIntegerField(help_text="What a live meter showed.", null=True),
                ),
                ("contribution_cents", models.BigIntegerField()),
                ("cards", models.TextField(blank=True)),
                ("seating", models.TextField(blank=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["table", "at"], name="round_table"),
                    models.Index(fields=["day"], name="round_day"),
                    models.Index(fields=["dealer"], name="round_dealer"),
                    django.contrib.postgres.indexes.GinIndex(
                        fields=["players"], name="round_players"
                    ),
                    models.Index(
                        condition=models.Q(("corrected_by__isnull", False)),
                        fields=["corrected_by"],
                        name="round_corrected",
                    ),
                    models.Index(
                        condition=models.Q(("status", "awaiting_award")),
                        fields=["at"],
                        name="round_awaiting",
                    ),
                    models.Index(
                        condition=models.Q(("meter_cents__isnull", False)),
                        fields=["jackpot", "at"],
                        name="round_metered",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("number", "table"), name="round_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="BigWin",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("day", models.DateField(verbose_name="gaming day")),
                ("posted_on", models.DateField(help_text="Later than `day` if that was closed.")),
                ("player", models.TextField(blank=True)),
                ("seat", models.SmallIntegerField()),
                ("wager", models.TextField()),
                ("stake_cents", models.BigIntegerField()),
                ("won_cents", models.BigIntegerField()),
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
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("position", models.BigIntegerField(help_text="The record that made it.")),
                ("reverses", models.BigIntegerField(null=True)),
                ("day", models.DateField(verbose_name="posted on")),
                (
                    "played",
                    models.DateField(help_text="Earlier than `day` if that gaming day was closed."),
                ),
                ("kind", models.TextField()),
                ("table", models.TextField(blank=True, db_collation="C")),
                ("shift", models.TextField(blank=True)),
                ("rounds", models.SmallIntegerField(default=0)),
                ("fees_due_cents", models.BigIntegerField(default=0)),
                ("fees_waived_cents", models.BigIntegerField(default=0)),
                (
                    "accounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), size=None
                    ),
                ),
                (
                    "parties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), size=None
                    ),
                ),
                (
                    "amounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="entries",
                        to="ledger.round",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "entries",
                "abstract": False,
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["played", "table"], name="entry_table"),
                    models.Index(
                        condition=models.Q(("day", models.F("played")), _negated=True),
                        fields=["day"],
                        name="entry_late",
                    ),
                ],
            },
        ),
    ]
