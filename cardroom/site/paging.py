"""Lists that are read a page at a time and never counted."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest

from cardroom.site.base import Page
from cardroom.site.fields import name_filter

PAGE_ROWS = 50
MAX_POSITION = 2**62


class Batch(NamedTuple):
    """One page. cardroom/parts/pages.html shows its links, which are empty if there is none."""

    rows: list[Any]
    first_page: str
    next_page: str


def newest(rows: QuerySet[Any], request: HttpRequest, size: int = PAGE_ROWS) -> Batch:
    """For a list without filters, which may be one part of its page."""
    before = request.GET.get("before", "")
    if before.isdecimal() and len(before) < 19:
        rows = rows.filter(pk__lt=int(before))
    found = list(rows.order_by("-pk")[: size + 1])
    return _batch(found, size, request, "before", lambda shown: shown[-1].pk)


def _batch(
    found: list[Any],
    size: int,
    request: HttpRequest,
    cursor: str,
    after: Callable[[list[Any]], int],
) -> Batch:
    """`found` has one row more than `size` if the list goes on."""
    rows, query = found[:size], request.GET.copy()
    first_page = f"?{query.urlencode()}" if query.pop(cursor, None) else ""
    if len(found) <= size:
        return Batch(rows, first_page, "")
    query[cursor] = str(after(rows))
    return Batch(rows, first_page, f"?{query.urlencode()}")


class ListPage(Page):
    """A page that is one list, with filters."""

    cursor: ClassVar[str] = "before"
    """The query parameter that leads to the next page."""

    def filters(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    def rows(self, limit: int, **chosen: Any) -> list[Any]:
        raise NotImplementedError

    def next_cursor(self, rows: list[Any], cursor: int | None) -> int:
        return int(rows[-1].position)

    def table_filter(self) -> forms.Field:
        return name_filter("Table", ((table, table) for table in sorted(self.room.tables)))

    def query(self) -> dict[str, str]:
        return {name: self.request.GET.get(name, "") for name in self.request.GET}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = forms.Form(self.query())
        position = forms.IntegerField(
            min_value=0, max_value=MAX_POSITION, required=False, widget=forms.HiddenInput
        )
        form.fields.update({**self.filters(), self.cursor: position})
        found = self.rows(PAGE_ROWS + 1, **form.cleaned_data) if form.is_valid() else []
        cursor = form.cleaned_data.get(self.cursor)
        batch = _batch(
            found, PAGE_ROWS, self.request, self.cursor, lambda rows: self.next_cursor(rows, cursor)
        )
        return super().get_context_data(filters=form, batch=batch, rows=batch.rows, **kwargs)
