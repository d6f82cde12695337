"""A day's slips of the house-banked tables, and typing one in."""

from typing import Any

from django import forms
from django.contrib import messages
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DollarsField, ShiftForm, WordsField
from cardroom.site.links import link
from games.errors import Refusal
from games.events import MAX_NAME
from ledger.drop import table_slips
from ledger.journal import is_closed
from ledger.models import Slip
from ledger.room.definition import Room
from ledger.rounds.record import DUPLICATE, HELD

SLIP_REASON = "Reason, if it changes a closed day or a recorded slip"


class SlipForm(ShiftForm):
    kind = forms.ChoiceField(choices=Slip.Kind.choices)
    number = forms.CharField(label="Slip number", max_length=MAX_NAME)
    amount = DollarsField()
    reason = WordsField(
        required=False,
        label=SLIP_REASON,
        help_text="Such a slip waits for a second person's approval.",
    )

    def tables(self, room: Room) -> list[str]:
        return [
            table
            for table, assignments in room.tables.items()
            if any(map(room.is_house_banked, assignments))
        ]


class SlipsPage(FormPage):
    duty = Duty.READ_BOOKS
    write_duty = Duty.COUNT
    title = "Slips"
    template_name = "cardroom/drop/slips.html"
    form_class = SlipForm

    def get_form_kwargs(self) -> dict[str, Any]:
        kept = {name: self.request.GET.get(name) for name in ("table", "shift", "kind")}
        return super().get_form_kwargs() | {"room": self.room, "initial": kept | {"day": self.day}}

    def save(self, form: SlipForm) -> str:
        given = form.cleaned_data
        place = {name: given[name] for name in ("day", "table", "shift", "kind")}
        slip = table_slips.TableSlip(**place, number=given["number"], amount_cents=given["amount"])
        (outcome,) = table_slips.record_slips([slip], by=self.by, reason=given["reason"])
        if isinstance(outcome, Refusal):
            raise outcome
        news = {HELD: "waits for approval", DUPLICATE: "was already recorded"}
        messages.success(self.request, f"Slip {slip.number} {news.get(outcome, 'is recorded')}.")
        return link("slips", **place)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            day=self.day,
            is_closed=is_closed(self.day),
            slips=Slip.objects.filter(day=self.day).order_by("table", "position"),
            gaps=table_slips.missing(self.day, self.day),
            **kwargs,
        )


urlpatterns = [path("slips/", SlipsPage.as_view(), name="slips")]
