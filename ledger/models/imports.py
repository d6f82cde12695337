from django.db import models


class UnfinishedImport(models.Model):
    """A file that an import began and has not read to its end. It delays awards, and no more."""

    name = models.TextField(primary_key=True)
    began = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
