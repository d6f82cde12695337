"""The findings inbox, and the review of one finding."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import Q
from django.db.models.functions import Abs
from django.http import Http404
from django.urls import path

from audit import reviews
from audit.models import Finding, Review, ReviewStep
from cardroom.access.roles import DUTIES, Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DayField, name_filter
from cardroom.site.navigation import Entry, Section
from cardroom.site.paging import ListPage
from games.events import MAX_TEXT
from games.findings import CODES
from ledger.models import OpenRound, Round

_ORDERS = {"": ("-at", "ref"), "money": (Abs("owed_cents").desc(), "-at", "ref")}
_DONE = {
    "assign": "Assigned",
    "note": "Noted",
    "confirmed": "Confirmed",
    "made_good": "Closed as made good",
    "dismissed": "Dismissed",
    "reopen": "Reopened",
}


class Inbox(ListPage):
    duty = Duty.READ_PLAY
    title = "Findings"
    template_name = "cardroom/floor/findings.html"
    cursor = "skip"

    def query(self) -> dict[str, str]:
        return super().query() if self.request.GET.keys() - {self.cursor} else self._inbox()

    def _inbox(self) -> dict[str, str]:
        return {**super().query(), "status": Review.Status.OPEN.value, "sort": "money"}

    def filters(self) -> dict[str, forms.Field]:
        orders = [("", "Newest first"), ("money", "Most money first")]
        return {
            "status": name_filter("Status", Review.Status.choices),
            "day": DayField(required=False),
            "table": self.table_filter(),
            "code": name_filter("Kind", CODES.items()),
            "dealer": name_filter("Dealer"),
            "assignee": name_filter("Assigned to"),
            "sort": forms.ChoiceField(label="Order", choices=orders, required=False),
        }

    def rows(self, limit: int, **chosen: Any) -> list[Any]:
        skip, order = chosen.pop("skip") or 0, _ORDERS[chosen.pop("sort")]
        found = Finding.objects.all()
        if (status := chosen.pop("status")) == Review.Status.OPEN:
            found, status = Finding.objects.open(), ""
        chosen |= {"review__status": status, "review__assignee": chosen["assignee"], "assignee": ""}
        found = found.filter(**{name: value for name, value in chosen.items() if value})
        return list(found.select_related("review").order_by(*order)[skip : skip + limit])

    def next_cursor(self, rows: list[Any], cursor: int | None) -> int:
        return (cursor or 0) + len(rows)


class ReviewForm(forms.Form):
    action = forms.CharField(widget=forms.HiddenInput)
    note = forms.CharField(max_length=MAX_TEXT, required=False, widget=forms.Textarea({"rows": 3}))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        roles = [role for role, duties in DUTIES.items() if Duty.REVIEW in duties]
        people = User.objects.filter(
            Q(groups__name__in=roles) | Q(is_superuser=True), is_active=True
        )
        names = people.order_by("username").values_list("username", "username").distinct()
        self.fields["assignee"] = forms.ChoiceField(
            label="Assign to", choices=[("", "Choose a person"), *names], required=False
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
        if finding is None and not steps:
            raise Http404
        if finding:
            place = {"table": finding.table, "number": finding.round}
            kwargs["round"] = Round.objects.filter(**place).first()
            kwargs["in_play"] = OpenRound.objects.filter(**place).first()
        told = [(_DONE[step.action], step) for step in steps]
        return super().get_context_data(finding=finding, steps=told, **kwargs)

    def save(self, form: ReviewForm) -> str:
        step = reviews.review(ref=self.kwargs["ref"], by=self.by, **form.cleaned_data)
        messages.success(self.request, f"{_DONE[step.action]}.")
        return self.request.path


urlpatterns = [
    path("audit/finding/", Inbox.as_view(), name="audit_finding_changelist"),
    path("audit/finding/<slug:ref>/", FindingPage.as_view(), name="finding"),
]
NAVIGATION = [
    Entry(Section.PLAY, "Findings", "flag", "admin:audit_finding_changelist", Duty.READ_PLAY, 15)
]
