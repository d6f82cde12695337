"""Key in a round from video: check it first, then record exactly what was checked."""

import re
from functools import cached_property
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils import timezone

from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.key_in.form import KeyingForm
from cardroom.site.links import link
from cardroom.site.replay.view import Replay
from games.errors import Refusal
from games.parsing import canonical, parse_round
from ledger.models import Clip, OpenRound, Request, Round
from ledger.room.spelling import by_number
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
    def tables(self) -> dict[str, list[str]]:
        """Those that take rounds, each with its rule sets, the newest first."""
        return {
            table: list(dict.fromkeys(named))
            for table, history in self.room.tables.items()
            if (named := [how.rule_set for how in reversed(history) if how.rule_set])
        }

    @cached_property
    def table(self) -> str | None:
        asked = self.request.GET.get("table")
        return asked if asked in self.tables else None

    @cached_property
    def clip(self) -> Clip | None:
        """The drawn video that is being reviewed, if any."""
        asked = self.request.GET.get("clip", "")
        if not re.fullmatch(r"[0-9]{1,18}", asked):
            return None
        return get_object_or_404(Clip, id=asked, table=self.table)

    def get_title(self) -> str:
        return f"Key in a round at {self.table}" if self.table else "Key in a round"

    def get_initial(self) -> dict[str, Any]:
        initial: dict[str, Any] = {}
        if clip := self.clip:
            # Video shows no round numbers, so the clip's number makes them.
            seen = list(clip.rounds().order_by("at").values_list("at", flat=True))
            began = timezone.localtime(seen[-1] if seen else clip.start)
            initial = {"number": f"{clip.id}-{len(seen) + 1}", "at": f"{began:%Y-%m-%dT%H:%M:%S}"}
        return initial | self.request.GET.dict()

    def get_form(self, form_class: Any = None) -> KeyingForm | None:
        return self._form(self.request.POST or None) if self.table else None

    def _form(self, typed: Any) -> KeyingForm:
        table, room = self.table or "", self.room
        played = self.tables[table]
        in_force = room.rule_set_on(table, self.clip.day if self.clip else room.clock.today())
        rule_set = next(
            n for n in (self.request.GET.get("rules"), in_force, *played) if n in played
        )
        rules = room.rule_sets[rule_set]
        form = KeyingForm(typed, table=table, rules=rules, initial=self.get_initial())
        form.fields["number"].widget.attrs["autofocus"] = not typed
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        choices = [
            (table, name if len(played) > 1 else "", self.room.rule_sets[name].game.title)
            for table, played in sorted(self.tables.items(), key=lambda item: by_number(item[0]))
            for name in played
        ]
        return super().get_context_data(choices=choices, clip=self.clip, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.table is None:
            raise Refusal("unknown_table", "choose one of the room's tables first")
        return super().post(request, *args, **kwargs)

    def save(self, form: KeyingForm) -> HttpResponse | str:
        rooms, asked = schedule(), self.request.POST
        # Read back as a file's line would be, so that the same limits hold.
        round_ = parse_round(canonical(form.round(rooms)))
        settlement = settle_alone(round_, rooms.place(round_.table, round_.at).rules)
        if "fill" in asked:
            typed = {name: value for name, value in asked.items() if value}
            form = self._form(form.right_amounts(settlement) | typed)
            if not form.is_valid():
                return self.form_invalid(form)
            round_ = parse_round(canonical(form.round(rooms)))
            settlement = settle_alone(round_, settlement.play.rules)
        prepared = prepare(round_, rooms, Round.Source.KEYED.value)
        seal = sha256(prepared.draft.data).hexdigest()
        summary, is_sample = prepared.booking.summary, prepared.booking.is_sample
        late = is_late(summary.day) and not is_sample
        lacks_reason = late and not form.cleaned_data["reason"]
        if asked.get("record") == seal and not lacks_reason:
            return self._record(prepared, form)
        if asked.get("record") == seal:
            form.add_error("reason", "Write a few words for the person who will approve it.")
        if settlement.needs_meter and not is_sample:
            settlement.play.findings = [f for f in settlement.findings if f.code != "incomplete"]
        context = self.get_context_data(
            form=form,
            replay=Replay(settlement),
            seal=seal,
            is_late=late,
            is_sample=is_sample,
            is_outside=self.clip and not self.clip.start <= round_.at < self.clip.end,
            day=summary.day,
            has_changed=asked.get("record", seal) != seal,
            recorded=Round.objects.filter(table=round_.table, number=summary.number).first(),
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
        if "next" in self.request.POST:
            seated = [f"player_{seat}" for seat in range(1, form.rules.seats + 1)]
            carried = {name: form.cleaned_data[name] for name in (*_CARRIED_OVER, *seated)}
            place = {name: self.request.GET.get(name, "") for name in ("table", "rules", "clip")}
            return link(
                "key_in", **place, number=_following(form.cleaned_data["number"]), **carried
            )
        return link("clip", self.clip.id) if self.clip else link("round", row.position)


def _following(number: str) -> str:
    """`0042` after `0041`, and `A-10` after `A-9`."""
    if not (parts := re.fullmatch(r"(.*?)([0-9]+)", number)):
        return ""
    return parts[1] + str(int(parts[2]) + 1).zfill(len(parts[2]))


urlpatterns = [path("key-in/", KeyIn.as_view(), name="key_in")]
