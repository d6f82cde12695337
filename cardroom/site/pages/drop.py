"""A day's boxes against what went into them, and one box with what may explain it."""

from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.intake.blind_counts import Box, first_count
from cardroom.models import FirstCount
from cardroom.site.base import FormPage, Page
from cardroom.site.fields import WordsField
from cardroom.site.formatting import gaming_day
from cardroom.site.links import link
from games import values
from games.money import parse_cents, short_dollars
from ledger.drop import counted_boxes, counts
from ledger.drop.boxes import Drop, drops, leads
from ledger.drop.withdrawals import ask_withdrawal
from ledger.journal import is_closed
from ledger.models import Count, Explanation
from ledger.reports.leads import compared_boxes
from ledger.room.spelling import by_number
from ledger.room.store import schedule
from ledger.room.tables import box_name
from ledger.selectors.days import DropTotals

BOXES_A_PAGE = 150

_FILTERS: dict[str, tuple[str, Callable[[Drop], bool]]] = {
    "": ("All boxes", lambda drop: True),
    "uncounted": ("Not counted", lambda drop: drop.count is None),
    "variance": ("Over or short", lambda drop: bool(drop.variance)),
    "unexplained": ("To explain", lambda drop: drop.needs_explanation),
}


def box_of(drop: Drop) -> Box:
    return Box(drop.day, drop.table, drop.shift, drop.box)


def being_counted(day: date) -> set[Box]:
    """The boxes that await a blind recount. Pages hide their figures from the verifier."""
    return set(map(Box._make, FirstCount.objects.filter(day=day).values_list(*Box._fields)))


class BoxPage(FormPage):
    """About the box in the query."""

    duty = Duty.READ_BOOKS
    write_duty = Duty.COUNT

    @cached_property
    def box(self) -> Box:
        query = self.request.GET
        table, shift = (values.name(query.get(name, "")) for name in ("table", "shift"))
        kind = box_name(query.get("box", ""))
        return Box(self.day, *schedule().spelled(table, shift, self.day), kind)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        known = {"box": self.box, "day": self.day, "is_closed": is_closed(self.day)}
        return super().get_context_data(first=first_count(self.box), **known, **kwargs)


class DropPage(Page):
    duty = Duty.READ_BOOKS
    title = "Drop"
    template_name = "cardroom/drop/day.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        boxes, blind = drops(self.day, self.day), being_counted(self.day)
        boxes.sort(key=lambda drop: by_number(drop.table))
        show = self.request.GET.get("show", "")
        show = show if show in _FILTERS else ""
        rows = [(drop, box_of(drop) in blind) for drop in filter(_FILTERS[show][1], boxes)]
        return super().get_context_data(
            day=self.day,
            is_closed=is_closed(self.day),
            rows=Paginator(rows, BOXES_A_PAGE).get_page(self.request.GET.get("page")),
            totals=DropTotals.of(drop for drop, is_blind in rows if not is_blind),
            any_blind=any(is_blind for _, is_blind in rows),
            show=show,
            filters=[
                (key, label, sum(map(test, boxes))) for key, (label, test) in _FILTERS.items()
            ],
            **kwargs,
        )


class ExplanationForm(forms.Form):
    explanation = WordsField(label="What happened?")


class BoxDetail(BoxPage):
    template_name = "cardroom/drop/box.html"
    form_class = ExplanationForm
    submit = "Record the explanation"

    def get_title(self) -> str:
        return str(self.box)

    def save(self, form: ExplanationForm) -> str:
        counts.explain(**self.box._asdict(), text=form.cleaned_data["explanation"], by=self.by)
        messages.success(self.request, f"The variance of the {self.box} is explained.")
        return link("drop", day=self.day)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        box, place = self.box, self.box._asdict()
        unused = Drop(**place, threshold=self.room.variance_threshold_cents)
        drop = next((d for d in drops(box.day, box.day, box.table) if box_of(d) == box), unused)
        history = Count.objects.filter(**place).order_by("-position")
        compared = compared_boxes(box.day, box.day, table=box.table, shift=box.shift)
        return super().get_context_data(
            drop=drop,
            lead=next((one for one in compared if one.box == box.box), None),
            booked=counted_boxes.jackpot_shares(drop.count, schedule()),
            leads=list(leads(drop)),
            counts=[(count, _pieces(count)) for count in history],
            explanations=Explanation.objects.filter(**place).order_by("-position"),
            **kwargs,
        )


class WithdrawalForm(forms.Form):
    reason = WordsField(help_text="The box will need a new count. The old ones stay readable.")


class WithdrawCount(BoxPage):
    duty = Duty.COUNT
    form_class = WithdrawalForm
    submit = "Ask for approval"

    def get_title(self) -> str:
        return f"Withdraw the count of the {self.box} of {gaming_day(self.day)}"

    def save(self, form: WithdrawalForm) -> str:
        asked = ask_withdrawal(**self.box._asdict(), **form.cleaned_data, by=self.by)
        messages.success(self.request, "The withdrawal waits for a second person's approval.")
        return link("request", asked.position)


def _pieces(count: Count) -> str:
    largest_first = sorted(((parse_cents(v), n) for v, n in count.pieces.items()), reverse=True)
    times = "\N{MULTIPLICATION SIGN}"
    return ", ".join(f"{number:,} {times} {short_dollars(c)}" for c, number in largest_first)


urlpatterns = [
    path("drop/", DropPage.as_view(), name="drop"),
    path("drop/box/", BoxDetail.as_view(), name="box"),
    path("drop/box/withdraw/", WithdrawCount.as_view(), name="withdraw_count"),
]
