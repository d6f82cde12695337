"""The books row by row: ledger entries, counts, slips and jackpot awards."""

from typing import Any

from django.contrib import admin
from django.db.models import F
from django.template.loader import render_to_string

from cardroom.access.roles import Duty
from cardroom.site.formatting import words
from cardroom.site.links import link
from cardroom.site.lists import (
    FilteredList,
    ListAdmin,
    anchor,
    badge,
    day_column,
    money_column,
    time_column,
)
from ledger import models
from ledger.selectors import filters

_AMOUNT, _RECORDED = money_column("amount_cents", "Amount"), time_column("at", "Recorded")
_DAY = day_column()


@admin.display(description="")
def superseded(row: models.Count | models.Slip) -> str:
    return badge("Superseded" if row.superseded_by else "Current")


@admin.register(models.Entry)
class EntryAdmin(ListAdmin):
    duty = Duty.READ_BOOKS
    title = "Ledger entries"
    filterset_class = filters.EntryFilter
    filters_shown = ("played", "table", "shift", "account", "party")
    search_fields = ("round__number",)
    search_help_text = "Round number"
    list_display = (
        day_column("played", "Played"),
        day_column("day", "Posted on"),
        "table",
        "shift",
        "what",
        "debits_and_credits",
    )

    def read(self, page: FilteredList, limit: int) -> list[Any]:
        # `+ 0` makes PostgreSQL use the filter's index, and not walk back through every entry.
        order = (F("id") + 0).desc() if page.chosen.get("played") or page.query else "-id"
        return list(page.queryset.order_by(order)[:limit])

    def what(self, row: models.Entry) -> str:
        kind = words(row.kind) + (", reversed" if row.reverses else "")
        return anchor(link("round", row.round_id) if row.round_id else "", kind)

    def debits_and_credits(self, row: models.Entry) -> str:
        return render_to_string("cardroom/parts/postings.html", {"entry": row})


@admin.register(models.Count)
class CountAdmin(ListAdmin):
    duty = Duty.READ_BOOKS
    title = "Counts"
    filterset_class = filters.CountFilter
    filters_shown = ("day", "table", "shift", "box", "current")
    search_fields = ("counted_by__icontains", "verified_by__icontains")
    search_help_text = "Who counted or verified"
    list_display = (_DAY, "place", _AMOUNT, "counted_by", "verified_by", _RECORDED, superseded)

    @admin.display(description="Box")
    def place(self, row: models.Count) -> str:
        url = link("box", day=row.day, table=row.table, shift=row.shift, box=row.box)
        return anchor(url, f"{row.table} {row.box}, {row.shift} shift")


@admin.register(models.Slip)
class SlipAdmin(ListAdmin):
    duty = Duty.READ_BOOKS
    title = "All slips"
    filterset_class = filters.SlipFilter
    filters_shown = ("day", "table", "shift", "kind", "current")
    search_fields = ("number",)
    search_help_text = "Slip number"
    list_display = (_DAY, "table", "shift", "kind", "number", _AMOUNT, _RECORDED, "by", superseded)


@admin.register(models.Award)
class AwardAdmin(ListAdmin):
    duty = Duty.READ_JACKPOTS
    title = "Jackpot awards"
    filterset_class = filters.JackpotFilter
    filters_shown = ("jackpot", "day_from", "day_to")
    search_fields = ("round", "table")
    search_help_text = "Round number or table"
    list_display = (_DAY, "jackpot", "won_in", _AMOUNT, money_column("seed_cents", "Reseed"))

    def won_in(self, row: models.Award) -> str:
        url = link("ledger_round_changelist", table=row.table, q=row.round)
        return anchor(url, f"{row.table} round {row.round}")
