"""Setting up a room, step by step, through the same forms that change it later."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.urls import path

from audit import log
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.links import link
from games.catalogue import GAMES
from games.errors import Refusal
from ledger.room.definition import parse_room
from ledger.room.spelling import by_number
from ledger.room.store import apply_room, current_room


class FinishForm(forms.Form):
    two_person = forms.BooleanField(
        label="Need a second person's approval for sensitive changes",
        required=False,
        initial=True,
        help_text="Recounts, keyed-in jackpots, withdrawals, and changes to fees, boxes or terms.",
    )


class SetUp(FormPage):
    duty = write_duty = Duty.MANAGE_ROOM
    title = "Set up the room"
    template_name = "cardroom/set_up.html"
    form_class = FinishForm
    submit = "Finish"

    def save(self, form: FinishForm) -> str:
        """`two_person` is turned on last, since every step before it would then need approval."""
        with log.writing():
            described = current_room().room.describe()
            if not described["tables"]:
                raise Refusal("bad_room", "add the room's tables first")
            if form.cleaned_data["two_person"]:
                described["room"]["two_person"] = True
                apply_room(parse_room(described), by=self.by)
        messages.success(self.request, f"{self.room.name} is set up.")
        return link("index")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        alike = defaultdict(list)
        for table, (*_, how) in sorted(self.room.tables.items(), key=lambda t: by_number(t[0])):
            alike[self.room.game_name(how), how.counted, how.boxes].append(table)
        return super().get_context_data(
            shifts=list(self.room.clock.shifts),
            jackpots=list(self.room.jackpots),
            rule_sets=list(self.room.rule_sets),
            games=GAMES.values(),
            tables=sorted(alike.items()),
            people=User.objects.filter(is_active=True).count(),
            **kwargs,
        )


urlpatterns = [path("set-up/", SetUp.as_view(), name="set_up")]
