from django.db import models


class UnfinishedImport(models.Model):
    """A file that an import has not read to its end. Jackpot awards wait for it."""

    name = models.TextField(primary_key=True)
    began = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
