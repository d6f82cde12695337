"""Typing a count by denomination, and the blind recount. No page here shows an amount."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from audit.authors import same_person
from cardroom.access.roles import Duty
from cardroom.intake import blind_counts
from cardroom.models import FirstCount
from cardroom.site.base import Page
from cardroom.site.fields import DollarsField, ShiftForm, WordsField
from cardroom.site.links import link
from cardroom.site.pages.drop import BoxPage, being_counted, box_of
from games.money import short_dollars
from ledger.accounts import BOX_NAMES
from ledger.drop.boxes import drops
from ledger.drop.counts import MAX_HOURS, MAX_WAGERS
from ledger.journal import is_closed
from ledger.room.spelling import by_number
from ledger.room.store import schedule
from ledger.rounds.record import DUPLICATE, HELD

DENOMINATIONS = (1000_00, 500_00, 100_00, 50_00, 25_00, 20_00, 10_00, 5_00, 2_50, 1_00, 50, 25)
MAX_PIECES = 1_000_000
MAX_WAITING_SHOWN = 2000


class OtherBoxForm(ShiftForm):
    box = forms.ChoiceField(choices={box: box.capitalize() for box in BOX_NAMES})


class CountRoom(Page):
    duty = Duty.COUNT
    title = "Count"
    template_name = "cardroom/drop/count_room.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        day, begun = self.day, being_counted(self.day)
        uncounted = [box_of(drop) for drop in drops(day, day) if drop.count is None]
        uncounted.sort(key=lambda box: by_number(box.table))
        waiting = FirstCount.objects.filter(closed=False).order_by("at")[:MAX_WAITING_SHOWN]
        marked = FirstCount.objects.filter(closed=True).values_list("day", flat=True)
        return super().get_context_data(
            day=day,
            is_closed=is_closed(day),
            uncounted=[box for box in uncounted if box not in begun],
            waiting=[(first, same_person(first.by, self.by)) for first in waiting],
            days_to_confirm=marked.order_by("day").distinct(),
            form=OtherBoxForm(room=self.room, initial={"day": day}),
            **kwargs,
        )


class PiecesForm(forms.Form):
    other = DollarsField(label="Anything else, in dollars", required=False)
    empty = forms.BooleanField(label="The box is empty", required=False)
    wagers = forms.IntegerField(
        label="Progressive wagers made",
        required=False,
        min_value=0,
        max_value=MAX_WAGERS,
        help_text="From the table's counter, if it has one. Both people must give the same number.",
    )
    hours = forms.DecimalField(
        label="Hours that the table was open",
        required=False,
        min_value=0,
        max_value=MAX_HOURS,
        decimal_places=2,
    )
    reason = WordsField(label="This day is closed. Why is the box counted now?")

    def __init__(self, *args: Any, asks: Mapping[str, bool], **kwargs: Any) -> None:
        """`asks` says which of the fields that only some boxes need are on this form."""
        super().__init__(*args, **kwargs)
        for name, is_asked in asks.items():
            if not is_asked:
                del self.fields[name]
        self.extras = [self[name] for name, is_asked in asks.items() if is_asked]
        for cents in DENOMINATIONS:
            self.fields[f"pieces_{cents}"] = forms.IntegerField(
                label=short_dollars(cents),
                min_value=0,
                max_value=MAX_PIECES,
                required=False,
                widget=forms.TextInput(
                    {"inputmode": "numeric", "autocomplete": "off", "data-cents": cents}
                ),
            )

    def denominations(self) -> list[forms.BoundField]:
        return [self[f"pieces_{cents}"] for cents in DENOMINATIONS]

    def pieces(self) -> dict[int, int]:
        """By cents. What has no line of its own counts as one piece of that value."""
        pieces = Counter({c: self.cleaned_data.get(f"pieces_{c}") or 0 for c in DENOMINATIONS})
        if other := self.cleaned_data.get("other"):
            pieces[other] += 1
        return dict(+pieces)

    def clean(self) -> None:
        if not self.errors and bool(self.pieces()) == self.cleaned_data["empty"]:
            raise forms.ValidationError("Either enter the pieces, or tick “The box is empty”.")


class CountBox(BoxPage):
    duty = Duty.COUNT
    template_name = "cardroom/drop/count_box.html"
    form_class = PiecesForm

    def get_title(self) -> str:
        return f"{'Recount' if self._is_recount() else 'Count'} the {self.box}"

    def _is_recount(self) -> bool:
        first = blind_counts.first_count(self.box)
        return first is not None and not same_person(first.by, self.by)

    def get_form_kwargs(self) -> dict[str, Any]:
        first = blind_counts.first_count(self.box)
        has_reason = first is not None and bool(first.reason) and self._is_recount()
        version, table = schedule().assignment_on(self.box.table, self.day)
        jackpot = schedule().room(version).jackpot_fed(table, self.box.box)
        asks = {
            "wagers": table.counted and jackpot is not None and jackpot.is_progressive,
            "hours": table.counted,
            "reason": is_closed(self.day) and not has_reason,
        }
        return super().get_form_kwargs() | {"asks": asks}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(is_recount=self._is_recount(), **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "discard" in request.POST and self.may_write():
            blind_counts.discard(self.box, by=self.by)
            messages.info(request, f"The first count of the {self.box} is discarded.")
            return redirect(link("count_room", day=self.day))
        return super().post(request, *args, **kwargs)

    def save(self, form: PiecesForm) -> str:
        box, extras = self.box, {field.name: form.cleaned_data[field.name] for field in form.extras}
        outcome = blind_counts.count(box, form.pieces(), by=self.by, **extras)
        level, text = {
            blind_counts.WAITING: (
                messages.INFO,
                "is counted once; another person must recount it",
            ),
            blind_counts.DISAGREED: (messages.ERROR, "gave two different totals. Count it again"),
            HELD: (messages.INFO, "is verified, and now waits for approval"),
            DUPLICATE: (messages.SUCCESS, "holds what was recorded before, which stands"),
        }.get(outcome, (messages.SUCCESS, "is verified and recorded: the two counts agree"))
        messages.add_message(self.request, level, f"The {box} {text}.")
        return link("count_room", day=self.day)


urlpatterns = [
    path("count/", CountRoom.as_view(), name="count_room"),
    path("count/box/", CountBox.as_view(), name="count_box"),
]
