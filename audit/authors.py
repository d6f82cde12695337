"""Who did something, and what they wrote about it."""

from games import values
from games.errors import Refusal

SYSTEM = "cardroom"
"""The author of the records that the books make by themselves."""


def same_person(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def written(text: str, field: str) -> str:
    """A reason, note or explanation, which may not be blank."""
    tidy = values.under(field, values.text, text).strip()
    if not tidy:
        raise Refusal("missing_field", "is blank; write a few words", field=field)
    return tidy
