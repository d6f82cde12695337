"""Every report: on the page, or as a file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from django import forms
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.urls import path

from cardroom.access.downloads import download
from cardroom.access.roles import Duty, duty_to_read
from cardroom.site.base import Page, refuse
from cardroom.site.fields import DayField
from cardroom.site.formatting import room_time, words
from cardroom.site.links import link
from games.errors import Refusal
from games.events import MAX_NAME
from games.findings import CODES
from ledger import exports, reports
from ledger.exports.values import displayed
from ledger.models import Round
from ledger.room.periods import TO_DATE

MAX_ROWS_SHOWN = 1000
LONG_CELL = 24
FORMATS = {"pdf": "PDF", "xlsx": "Excel", "csv": "CSV", "text": "Text", "json": "JSON"}
_LAYOUTS = {form: layout.label for form, layout in exports.LAYOUTS.items()}
PACKET_TITLE = "The day's packet"
PACKET_SUMMARY = "What an accountant signs: drop, fees, jackpots, findings and the ledger, in one."
_FOR_PROGRAMS = {"ref", "account"}
"""Columns that a file has and the page leaves out."""
_NARROWING = ("table", "player", "group", "as_now")
_GROUPS = {"books": "Books", "jackpots": "Jackpots", "play": "Play"}


class Listed(NamedTuple):
    name: str
    title: str
    summary: str


def _listed() -> dict[str, Listed]:
    packet = Listed(reports.DAY, PACKET_TITLE, PACKET_SUMMARY)
    others = sorted(reports.catalogue().values(), key=lambda definition: definition.title)
    return {r.name: r for r in [packet, *(Listed(d.name, d.title, d.summary) for d in others)]}


class Catalogue(Page):
    duty = Duty.READ_PLAY
    title = "Reports"
    template_name = "cardroom/reports/catalogue.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        groups = {
            label: [r for r in _listed().values() if reports.subject_of(r.name) == subject]
            for subject, label in _GROUPS.items()
            if self.may(duty_to_read(subject))
        }
        return super().get_context_data(day=self.day, groups=groups, **kwargs)


class QueryForm(forms.Form):
    day = DayField(label="From")
    last = DayField(label="To", required=False)
    period = forms.ChoiceField(
        required=False,
        choices={"": "These days", **{unit: f"{unit.title()} to date" for unit in TO_DATE}},
    )
    group = forms.ChoiceField(label="By", required=False)
    table = forms.CharField(
        required=False, max_length=MAX_NAME, widget=forms.TextInput({"size": 6})
    )
    player = forms.CharField(
        required=False, max_length=MAX_NAME, widget=forms.TextInput({"size": 10})
    )
    as_now = forms.BooleanField(label="With changes since the close", required=False)

    def __init__(self, data: Mapping[str, Any], name: str) -> None:
        super().__init__(data)
        self.formats = FORMATS | (_LAYOUTS if name == reports.JOURNAL else {})
        self.fields["format"] = forms.ChoiceField(
            choices=self.formats, required=False, widget=forms.HiddenInput
        )
        definition = reports.catalogue().get(name)
        keys = {column.key for column in definition.columns} if definition else set()
        if definition and definition.groups:
            keys |= {"group", *definition.groups}
            choices = {group: words(group) for group in definition.groups}
            self.fields["group"] = forms.ChoiceField(label="By", choices=choices, required=False)
        for column in {"table", "player", "group"} - keys:
            del self.fields[column]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("day"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "This is before the first day.")

    def query(self) -> reports.Query:
        given = self.cleaned_data
        narrowed = {name: given[name] for name in _NARROWING if name in given}
        last = given["last"] or given["day"]
        first = last if given["period"] else given["day"]
        return reports.Query(first, last, to_date=given["period"], **narrowed)


class ReportPage(Page):
    template_name = "cardroom/reports/report.html"

    def allowed(self) -> bool:
        return self.may(duty_to_read(reports.subject_of(self.kwargs["name"])))

    def get_title(self) -> str:
        return _listed()[self.kwargs["name"]].title

    def get(self, request: HttpRequest, name: str) -> HttpResponseBase:  # type: ignore[override]
        if name not in _listed():
            raise Http404
        form = QueryForm(request.GET.dict() | {"day": request.GET.get("day") or self.day}, name)
        context = {"form": form, "summary": _listed()[name].summary}
        if form.is_valid():
            query, chosen = form.query(), form.cleaned_data["format"]
            try:
                built = reports.build(name, query, chosen)
                if chosen:
                    return self._download(name, built, query, chosen)
                context["tables"] = [_table(report, query) for report in built]
            except Refusal as refusal:
                refuse(form, refusal)
        return self.render_to_response(self.get_context_data(**context))

    def _download(
        self, name: str, built: list[exports.Report], query: reports.Query, chosen: str
    ) -> FileResponse:
        span = str(query.first) if query.first == query.last else f"{query.first}-to-{query.last}"
        span = f"{query.to_date}-to-{span}" if query.to_date else span
        label = (FORMATS | _LAYOUTS)[chosen]
        about = (
            self.get_title(),
            built[0].period.lower(),
            query.table,
            query.player,
            label,
        )
        name, what = f"{name}-{span}.{exports.ending(chosen)}", ", ".join(filter(None, about))
        return download(partial(exports.write, built, chosen), name=name, what=what, by=self.by)


class Cell(NamedTuple):
    text: str
    column: exports.Column
    link: str = ""


def _drawn(cell: Cell) -> tuple[str, str, str]:
    """Its text, CSS class and link. A template unpacks these faster than it looks them up."""
    is_short = len(cell.text) < LONG_CELL
    return cell.text, "num" if cell.column.is_number else "tight" if is_short else "long", cell.link


def _table(report: exports.Report, query: reports.Query) -> dict[str, Any]:
    rows = list(islice(report.rows, MAX_ROWS_SHOWN + 1))
    is_cut, rows = len(rows) > MAX_ROWS_SHOWN, rows[:MAX_ROWS_SHOWN]
    is_one_day = all(row.get("day") == query.first == query.last for row in rows)
    hidden = _FOR_PROGRAMS | {"day"} if is_one_day else _FOR_PROGRAMS
    report = replace(report, rows=rows, columns=[c for c in report.columns if c.key not in hidden])
    texts, total = displayed(report)
    numbers = {row["round"] for row in rows if row.get("round")}
    played = Round.objects.filter(number__in=numbers, table__in={row.get("table") for row in rows})
    rounds = {(t, n): at for t, n, at in played.values_list("table", "number", "position")}
    return {
        "report": report,
        "rows": [
            [_drawn(_cell(row, *pair, rounds)) for pair in zip(report.columns, line, strict=True)]
            for row, line in zip(rows, texts, strict=True)
        ],
        "total": None if is_cut or not total else list(map(Cell, total, report.columns)),
        "is_cut": is_cut,
    }


def _cell(
    row: Mapping[str, Any], column: exports.Column, text: str, rounds: dict[tuple[str, str], int]
) -> Cell:
    """In words where a file has a code, and with a link where it has a reference."""
    if column.key == "round" and (key := (row.get("table", ""), row["round"])) in rounds:
        return Cell(text, column, link("round", rounds[key]))
    if column.key == "code" and "ref" in row:
        return Cell(CODES.get(text, text), column, link("finding", row["ref"]))
    if column.key in {"kind", "status", "wager"}:
        return Cell(words(text), column)
    return Cell(room_time(row[column.key]) if text and column.kind == "time" else text, column)


urlpatterns = [
    path("reports/", Catalogue.as_view(), name="reports"),
    path("reports/<slug:name>/", ReportPage.as_view(), name="report"),
]
