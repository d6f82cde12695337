"""Rounds that tables are still playing, shown with nothing that depends on the hole card."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse

from audit import log
from audit.models import Record
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.links import link
from cardroom.site.lists import ListAdmin, anchor, badge, time_column
from cardroom.site.replay.felt import Felt
from cardroom.site.replay.sentences import Teller
from cardroom.site.replay.view import Noted, moments_of
from games.events import MAX_TEXT
from ledger import live
from ledger.live.records import EventsRecord
from ledger.models import OpenRound, Round
from ledger.selectors.filters import OpenRoundFilter
from ledger.settlement.coverage import worst_case


@admin.register(OpenRound)
class OpenRoundAdmin(ListAdmin):
    duty = Duty.READ_PLAY
    title = "Rounds in play"
    empty = "No round is in play. A table that sends its events live shows here until it ends one."
    filterset_class = OpenRoundFilter
    filters_shown = ("table",)
    search_fields = ("number", "dealer")
    search_help_text = "Round number or dealer"
    ordering = ("position",)
    list_display = ("round", time_column("at", "Began"), "dealer", "state")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).with_overdue()

    def round(self, row: OpenRound) -> str:
        return anchor(link("round_in_play", row.position), row)

    def state(self, row: Any) -> str:
        return badge("Left open: finish or void it", "warn") if row.overdue else badge("In play")


class EndingForm(forms.Form):
    ending = forms.ChoiceField(
        label="End it",
        choices=[("finish", "As it stands"), ("void", "As void, with every wager returned")],
    )
    void_reason = forms.CharField(label="Reason, if void", max_length=MAX_TEXT, required=False)

    def clean_void_reason(self) -> str:
        reason: str = self.cleaned_data["void_reason"]
        if (self.cleaned_data.get("ending") == "void") != bool(reason):
            raise forms.ValidationError("A void needs a reason, and only a void takes one.")
        return reason


class InPlayPage(FormPage):
    """Its address is the position of any of the round's deliveries."""

    duty = Duty.READ_PLAY
    write_duty = Duty.CORRECT
    template_name = "cardroom/floor/in_play.html"
    form_class = EndingForm
    submit = "Put it in the books"

    @cached_property
    def place(self) -> dict[str, str]:
        position = self.kwargs["position"]
        if not Record.objects.filter(position=position, kind=EventsRecord.KIND).exists():
            raise Http404
        delivery = log.get(position).read(EventsRecord)
        return {"table": delivery.table, "number": delivery.round}

    def get_title(self) -> str:
        return "Table {table}, round {number}, in play".format(**self.place)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if row := Round.objects.filter(**self.place).first():
            return redirect("admin:round", row.position)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        seen = live.view(**self.place)
        play, events = seen.play, seen.shown
        findings = list(map(Noted.of, seen.findings))
        return super().get_context_data(
            seen=seen,
            findings=findings,
            felt=Felt(events, play, in_play=True),
            moments=moments_of(events, Teller(events, play, in_play=True), findings),
            worst_case_cents=worst_case(play),
            **kwargs,
        )

    def save(self, form: EndingForm) -> str:
        reason = form.cleaned_data["void_reason"]
        answer = live.finish_overdue(**self.place, by=self.by, void_reason=reason)
        if answer.request is not None:
            messages.warning(self.request, "Its day is closed, so the round waits for approval.")
            return reverse("admin:request", args=[answer.request])
        messages.success(self.request, "The round is in the books.")
        return self.request.path


urlpatterns = [
    path("in-play/", OpenRoundAdmin(OpenRound, admin.site).view(), name="rounds_in_play"),
    path("in-play/<int:position>/", InPlayPage.as_view(), name="round_in_play"),
]
