from django.db import models

from audit.models import Derived
from ledger.models.rounds import Round


class Draw(Derived):
    """One random choice of tables and times for surveillance to review."""

    position = models.BigIntegerField("number", primary_key=True)
    first = models.DateField()
    last = models.DateField()
    minutes = models.SmallIntegerField(help_text="The length of each clip.")
    seed = models.TextField()
    seed_given = models.BooleanField(help_text="A person chose the seed, not the server.")
    population = models.IntegerField(help_text="How many clips could have been drawn.")
    at = models.DateTimeField("drawn at")
    by = models.TextField("drawn by")

    def __str__(self) -> str:
        return f"Draw {self.position}"


class Clip(Derived):
    """A stretch of one table's video, to be reviewed round by round."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        REVIEWED = "reviewed"
        NO_PLAY = "no_play", "No play"
        NO_VIDEO = "no_video", "No video"

    id = models.BigIntegerField(primary_key=True)
    draw = models.ForeignKey(Draw, models.DO_NOTHING, db_constraint=False, related_name="clips")
    day = models.DateField("gaming day", db_index=True)
    table = models.TextField(db_collation="C")
    start = models.DateTimeField()
    end = models.DateTimeField()
    status = models.TextField(choices=Status, default=Status.WAITING)
    marked_by = models.TextField(blank=True)
    note = models.TextField(blank=True)

    class Meta(Derived.Meta):
        indexes = [models.Index(fields=["table", "start"], name="clip_table")]

    def __str__(self) -> str:
        return f"Clip {self.id} of {self.table}"

    def rounds(self) -> models.QuerySet[Round]:
        """The samples that began in it."""
        began = {"at__gte": self.start, "at__lt": self.end}
        return Round.objects.filter(sample=True, table=self.table, **began)
