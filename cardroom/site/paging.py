"""Newest first, a page at a time, with no count and no offset."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_ROWS = 50


class Batch(NamedTuple):
    """Its links are in cardroom/parts/older.html."""

    rows: list[Any]
    before: int | None
    """Where the next page starts, if there is one."""


def newest(rows: QuerySet[Any], request: HttpRequest, size: int = PAGE_ROWS) -> Batch:
    before = request.GET.get("before", "")
    if before.isdecimal() and len(before) < 19:
        rows = rows.filter(pk__lt=int(before))
    found = list(rows.order_by("-pk")[: size + 1])
    return Batch(found[:size], found[size - 1].pk if len(found) > size else None)
