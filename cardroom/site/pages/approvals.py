"""Changes that wait for a second person."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from audit import log
from audit.authors import same_person
from cardroom.access.readable import readable_requests
from cardroom.access.roles import Duty, duty_to_decide
from cardroom.site.base import FormPage, Page, sentence
from cardroom.site.fields import WordsField
from cardroom.site.links import link
from cardroom.site.paging import PAGE_ROWS, newest
from cardroom.site.room.changes import changes
from games.errors import Refusal
from ledger import approvals
from ledger.models import Request, Round
from ledger.records import RoomRecord, RoundRecord
from ledger.room.definition import parse_room
from ledger.rounds.stored import settle_version, settlement_of
from ledger.selectors.filters import RequestFilter
from ledger.settlement.narrative import account_of
from ledger.settlement.settle import Settlement


def _may_tick(page: Page, asked: Request) -> bool:
    """A room change is approved on its own page, since its summary gives no figure."""
    return (
        asked.status == Request.Status.WAITING
        and asked.kind != Request.Kind.ROOM
        and page.may(duty_to_decide(asked.kind))
        and not approvals.why_not_approve(asked, page.by)
    )


class Inbox(Page):
    duty = Duty.READ_PLAY
    title = "Approvals"
    template_name = "cardroom/approvals/inbox.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        query, waiting = self.request.GET, Request.Status.WAITING
        filters = RequestFilter(query, readable_requests(self.request.user))
        if not filters.is_valid():
            name, errors = next(iter(filters.errors.items()))
            raise Refusal("bad_value", f"{name}: {errors[0]}")
        decided = query.get("show") == "decided" or query.get("status", "") not in {"", waiting}
        shown = filters.qs.exclude(status=waiting) if decided else filters.qs.filter(status=waiting)
        batch = newest(shown, self.request)
        mine = {asked.position for asked in batch.rows if _may_tick(self, asked)}
        return super().get_context_data(batch=batch, decided=decided, approvable=mine, **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        """Approve those that are ticked: all, or none."""
        if not any(self.may(duty_to_decide(kind)) for kind in Request.Kind):
            raise PermissionDenied
        ticked = [n for n in request.POST.getlist("number")[:PAGE_ROWS] if n.isdecimal()]
        chosen = list(Request.objects.filter(pk__in=[n[:18] for n in ticked]).order_by("pk"))
        if not all(self.may(duty_to_decide(asked.kind)) for asked in chosen):
            raise PermissionDenied
        if not chosen:
            messages.warning(request, "Tick the requests to approve.")
            return redirect(link("requests"))
        try:
            with log.writing():
                for asked in chosen:
                    approvals.decide(number=asked.position, approve=True, by=self.by)
        except Refusal as refusal:
            messages.error(request, f"Nothing was approved. {sentence(refusal.message)}")
        else:
            messages.success(request, f"{len(chosen)} approved.")
        return redirect(link("requests"))


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(choices={"approve": "Approve", "reject": "Reject"})
    note = WordsField(required=False, help_text="Needed to reject or withdraw.")


class RequestPage(FormPage):
    duty = Duty.READ_PLAY
    template_name = "cardroom/approvals/request.html"
    form_class = DecisionForm

    @cached_property
    def asked(self) -> Request:
        return get_object_or_404(
            readable_requests(self.request.user), position=self.kwargs["position"]
        )

    def get_title(self) -> str:
        return f"Request {self.asked.position}: {self.asked.get_kind_display().lower()}"

    def may_write(self) -> bool:
        return self.may(duty_to_decide(self.asked.kind))

    def save(self, form: DecisionForm) -> str:
        approve, note = form.cleaned_data["decision"] == "approve", form.cleaned_data["note"]
        done = approvals.decide(number=self.asked.position, approve=approve, by=self.by, note=note)
        messages.success(self.request, f"{done.get_status_display()}: {done.summary}.")
        return link("requests")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        asked = self.asked
        row = Round.objects.filter(table=asked.table, number=asked.round).first()
        is_waiting = asked.status == Request.Status.WAITING
        return super().get_context_data(
            asked=asked,
            round=row,
            is_waiting=is_waiting,
            is_mine=same_person(self.by, asked.by),
            why_not=approvals.why_not_approve(asked, self.by),
            **(self._effect(row) if is_waiting else {}),
            **kwargs,
        )

    def _effect(self, row: Round | None) -> dict[str, Any]:
        """What stands now beside what would, so that nobody approves unseen."""
        asked, change = self.asked, approvals.change_of(self.asked)
        effect = {"seen": approvals.compare(asked), "outdated": approvals.why_outdated(asked)}
        if isinstance(change, RoomRecord):
            # The comparison has only the terms that need approval, and others may ride with them.
            return {**effect, "changed": changes(self.room, parse_room(change.room))}
        if not isinstance(change, RoundRecord):
            return effect
        then = self._account(settle_version(change))
        now = self._account(settlement_of(row)) if row else then
        before = [("The round now", _marked(now, then))] if row else []
        return {**effect, "accounts": [*before, ("If approved", _marked(then, now))]}

    def _account(self, settlement: Settlement) -> list[str]:
        settlement.round.at = settlement.round.at.astimezone(self.room.clock.zone)
        return account_of(settlement).splitlines()


def _marked(lines: list[str], others: list[str]) -> list[tuple[str, bool]]:
    """Each line, and whether the other account lacks it."""
    known = {tuple(line.split()) for line in others}
    return [(line, tuple(line.split()) not in known) for line in lines]


urlpatterns = [
    path("requests/", Inbox.as_view(), name="requests"),
    path("requests/<int:position>/", RequestPage.as_view(), name="request"),
]
