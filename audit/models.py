from functools import cached_property
from typing import Any

from django.db import models

from audit.envelope import Envelope, unseal
from games.findings import CODES

_TEXT = (
    "CASE WHEN {0}.kind = 'round' THEN {0}.body ELSE audit_record_text({0}.position, {0}.kind, "
    '{0}.key, {0}.day, {0}.day_index, {0}.at, {0}."by", {0}.body) END'
)
BODY = _TEXT.format("audit_record")
"""SQL for a record's exact text. The column alone will not do: see `log.append_alone`."""


class BodyField(models.TextField):  # type: ignore[type-arg]
    """Reads a record's exact text, even from a row that holds it in short."""

    def select_format(self, compiler: Any, sql: str, params: Any) -> tuple[str, Any]:
        table, _, column = sql.rpartition(".")
        return _TEXT.format(table) if column == '"body"' else sql, params

    def deconstruct(self) -> Any:
        # A migration must not call a function that a later one creates.
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.TextField", args, kwargs


class Record(models.Model):
    """One entry of the log. Triggers refuse to change or remove it.

    `body` is the record; the other columns repeat parts of it for searching.
    """

    position = models.BigIntegerField(primary_key=True)
    kind = models.TextField()
    key = models.TextField(null=True, db_collation="C")  # noqa: DJ001 - Many have none.
    day = models.DateField("gaming day", null=True)
    day_index = models.IntegerField(null=True)
    at = models.DateTimeField("recorded at")
    by = models.TextField("recorded by")
    leaf_hash = models.BinaryField()
    body = BodyField()

    class Meta:
        default_permissions = ("view",)
        constraints = [
            models.UniqueConstraint(fields=["key"], name="record_key_once"),
            models.UniqueConstraint(fields=["day", "day_index"], name="record_day_index_once"),
        ]
        indexes = [
            models.Index(
                fields=["kind", "position"],
                condition=~models.Q(kind__in=["round", "events"]),
                name="record_kind",
            )
        ]

    def __str__(self) -> str:
        return f"Record {self.position} ({self.kind})"

    @cached_property
    def envelope(self) -> Envelope:
        return unseal(self.body)


class Checkpoint(models.Model):
    """A signed statement of the log's size and root hash. Triggers refuse to change it."""

    size = models.BigIntegerField("records", primary_key=True)
    at = models.DateTimeField("signed at", help_text="By the server's clock, and not signed.")
    note = models.TextField()

    class Meta:
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"Checkpoint of {self.size:,} records"


class Subtree(models.Model):
    """The cached hash of a block of records. `verify` works it out again and compares."""

    id = models.BigIntegerField(primary_key=True)
    hash = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Subtree {self.id}"


class CachedSeries(models.Model):
    """A line of the latest pin's listing. It is used only while the lines hash to that pin."""

    name = models.TextField(primary_key=True)
    records = models.BigIntegerField()
    first = models.BigIntegerField()
    last = models.BigIntegerField()
    chain = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class BaselinePart(models.Model):
    """Figures for a replay to start from. They are used only while a record holds their hash."""

    use = models.TextField(help_text="The kind of record that holds the hash.")
    baseline = models.BinaryField(help_text="That hash.")
    table = models.TextField(blank=True)
    data = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.table} at the last {self.use}"


class Verification(models.Model):
    """A run of `cardroom verify` that is not in the log, as when the log has lost its end."""

    at = models.DateTimeField("verified at")
    by = models.TextField("verified by")
    size = models.BigIntegerField("records")
    ok = models.BooleanField("passed")
    problems = models.JSONField(default=list, help_text="Sentences, in the order found.")

    class Meta:
        default_permissions = ("view",)
        get_latest_by = "at"

    def __str__(self) -> str:
        return f"{self.size:,} records {'verified' if self.ok else 'failed verification'}"


class Derived(models.Model):
    """A table that `cardroom rebuild` makes again from the log.

    Its primary key must come from the log too, and a foreign key to it needs
    `db_constraint=False`.
    """

    class Meta:
        abstract = True
        default_permissions = ("view",)


def finding_codes() -> dict[str, str]:
    """A function, so that a new code needs no migration."""
    return CODES


class FindingQuerySet(models.QuerySet["Finding"]):
    def open(self) -> "FindingQuerySet":
        return self.filter(models.Q(review__isnull=True) | models.Q(review__status="open"))


class Finding(Derived):
    """A difference between what happened and what should have."""

    ref = models.TextField(primary_key=True, db_collation="C")
    scope = models.TextField(help_text="Which check raised it, and so which may withdraw it.")
    day = models.DateField("gaming day")
    at = models.DateTimeField()
    table = models.TextField()
    round = models.TextField(blank=True, help_text="Blank for a finding of the day.")
    round_position = models.BigIntegerField(null=True)
    dealer = models.TextField(blank=True)
    code = models.TextField(choices=finding_codes)
    message = models.TextField()
    event = models.IntegerField(null=True, help_text="Index into the round's events, from 0.")
    seat = models.SmallIntegerField(null=True)
    player = models.TextField(blank=True)
    owed_cents = models.BigIntegerField(help_text="Owed to the player; by the player if negative.")
    part_paid_cents = models.BigIntegerField(
        default=0,
        db_default=0,
        help_text="Made good so far, and left out of owed_cents, while some is still owed.",
    )

    objects = FindingQuerySet.as_manager()

    class Meta(Derived.Meta):
        indexes = [
            models.Index(fields=["day", "at"], name="finding_day"),
            models.Index(fields=["table", "at"], name="finding_table"),
            models.Index(fields=["round_position"], name="finding_round"),
        ]

    def __str__(self) -> str:
        return self.message

    @property
    def status(self) -> str:
        """Of its review. In a list, `select_related("review")` spares a query for each."""
        return self.review.status if hasattr(self, "review") else Review.Status.OPEN.value


class Review(Derived):
    """Where a finding's review stands. It outlives a finding that a correction withdraws."""

    class Status(models.TextChoices):
        OPEN = "open"
        CONFIRMED = "confirmed"
        MADE_GOOD = "made_good", "Made good"
        DISMISSED = "dismissed"

    finding = models.OneToOneField(
        Finding, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="review"
    )
    status = models.TextField(choices=Status, default=Status.OPEN)
    assignee = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.get_status_display()


class ReviewStep(Derived):
    position = models.BigIntegerField(primary_key=True)
    finding = models.ForeignKey(
        Finding, models.DO_NOTHING, db_constraint=False, related_name="review_steps"
    )
    action = models.TextField()
    assignee = models.TextField(blank=True)
    note = models.TextField(blank=True)
    at = models.DateTimeField()
    by = models.TextField()

    def __str__(self) -> str:
        return f"{self.by}: {self.action}"
