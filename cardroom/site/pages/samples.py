"""Drawing video to review, working through the list, and the error rates that it shows."""

from datetime import timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.shortcuts import get_object_or_404
from django.urls import path

from audit.models import Finding
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage, Page
from cardroom.site.fields import DayField, WordsField
from cardroom.site.links import link
from cardroom.site.room.table_form import table_ids
from games.events import MAX_NAME, MAX_TEXT
from ledger.models import Clip
from ledger.reports.samples import RATE_NOTE
from ledger.room.store import schedule
from ledger.samples import draws
from ledger.selectors import samples

DRAWS_SHOWN = 12
DAYS_OFFERED = 7


class DrawForm(forms.Form):
    first = DayField(label="From gaming day")
    last = DayField(label="To")
    clips = forms.IntegerField(min_value=1, max_value=draws.MAX_CLIPS, initial=draws.USUAL_CLIPS)
    minutes = forms.IntegerField(
        label="Minutes each",
        min_value=draws.MIN_MINUTES,
        max_value=draws.MAX_MINUTES,
        initial=draws.USUAL_MINUTES,
    )
    tables = forms.CharField(
        required=False, max_length=MAX_TEXT, widget=forms.TextInput({"placeholder": "All"})
    )
    seed = forms.CharField(
        required=False, max_length=MAX_NAME, widget=forms.TextInput({"placeholder": "Random"})
    )

    def clean_tables(self) -> list[str]:
        return table_ids(typed) if (typed := self.cleaned_data["tables"]) else []


class Samples(FormPage):
    duty, write_duty = Duty.READ_PLAY, Duty.REVIEW
    title = "Samples"
    template_name = "cardroom/samples/list.html"
    form_class = DrawForm

    def get_initial(self) -> dict[str, Any]:
        today = self.room.clock.today()
        return {"first": today - timedelta(days=DAYS_OFFERED), "last": today - timedelta(days=1)}

    def save(self, form: DrawForm) -> str:
        return link("sample", draws.draw(by=self.by, **form.cleaned_data).position)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown = list(samples.draws().order_by("-position")[:DRAWS_SHOWN])
        today = self.room.clock.today()
        first = min((drawn.first for drawn in shown), default=today - timedelta(days=DAYS_OFFERED))
        days = Q(day__range=(first, today))
        return super().get_context_data(
            tables=schedule().sampled_tables(today),
            draws=shown,
            first=first,
            last=today,
            rates={by: samples.error_rates(days, by) for by in ("table", "dealer")},
            rate_note=RATE_NOTE,
            **kwargs,
        )


class DrawPage(Page):
    duty = Duty.READ_PLAY
    template_name = "cardroom/samples/draw.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        drawn = get_object_or_404(samples.draws(), position=self.kwargs["position"])
        clips = samples.clips().filter(draw=drawn).order_by("id")
        return super().get_context_data(title=str(drawn), draw=drawn, clips=clips, **kwargs)


class ReviewForm(forms.Form):
    status = forms.ChoiceField(
        label="This clip",
        widget=forms.RadioSelect,
        choices={
            Clip.Status.REVIEWED: "Is reviewed: every round that began in it is recorded",
            Clip.Status.NO_PLAY: "Shows no play",
            Clip.Status.NO_VIDEO: "Has no video",
            Clip.Status.WAITING: "Is still waiting",
        },
    )
    note = WordsField(required=False, help_text="If there is no video, say why.")


class ClipPage(FormPage):
    duty, write_duty = Duty.READ_PLAY, Duty.RECORD_ROUNDS
    template_name = "cardroom/samples/clip.html"
    form_class = ReviewForm

    @cached_property
    def clip(self) -> Clip:
        return get_object_or_404(Clip, id=self.kwargs["number"])

    def get_title(self) -> str:
        return str(self.clip)

    def get_initial(self) -> dict[str, Any]:
        is_marked = self.clip.status != Clip.Status.WAITING
        return {"status": self.clip.status, "note": self.clip.note} if is_marked else {}

    def save(self, form: ReviewForm) -> str:
        clip = draws.review(clip=self.clip.id, by=self.by, **form.cleaned_data)
        messages.success(self.request, f"{clip}: {clip.get_status_display().lower()}.")
        return link("sample", clip.draw_id)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rounds = list(self.clip.rounds().order_by("at", "position"))
        found = list(Finding.objects.filter(round_position__in=[row.position for row in rounds]))
        return super().get_context_data(
            clip=self.clip,
            rounds=[(row, [f for f in found if f.round_position == row.pk]) for row in rounds],
            **kwargs,
        )


urlpatterns = [
    path("samples/", Samples.as_view(), name="samples"),
    path("samples/<int:position>/", DrawPage.as_view(), name="sample"),
    path("samples/clips/<int:number>/", ClipPage.as_view(), name="clip"),
]
