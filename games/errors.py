"""The one exception for input that cannot be taken."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class Refusal(Exception):  # noqa: N818
    """Input that was not taken. `code` is documented; `message` says what would be right."""

    def __init__(self, code: str, message: str, *, field: str = "") -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.field = field

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def __reduce__(self) -> tuple[Any, ...]:
        return Refusal, (self.code, self.message), {"field": self.field}

    def within(self, path: str) -> "Refusal":
        """The same refusal, with its field placed under `path`."""
        joint = "." if path and self.field and not self.field.startswith("[") else ""
        return Refusal(self.code, self.message, field=f"{path}{joint}{self.field}")


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, for a message."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a very long number"
    text = repr(value[:41]) if isinstance(value, str) else str(value)
    return text if len(text) <= 42 else f"{text[:40]}..."


def printable(text: str) -> str:
    """Users' text with no way to drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def nearest(word: str, valid: Iterable[str]) -> str:
    """The valid word most like `word`."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    return by_folded[get_close_matches(word[:64].casefold(), by_folded, n=1, cutoff=0)[0]]
