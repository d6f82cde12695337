"""The first screen: one gaming day at a glance or, in empty books, what to do first."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest
from django.urls import path

from audit import log, verdicts
from cardroom.access.readable import readable_requests
from cardroom.access.roles import Duty
from cardroom.demo.loading import SAMPLE
from cardroom.files.text import MAX_TEXT_BYTES, read_text
from cardroom.site.base import FormPage, Page, room_if_any
from cardroom.site.charts import Chart, bar_chart
from cardroom.site.fields import UploadField
from cardroom.site.formatting import thousands
from cardroom.site.links import link
from cardroom.site.revenue_panel import revenue_panel
from cardroom.site.temporary_uploads import on_disk
from cardroom.witnesses.selectors import standings
from games.errors import Refusal
from games.money import dollars
from ledger import closing
from ledger.drop.boxes import drops
from ledger.journal import is_closed
from ledger.models import Request, ShiftTally
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room
from ledger.selectors import days as figures
from ledger.selectors.jackpots import standing

MOST_WAITING = 1000


class RoomFileForm(forms.Form):
    file = UploadField(label="Room file", max_bytes=MAX_TEXT_BYTES, endings=".toml")


class Dashboard(FormPage):
    duty = Duty.READ_PLAY
    write_duty = Duty.MANAGE_ROOM
    needs_room = False
    form_class = RoomFileForm
    submit = "Set up the room"

    def get_title(self) -> str:
        return self.room.name if self.has_room else "Welcome to Cardroom"

    def get_template_names(self) -> list[str]:
        return [f"cardroom/{'dashboard' if self.has_room else 'first_steps'}.html"]

    def save(self, form: RoomFileForm) -> str:
        file = form.cleaned_data["file"]
        with on_disk(file.name, file.read()) as kept:
            try:
                room = parse_room_file(read_text(kept.path))
            except Refusal as refusal:
                raise Refusal(refusal.code, kept.renamed(str(refusal)), field="file") from None
        with log.writing():
            if room_if_any():
                messages.error(self.request, "The room is already set up, so nothing was changed.")
                return link("room")
            apply_room(room, by=self.by)
        messages.success(self.request, f"{room.name} is set up.")
        return link("index")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if not self.has_room:
            return context
        day = self.day
        days = figures.trend_days(day)
        rounds = figures.rounds_by_day(days[0], day)
        waiting = readable_requests(self.request.user).filter(status=Request.Status.WAITING)
        context |= {
            "day": day,
            "is_closed": is_closed(day),
            "is_empty": not ShiftTally.objects.exists(),
            "rounds": rounds.get(day, 0),
            "findings": figures.open_findings(day),
            "waiting": waiting[: MOST_WAITING + 1].count(),
            "most_waiting": MOST_WAITING,
            "charts": self._charts(days, rounds),
        }
        if self.may(Duty.READ_BOOKS):
            context["drop"] = figures.DropTotals.of(drops(day, day))
            context["revenue"] = revenue_panel(day)
            context["to_close"] = closing.earliest_unclosed()
        if self.may(Duty.READ_JACKPOTS):
            context["jackpots"] = [standing(name, self.room, day) for name in self.room.jackpots]
        if self.may(Duty.READ_LOG):
            context["verification"] = verdicts.latest()
            context["witnesses"] = standings()
        return context

    def _charts(self, days: list[date], rounds: dict[date, int]) -> list[Chart]:
        def chart(
            title: str, values: dict[date, int], page: str, show: Callable[[int], str]
        ) -> Chart:
            return bar_chart(title, days, values, show=show, link=lambda day: link(page, day=day))

        found = figures.findings_by_day(days[0], days[-1])
        charts = [
            chart("Rounds", rounds, "ledger_round_changelist", thousands),
            chart("Findings", found, "audit_finding_changelist", thousands),
        ]
        if self.may(Duty.READ_BOOKS):
            counted, variance = figures.counted_by_day(days[0], days[-1])
            charts[:0] = [
                chart("Drop counted", counted, "drop", dollars),
                chart("Over and short", variance, "drop", dollars),
            ]
        return charts


class ExampleRoom(Page):
    duty = Duty.MANAGE_ROOM
    needs_room = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return FileResponse((SAMPLE.parent / "example-room.toml").open("rb"), as_attachment=True)


urlpatterns = [
    path("", Dashboard.as_view(), name="index"),
    path("example-room/", ExampleRoom.as_view(), name="example_room"),
]
