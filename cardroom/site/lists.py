"""Read-only ModelAdmins. Each filters with its API route's FilterSet, and none counts its rows."""

from collections.abc import Callable
from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path
from django.utils.html import format_html
from django_filters import FilterSet
from unfold.admin import ModelAdmin
from unfold.views import ChangeList

from cardroom.access.roles import Duty, may
from cardroom.site import formatting, paging
from cardroom.site.base import Page
from cardroom.site.fields import DayField
from ledger.room.spelling import by_number
from ledger.room.store import current_room

NEWEST_FIRST = ("-pk",)
MAX_POSITION = 2**62


class FilteredList(ChangeList):  # type: ignore[misc]
    """One request's rows. `chosen` has its filters' values, and `start` its place in the list."""

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> Any:
        self.request, listed = request, self.model_admin
        # An offset gets slower with each page, so only a list in another order uses one.
        self.is_by_key = listed.ordering == NEWEST_FIRST
        cursor = "before" if self.is_by_key else "skip"
        filterset = listed.filterset_class(listed.query(request), self.root_queryset)
        self.filters = _for_people(filterset.form, listed.filters_shown)
        self.filters.fields[cursor] = forms.IntegerField(
            min_value=0, max_value=MAX_POSITION, required=False, widget=forms.HiddenInput
        )
        is_valid, self.chosen = self.filters.is_valid(), self.filters.cleaned_data
        self.start = self.chosen.pop(cursor, None)
        found = filterset.qs if is_valid else self.root_queryset.none()
        if self.is_by_key and self.start is not None:
            found = found.filter(pk__lt=self.start)
        return listed.get_search_results(request, found, self.query)[0]

    def get_results(self, request: HttpRequest) -> None:
        size, skip = paging.PAGE_ROWS, None if self.is_by_key else self.start or 0
        self.batch = paging.batch_of(self.model_admin.read(self, size + 1), size, request, skip)
        self.result_list = self.batch.rows
        # When these two are equal, Unfold shows no total.
        self.result_count = self.full_result_count = len(self.result_list)


def _for_people(form: forms.Form, shown: tuple[str, ...]) -> forms.Form:
    """Give a FilterSet's form menus and date pickers. Other filters show only while in use."""
    room = current_room().room
    tables = sorted(room.tables, key=by_number)
    menus = {"table": tables, "shift": room.clock.shifts, "jackpot": room.jackpots}
    form.order_fields(shown)
    for name, field in form.fields.items():
        given, field.help_text = form.data.get(name, ""), ""
        if name not in shown and not given:
            field.widget = forms.HiddenInput()
        elif name in menus:
            options = dict.fromkeys(["", *menus[name], given])
            field.widget = forms.Select(choices=[(one, one or "Any") for one in options])
        elif isinstance(field, forms.DateField):
            form.fields[name] = DayField(label=field.label, required=False)
        elif isinstance(field, forms.NullBooleanField):
            field.widget = forms.Select(choices=[("", "Any"), ("true", "Yes"), ("false", "No")])
        elif isinstance(field, forms.CharField):
            field.widget.attrs |= {"size": 6, "autocomplete": "off"}
    return form


class ListAdmin(ModelAdmin):  # type: ignore[misc]
    """A list and nothing else: it has no pages to add, change or delete a row."""

    duty: ClassVar[Duty]
    title: ClassVar[str]
    filterset_class: ClassVar[type[FilterSet]]
    filters_shown: ClassVar[tuple[str, ...]]
    empty = "Nothing is recorded that matches."
    ordering: tuple[str, ...] = NEWEST_FIRST
    actions = list_display_links = None
    sortable_by = ()
    change_list_template = "cardroom/list.html"

    def query(self, request: HttpRequest) -> dict[str, str]:
        """The filters that the request asks for."""
        return {name: request.GET.get(name, "") for name in request.GET}

    def read(self, page: FilteredList, limit: int) -> list[Any]:
        """Fetch the page's rows. Override it to fetch what their columns need in the same go."""
        skip = 0 if page.is_by_key else page.start or 0
        return list(page.queryset[skip : skip + limit])

    def get_search_results(
        self, request: HttpRequest, rows: QuerySet[Any], term: str
    ) -> tuple[QuerySet[Any], bool]:
        """Each of `search_fields` is a lookup for the whole term, since an id may hold a space."""
        lookups = dict.fromkeys(self.search_fields, term.strip()) if term.strip() else {}
        return rows.filter(Q(**lookups, _connector=Q.OR)), False

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[FilteredList]:
        return FilteredList

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return may(request.user, self.duty)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_module_permission = has_add_permission

    def view(self) -> Callable[..., HttpResponseBase]:
        return _ListPage.as_view(duty=self.duty, model_admin=self)

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}_changelist"
        return [path("", self.view(), name=name)]


class _ListPage(Page):
    """Gives a list what every page has: the check of its duty, and the room's time zone."""

    model_admin: Any = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        # With `opts`, Unfold would head the page with the model's name.
        context = {"title": self.model_admin.title, "opts": None}
        return self.model_admin.changelist_view(request, context)


def _column(field: str, label: str, show: Callable[[Any], str]) -> Callable[[Any], str]:
    @admin.display(description=label)
    def column(row: Any) -> str:
        return show(getattr(row, field))

    column.__name__ = field  # The cell's CSS class, by which cents are aligned right.
    return column


def money_column(field: str, label: str) -> Callable[[Any], str]:
    return _column(field, label, formatting.dollars)


def day_column(field: str = "day", label: str = "Gaming day") -> Callable[[Any], str]:
    return _column(field, label, formatting.gaming_day)


def time_column(field: str, label: str) -> Callable[[Any], str]:
    return _column(field, label, formatting.room_time)


def anchor(url: str, text: object) -> str:
    return format_html('<a href="{}">{}</a>', url, text) if url else str(text)


def badge(text: str, tone: str = "") -> str:
    return format_html('<span class="cr-badge {}">{}</span>', tone, text)
