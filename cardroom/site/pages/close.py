"""What is still open on a gaming day, and closing it."""

from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.urls import path
from django.utils import timezone

from audit import log
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DayField, WordsField
from cardroom.site.formatting import gaming_day
from cardroom.site.links import link
from ledger import closing, reports
from ledger.drop.boxes import drops
from ledger.journal import is_closed
from ledger.models import ClosedDay
from ledger.records import CloseRecord
from ledger.selectors import earlier_days
from ledger.selectors.days import DropTotals


class CloseForm(forms.Form):
    day = DayField(widget=forms.HiddenInput)
    reason = WordsField(required=False, label="To close all the same, say why")
    sure = forms.BooleanField(label="I have checked this day. Closing it cannot be undone.")


class ClosePage(FormPage):
    duty = Duty.READ_BOOKS
    write_duty = Duty.CLOSE_DAY
    title = "Close the day"
    template_name = "cardroom/drop/close.html"
    form_class = CloseForm

    @cached_property
    def day(self) -> date:
        """The next to close, unless the query names one."""
        return (not self.request.GET.get("day") and closing.earliest_unclosed()) or super().day

    def get_initial(self) -> dict[str, Any]:
        return {"day": self.day}

    def save(self, form: CloseForm) -> str:
        day = form.cleaned_data["day"]
        closing.close_day(day=day, by=self.by, reason=form.cleaned_data["reason"])
        messages.success(self.request, f"{gaming_day(day)} is closed.")
        return link("close", day=day)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        day = self.day
        context = super().get_context_data(day=day, is_closed=is_closed(day), **kwargs)
        context |= {"drop": DropTotals.of(drops(day, day)), "to_close": closing.earliest_unclosed()}
        taken, since = earlier_days.posted_in(day, day), earlier_days.made_to(day)
        for name, changes in (("taken", taken), ("since", since)):
            context |= {name: changes, f"{name}_over": earlier_days.over_and_short(changes)}
        if context["is_closed"]:
            close = ClosedDay.objects.filter(day=day).first()
            record = close and log.get(close.position).read(CloseRecord)
            return context | {"close": close, "record": record, "drop": _as_signed(day)}
        items = [(item, *self._remedy(item.kind)) for item in closing.open_items(day)]
        ends = self.room.clock.end_of(day)
        return context | {
            "items": items,
            "is_blocked": any(item.blocks for item, _, _ in items),
            "runs_until": ends if timezone.now() < ends else None,
        }

    def _remedy(self, kind: str) -> tuple[str, str]:
        """Where an open item is put right."""
        day = self.day
        return {
            "in_play": ("In play", link("rounds_in_play")),
            "not_counted": ("Count", link("drop", day=day, show="uncounted")),
            "unexplained": ("Explain", link("drop", day=day, show="unexplained")),
            "request": ("Decide", link("requests")),
            "slip": ("Slips", link("slips", day=day)),
            "findings": ("Review", link("audit_finding_changelist", day=day, status="open")),
            "funding": ("Jackpots", link("jackpots")),
        }.get(kind, ("", ""))


def _as_signed(day: date) -> DropTotals:
    (report,) = reports.build("drop", reports.Query(day, day))
    rows: list[Any] = list(report.rows)
    return DropTotals(
        **{key: sum(row[key] or 0 for row in rows) for key in ("expected", "counted", "variance")},
        boxes=len(rows),
        opened=sum(row["counted"] is not None for row in rows),
        uncounted=sum(row["status"] == "not counted" for row in rows),
        unexplained=sum(row["explanation"] == "NEEDED" for row in rows),
        count_only=sum(row["expected"] is None for row in rows),
    )


urlpatterns = [path("close/", ClosePage.as_view(), name="close")]
