"""A filtered list that is read a page at a time and never counted."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms

from cardroom.site.base import Page
from games.events import MAX_NAME

PAGE_SIZE = 50
MAX_POSITION = 2**62


def name_filter(label: str, choices: Iterable[tuple[str, str]] | None = None) -> forms.CharField:
    """With choices it is a menu, which still takes any value that a link may carry."""
    widget: forms.Widget = forms.TextInput({"size": 6, "autocomplete": "off"})
    if choices is not None:
        widget = forms.Select(choices=[("", "Any"), *choices])
    return forms.CharField(label=label, max_length=MAX_NAME, required=False, widget=widget)


def position_field() -> forms.IntegerField:
    return forms.IntegerField(
        min_value=0, max_value=MAX_POSITION, required=False, widget=forms.HiddenInput
    )


class ListPage(Page):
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
        form.fields.update({**self.filters(), self.cursor: position_field()})
        rows = self.rows(PAGE_SIZE + 1, **form.cleaned_data) if form.is_valid() else []
        cursor = form.cleaned_data.get(self.cursor)
        query = self.request.GET.copy()
        query.pop(self.cursor, None)
        first_page = f"?{query.urlencode()}" if cursor else ""
        next_page = ""
        if len(rows) > PAGE_SIZE:
            rows.pop()
            query[self.cursor] = str(self.next_cursor(rows, cursor))
            next_page = f"?{query.urlencode()}"
        return super().get_context_data(
            filters=form, rows=rows, first_page=first_page, next_page=next_page, **kwargs
        )
