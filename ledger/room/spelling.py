"""Recognises an id or a name after a spreadsheet or a typist has reshaped it."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from games.errors import Refusal, quoted

_ACCENTS = re.compile("[\u0300-\u036f]")
_AS_MONEY = re.compile(r"\$?([0-9][0-9,]*)\.00")
_SURNAME_FIRST = re.compile(r"([^,\d]+) , ([^,\d]+)")
_PART = re.compile(r"[^\W\d_]+|\d+|[^\w\s#./-]")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Drop case, accents, leading zeros and separators: `F-077` and `f77` are both `f 77`."""
    if number := _AS_MONEY.fullmatch(text):  # The whole sheet was formatted with cents.
        text = number[1].replace(",", "")
    folded = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()
    return " ".join(part.lstrip("0") or "0" for part in _PART.findall(folded)) or folded


def plain_name(name: str) -> str:
    """Like `plain`, and `Ruiz, Jose` is `jose ruiz`. With no comma, Lee Kim is not Kim Lee."""
    text = plain(name)
    turned = _SURNAME_FIRST.fullmatch(text)
    return f"{turned[2]} {turned[1]}" if turned else text


def by_number(name: str) -> str:
    """A sort key that puts PK2 before PK10."""
    return re.sub("[0-9]+", lambda number: number[0].zfill(12), name)


def spelled_as(text: str, names: Collection[str]) -> str | None:
    """Return the one of `names` that the text means, or None if it could be none or several."""
    if text in names:
        return text
    for fold in (str.casefold, plain):
        wanted = fold(text)
        if found := {name for name in names if fold(name) == wanted}:
            return found.pop() if len(found) == 1 else None
    return None


def unknown_table(table: str, tables: Collection[str]) -> Refusal:
    """Suggest only another spelling of the same table. P1 is one key from P11, and is not it."""
    meant = spelled_as(table, tables)
    hint = f"write it as {quoted(meant)}" if meant else "check it, or add the table there"
    message = f"{quoted(table)} is not a table in the room file; {hint}"
    return Refusal("unknown_table", message, field="table")
