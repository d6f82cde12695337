"""Lists that are read a page at a time and never counted."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_ROWS = 50


class Batch(NamedTuple):
    """One page. cardroom/parts/pages.html shows its links, which are empty if there is none."""

    rows: list[Any]
    first_page: str
    next_page: str


def newest(rows: QuerySet[Any], request: HttpRequest, size: int = PAGE_ROWS) -> Batch:
    """The page of these rows that the request asks for, newest first."""
    before = request.GET.get("before", "")
    if before.isdecimal() and len(before) < 19:
        rows = rows.filter(pk__lt=int(before))
    return batch_of(list(rows.order_by("-pk")[: size + 1]), size, request)


def batch_of(found: list[Any], size: int, request: HttpRequest, skip: int | None = None) -> Batch:
    """Cut `found` to a page. It has one row more than `size` if the list goes on.

    The next page starts `before` the last row's key or, given `skip`, after so many rows.
    """
    rows, query, cursor = found[:size], request.GET.copy(), "before" if skip is None else "skip"
    first_page = f"?{query.urlencode()}" if query.pop(cursor, None) else ""
    if len(found) <= size:
        return Batch(rows, first_page, "")
    query[cursor] = str(rows[-1].pk if skip is None else skip + size)
    return Batch(rows, first_page, f"?{query.urlencode()}")
