"""Checks on who did something, and on the reason or note that they gave."""

from games import values
from games.errors import Refusal

SYSTEM = "cardroom"
"""The author of the records that the books make by themselves."""


def same_person(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def written(text: str, field: str) -> str:
    """Return a reason, note or explanation without its outer spaces. Refuse a blank one."""
    tidy = values.under(field, values.text, text).strip()
    if not tidy:
        raise Refusal("missing_field", "is blank; write a few words", field=field)
    return tidy
