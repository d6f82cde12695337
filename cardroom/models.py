"""What is kept outside the log: work not yet in the books, witnesses' answers, and alerts."""

from pathlib import Path
from uuid import uuid4

from django.db import models

from cardroom.installation.home import home


class FirstCount(models.Model):
    """A box's first count. It stays out of the log, which the person recounting could read."""

    day = models.DateField("gaming day")
    table = models.TextField()
    shift = models.TextField()
    box = models.TextField()
    amount_cents = models.BigIntegerField()
    pieces = models.JSONField(help_text="Pairs of a denomination in cents and a number of pieces.")
    closed = models.BooleanField(db_default=False, help_text="The table did not open.")
    hours = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    wagers = models.IntegerField(null=True)
    reason = models.TextField(blank=True, help_text="Needed if the day is closed.")
    at = models.DateTimeField(auto_now_add=True)
    by = models.TextField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["day", "table", "shift", "box"], name="one_first_count")
        ]

    def __str__(self) -> str:
        return f"{self.table} {self.box} box, {self.shift} shift"


class Upload(models.Model):
    """A hand history that came through the browser, and how far its import has got."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running", "Importing"
        DONE = "done"
        FAILED = "failed"

    name = models.TextField(help_text="The file's name on its sender's computer.")
    folder = models.UUIDField(default=uuid4)
    size = models.BigIntegerField()
    late_reason = models.TextField(blank=True)
    at = models.DateTimeField(auto_now_add=True)
    by = models.TextField()
    status = models.TextField(choices=Status, default=Status.WAITING, db_index=True)
    attempts = models.SmallIntegerField(default=0)
    percent = models.SmallIntegerField(default=0)
    recorded = models.IntegerField(default=0)
    duplicates = models.IntegerField(default=0)
    held = models.IntegerField(default=0)
    refused = models.IntegerField(default=0)
    refusals = models.JSONField(default=list, help_text="The first few, in words.")
    notes = models.JSONField(default=list, help_text="What was left out of a sheet, or assumed.")
    refused_file = models.TextField(blank=True, help_text="Its name in the upload's folder.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    @property
    def is_finished(self) -> bool:
        return self.status in {self.Status.DONE, self.Status.FAILED}

    @property
    def path(self) -> Path:
        return home() / "uploads" / self.folder.hex / stored_name(self.name)


def stored_name(name: str) -> str:
    """The name to store an upload under. Of the sender's, it keeps the ending that readers need."""
    ending = Path(name).suffix.lower()
    return f"upload{ending if ending[1:].isalnum() and len(ending) <= 8 else ''}"


class Cosignature(models.Model):
    """A checkpoint that a witness cosigned. As a record, it would itself need cosigning."""

    witness = models.TextField(help_text="Its public key.")
    size = models.BigIntegerField("records")
    at = models.DateTimeField("cosigned at", help_text="By the witness's clock.")
    note = models.TextField(help_text="The checkpoint, with the cosignature as its last line.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["witness", "size"], name="cosigned_once")]

    def __str__(self) -> str:
        return f"Cosignature of {self.size:,} records"


class WitnessFailure(models.Model):
    """Why a witness did not cosign when last asked. It is deleted once the witness does."""

    witness = models.TextField(primary_key=True, help_text="Its public key.")
    problem = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.problem


class LastBackup(models.Model):
    """One row: when a backup last ended well. Its record in the log says only that it began."""

    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Backup of {self.at}"


class SentAlert(models.Model):
    """When the room was last told of a trouble. It is deleted once the trouble is over."""

    key = models.TextField(primary_key=True)
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
