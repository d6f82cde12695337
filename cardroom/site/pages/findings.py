"""The findings inbox, and the review of one finding."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.db.models.functions import Abs
from django.http import Http404, HttpRequest
from django.template.loader import render_to_string
from django.urls import path
from django.utils.html import format_html
from django_filters import ChoiceFilter

from audit.models import Finding, ReviewStep
from cardroom.access.roles import DUTIES, Duty
from cardroom.site.base import FormPage
from cardroom.site.formatting import room_time
from cardroom.site.links import link
from cardroom.site.lists import ListAdmin, anchor
from games.events import MAX_TEXT
from games.findings import CODES
from ledger.models import OpenRound, Round
from ledger.rounds import restating, withdrawn
from ledger.selectors.filters import FindingFilter

_DONE = {
    "assign": "Assigned",
    "note": "Noted",
    "confirmed": "Confirmed",
    "made_good": "Closed as made good",
    "dismissed": "Dismissed",
    "reopen": "Reopened",
}


class InboxFilter(FindingFilter):
    code = ChoiceFilter(label="Kind", choices=list(CODES.items()))
    sort = ChoiceFilter(
        method="most_money_first",
        label="Order",
        empty_label="Newest first",
        choices=[("money", "Most money first")],
    )

    def most_money_first(self, found: QuerySet[Finding], *_: str) -> QuerySet[Finding]:
        return found.order_by(Abs("owed_cents").desc(), "-at", "ref")


@admin.register(Finding)
class FindingAdmin(ListAdmin):
    duty = Duty.READ_PLAY
    title = "Findings"
    filterset_class = InboxFilter
    filters_shown = ("status", "day", "table", "code", "dealer", "assignee", "sort")
    search_fields = ("ref", "round", "player", "message__icontains")
    search_help_text = "Words, round, player or reference"
    ordering = ("-at", "ref")
    list_display = ("finding", "at_stake", "where_and_when", "dealer", "its_review")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("review")

    def query(self, request: HttpRequest) -> dict[str, str]:
        """With no filter given, the inbox shows the open findings, most money first."""
        given = super().query(request)
        return given if given.keys() - {"skip"} else given | {"status": "open", "sort": "money"}

    def finding(self, row: Finding) -> str:
        title = anchor(link("finding", row.ref), row.get_code_display())
        return format_html("<div><strong>{}</strong><br>{}.</div>", title, row.message)

    def at_stake(self, row: Finding) -> str:
        return render_to_string("cardroom/floor/owed.html", {"finding": row})

    def where_and_when(self, row: Finding) -> str:
        place = f"{row.table} round {row.round}" if row.round else f"Table {row.table}"
        if row.round_position is not None:
            event = "" if row.event is None else f"#event-{row.event + 1}"
            place = anchor(link("round", row.round_position) + event, place)
        return format_html('<div>{}<p class="cr-muted">{}</p></div>', place, room_time(row.at))

    @admin.display(description="Review")
    def its_review(self, row: Finding) -> str:
        return render_to_string("cardroom/floor/status.html", {"finding": row})


class ReviewForm(forms.Form):
    action = forms.CharField(widget=forms.HiddenInput)
    note = forms.CharField(max_length=MAX_TEXT, required=False, widget=forms.Textarea({"rows": 3}))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        roles = [role for role, duties in DUTIES.items() if Duty.REVIEW in duties]
        people = User.objects.filter(
            Q(groups__name__in=roles) | Q(is_superuser=True), is_active=True
        )
        names = people.order_by("username").values_list("username", flat=True).distinct()
        choices = [("", "Choose a person"), *((name, name) for name in names)]
        self.fields["assignee"] = forms.ChoiceField(
            label="Assign to", choices=choices, required=False
        )

    def clean_assignee(self) -> str:
        assignee: str = self.cleaned_data["assignee"]
        if self.cleaned_data.get("action") == "assign" and not assignee:
            raise forms.ValidationError("Choose who is to look into it.")
        return assignee


class FindingPage(FormPage):
    duty = Duty.READ_PLAY
    write_duty = Duty.REVIEW
    template_name = "cardroom/floor/finding.html"
    form_class = ReviewForm

    @cached_property
    def finding(self) -> Finding | None:
        """None once it is withdrawn, as by a correction. Its review can still be read."""
        return Finding.objects.select_related("review").filter(ref=self.kwargs["ref"]).first()

    def get_title(self) -> str:
        return self.finding.get_code_display() if self.finding else "Withdrawn finding"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        finding = self.finding
        steps = list(ReviewStep.objects.filter(finding=self.kwargs["ref"]).order_by("position"))
        if finding is None and (gone := withdrawn.find(self.kwargs["ref"])):
            finding, kwargs["withdrawn"] = gone
        if finding is None and not steps:
            raise Http404
        if finding:
            place = {"table": finding.table, "number": finding.round}
            kwargs["round"] = Round.objects.filter(**place).first()
            kwargs["in_play"] = OpenRound.objects.filter(**place).first()
        told = [(_DONE[step.action], step) for step in steps]
        return super().get_context_data(finding=finding, steps=told, **kwargs)

    def save(self, form: ReviewForm) -> str:
        step = restating.review(ref=self.kwargs["ref"], by=self.by, **form.cleaned_data)
        messages.success(self.request, f"{_DONE[step.action]}.")
        return self.request.path


urlpatterns = [path("audit/finding/<slug:ref>/", FindingPage.as_view(), name="finding")]
