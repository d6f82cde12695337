"""Key in a round from video: check it first, then record exactly what was checked."""

from functools import cached_property
from hashlib import sha256
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import path, reverse

from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.key_in.form import MAX_ROWS, KeyingForm
from cardroom.site.links import link
from cardroom.site.replay.view import Replay
from games.errors import Refusal
from games.events import MAX_TEXT, SEATS
from games.parsing import canonical, parse_round
from games.rules import Rules
from ledger.models import OpenRound, Request, Round
from ledger.room.store import schedule
from ledger.rounds.prepare import Prepared, prepare
from ledger.rounds.record import DUPLICATE, HELD, is_late, record_rounds
from ledger.rounds.stored import find_round
from ledger.settlement.settle import settle_alone

_CARRIED_OVER = ("at", "dealer", "shoe")


class KeyIn(FormPage):
    duty = write_duty = Duty.RECORD_ROUNDS
    template_name = "cardroom/floor/key_in.html"
    refusal_fields = {"round": "number", "table": "at"}

    @cached_property
    def tables(self) -> dict[str, Rules]:
        """Those that take rounds, each with today's rules or else its first."""
        room, today = self.room, self.room.clock.today()
        return {
            table: room.rule_sets[room.rule_set_on(table, today) or named[0]]
            for table, history in room.tables.items()
            if (named := [how.rule_set for how in history if how.rule_set])
        }

    @cached_property
    def table(self) -> str | None:
        asked = self.request.GET.get("table")
        return asked if asked in self.tables else None

    def get_title(self) -> str:
        return f"Key in a round at {self.table}" if self.table else "Key in a round"

    def get_form(self, form_class: Any = None) -> KeyingForm | None:
        return self._form(self.request.POST or None) if self.table else None

    def _form(self, typed: Any) -> KeyingForm:
        # There is always one backline row to spare.
        filled = {name.rpartition("_")[2] for name in typed or () if typed[name]}
        used = [row for row in range(MAX_ROWS + 1) if str(row) in filled]
        form = KeyingForm(
            typed,
            initial={name: self.request.GET.get(name) for name in ("number", *_CARRIED_OVER)},
            table=self.table or "",
            rooms=schedule(),
            rows=max([SEATS, *used]) + 1,
        )
        form.fields["reason"] = forms.CharField(
            label="Why it is late", max_length=MAX_TEXT, required=False
        )
        form.fields["number"].widget.attrs["autofocus"] = not typed
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tables=sorted(self.tables.items()), **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.table is None:
            raise Refusal("unknown_table", "choose one of the room's tables first")
        return super().post(request, *args, **kwargs)

    def save(self, form: KeyingForm) -> HttpResponse | str:
        rooms, asked = schedule(), self.request.POST
        # Read back as a file's line would be, so that the same limits hold.
        round_ = parse_round(canonical(form.round()))
        settlement = settle_alone(round_, rooms.place(round_.table, round_.at).rules)
        if "fill" in asked:
            typed = {name: value for name, value in asked.items() if value}
            form = self._form(form.right_amounts(settlement) | typed)
            if not form.is_valid():
                return self.form_invalid(form)
            round_ = parse_round(canonical(form.round()))
            settlement = settle_alone(round_, settlement.play.rules)
        prepared = prepare(round_, rooms, Round.Source.KEYED.value)
        seal = sha256(prepared.draft.data).hexdigest()
        late = is_late(prepared.booking.summary.day)
        lacks_reason = late and not form.cleaned_data["reason"]
        if asked.get("record") == seal and not lacks_reason:
            return self._record(prepared, form)
        if asked.get("record") == seal:
            form.add_error("reason", "Write a few words for the person who will approve it.")
        if settlement.needs_meter:
            settlement.play.findings = [f for f in settlement.findings if f.code != "incomplete"]
        context = self.get_context_data(
            form=form,
            replay=Replay(settlement),
            seal=seal,
            is_late=late,
            day=prepared.booking.summary.day,
            has_changed=asked.get("record", seal) != seal,
            recorded=Round.objects.filter(table=round_.table, number=round_.round).first(),
        )
        return self.render_to_response(context)

    def _record(self, prepared: Prepared, form: KeyingForm) -> str:
        summary = prepared.booking.summary
        place = {"table": summary.table, "number": summary.number}
        if OpenRound.objects.filter(**place).exists():
            raise Refusal("conflict", "the table is still playing this round", field="number")
        (outcome,) = record_rounds([prepared], by=self.by, late_reason=form.cleaned_data["reason"])
        if isinstance(outcome, Refusal):
            raise outcome
        if outcome == HELD:
            request = Request.objects.filter(table=summary.table, round=summary.number).latest("pk")
            messages.success(self.request, "The round waits for a second person's approval.")
            return reverse("admin:request", args=[request.position])
        row = find_round(**place)
        news = "was already in the books" if outcome == DUPLICATE else "is recorded"
        messages.success(self.request, f"{row} {news}.")
        if "next" not in self.request.POST:
            return reverse("admin:round", args=[row.position])
        following = (
            str(int(row.number) + 1).zfill(len(row.number)) if row.number.isdecimal() else ""
        )
        carried = {name: form.cleaned_data[name] or "" for name in _CARRIED_OVER}
        return link("key_in", table=row.table, number=following, **carried)


urlpatterns = [path("key-in/", KeyIn.as_view(), name="key_in")]
