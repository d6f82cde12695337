"""Tokens and players' names. They stay out of the log, from which nothing can be erased."""

from django.conf import settings
from django.db import models


class Token(models.Model):
    """A key to the API, held by a table's device or by a person. Only its hash is kept."""

    id = models.TextField(primary_key=True, help_text="Public: it names the token in the trail.")
    digest = models.TextField(unique=True, db_collation="C")
    table = models.TextField(blank=True, help_text="Blank for a person's token.")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="tokens"
    )
    issued_at = models.DateTimeField()
    issued_by = models.TextField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=models.Q(table="") ^ models.Q(user=None), name="token_has_one_holder"
            )
        ]

    def __str__(self) -> str:
        return f"Token {self.id}"

    @property
    def holder(self) -> str:
        return self.user.username if self.user else f"table {self.table}"


class PlayerName(models.Model):
    player = models.TextField(primary_key=True)
    name = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
