"""The names that stand in the log as its authors. Each must mean one person, for ever."""

import re
import unicodedata

from django.contrib.auth.models import User

from audit.authors import SYSTEM
from games import values
from games.errors import Refusal, quoted
from games.events import MAX_NAME

_DEVICE = re.compile(r"table(?![^\W\d_])")


def device_name(table: str) -> str:
    """The author of what a table's device sends."""
    return f"table:{table}"[:MAX_NAME].rstrip()


def tidy(username: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", username).split())


def find(username: str) -> User | None:
    """The person of this name, whatever its letter case and spacing."""
    wanted = comparable(username)
    # Compared here: PostgreSQL's idea of letter case depends on the database's locale.
    for key, name in User.objects.order_by("pk").values_list("pk", "username"):
        if comparable(name) == wanted:
            return User.objects.get(pk=key)
    return None


def unclaimed(username: str) -> str:
    """Return the name as it will be stored. Refuse one that is taken or reserved."""
    name = values.name(tidy(values.name(username)))
    if not name.isprintable():
        raise values.wrong(username, "a name with no invisible characters")
    if comparable(name) == SYSTEM or _DEVICE.match(name.casefold()):
        message = f"{quoted(name)} could pass for the books themselves or a table; choose another"
        raise Refusal("reserved_name", message)
    if other := find(name):
        raise Refusal("name_taken", f"there is already a person called {quoted(other.username)}")
    return name


def comparable(username: str) -> str:
    """Return a name without letter case and spaces, for comparing it with another."""
    return tidy(username).casefold().replace(" ", "")
