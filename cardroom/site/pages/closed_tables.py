"""Marking the tables that did not open in a shift, many at once. It takes two people."""

from collections import Counter
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.urls import path

from audit import log
from cardroom.access.roles import Duty
from cardroom.intake import blind_counts
from cardroom.intake.blind_counts import IdleShift
from cardroom.site.base import FormPage
from cardroom.site.fields import WordsField
from cardroom.site.links import link
from ledger.journal import is_closed
from ledger.rounds.record import HELD


class IdleForm(forms.Form):
    idle = forms.MultipleChoiceField(
        error_messages={
            "required": "Tick the shifts in which a table did not open.",
            "invalid_choice": "A box has been counted since you opened this page. Check again.",
        }
    )
    reason = WordsField(label="This day is closed. Why are the tables marked now?")


def _key(shift: IdleShift) -> str:
    # Ids may hold any printable character, so only a tab can separate them.
    return f"{shift.table}\t{shift.shift}"


class ClosedTables(FormPage):
    duty = write_duty = Duty.COUNT
    title = "Tables that did not open"
    template_name = "cardroom/drop/closed_tables.html"
    form_class = IdleForm

    @cached_property
    def shifts(self) -> dict[str, IdleShift]:
        return {_key(shift): shift for shift in blind_counts.idle_shifts(self.day)}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["idle"].choices = [(key, key) for key in self.shifts]
        if not is_closed(self.day):
            del form.fields["reason"]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows: dict[str, dict[str, Any]] = {}
        for key, idle in self.shifts.items():
            row = rows.setdefault(idle.table, dict.fromkeys(self.room.clock.shifts))
            row[idle.shift] = key, idle
        ticked = self.request.POST.getlist("idle")
        return super().get_context_data(
            day=self.day, is_closed=is_closed(self.day), rows=rows.items(), ticked=ticked, **kwargs
        )

    def save(self, form: IdleForm) -> str:
        reason = form.cleaned_data.get("reason", "")
        with log.writing():
            outcomes = Counter(
                blind_counts.mark_closed(self.shifts[key], by=self.by, reason=reason)
                for key in set(form.cleaned_data["idle"])
            )
        waiting = outcomes.pop(blind_counts.WAITING, 0)
        held, disagreed = outcomes.pop(HELD, 0), outcomes.pop(blind_counts.DISAGREED, 0)
        said = {
            "recorded as closed": outcomes.total(),
            "waiting for a second person to confirm": waiting,
            "waiting for approval": held,
            "set aside, because someone counted money there": disagreed,
        }
        told = ", ".join(f"{number:,} {what}" for what, number in said.items() if number)
        messages.success(self.request, f"Shifts: {told}.")
        return link("count_room", day=self.day)


urlpatterns = [path("count/closed/", ClosedTables.as_view(), name="closed_tables")]
