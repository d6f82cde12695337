"""Django's command, held to the rules for names and made to leave a record."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.signals import pre_save

from audit import log
from audit.projection import record
from cardroom.access import usernames
from cardroom.access.records import PersonRecord
from cardroom.access.roles import Role
from cardroom.cli import terminal


class Command(createsuperuser.Command):
    help = "Add an administrator. `cardroom user add` adds people of any role."

    def handle(self, *args: Any, **options: Any) -> None:
        # The stock command has no hook between its last prompt and the insert but this signal.
        pre_save.connect(_admit, sender=User)
        try:
            with transaction.atomic():
                super().handle(*args, **options)
        finally:
            pre_save.disconnect(_admit, sender=User)


def _admit(instance: User, **_: Any) -> None:
    with log.writing():
        instance.username = usernames.unclaimed(instance.username)
        added = PersonRecord(action="add", user=instance.username, roles=(Role.ADMINISTRATOR,))
        record(added, by=terminal.login())
