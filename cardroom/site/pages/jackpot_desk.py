"""Posting a jackpot, asking to adjust it, and recording a deposit."""

from typing import Any

from django import forms
from django.contrib import messages
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DayField, DollarsField, WordsField
from cardroom.site.links import link
from cardroom.site.pages.jackpots import JackpotPage
from games.errors import Refusal
from games.events import MAX_NAME
from games.money import dollars
from ledger.jackpots import desk, meters
from ledger.models import Request


class DeskPage(JackpotPage, FormPage):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = {"meter": meters.meter(self.name), "funding": desk.funding(self.name)}
        today, terms = self.room.clock.today(), self.room.jackpots[self.name]
        return super().get_context_data(today=today, terms=terms, **now, **kwargs)

    def done(self, message: str) -> str:
        messages.success(self.request, message)
        return link("jackpot", self.name)


class DatedPage(DeskPage):
    def get_initial(self) -> dict[str, Any]:
        return {"day": self.room.clock.today()}


class PostForm(forms.Form):
    amount = DollarsField(
        required=False, label="Amount on the sign", help_text="Leave it blank to post the meter."
    )
    note = WordsField(required=False, help_text="Needed if the amount is not the meter.")
    at = forms.DateTimeField(
        required=False,
        label="When the sign went up",
        help_text="Leave it blank if it goes up now.",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )


class Post(DeskPage):
    duty = write_duty = Duty.KEEP_JACKPOTS
    title = "Post the {} jackpot"
    template_name = "cardroom/jackpots/post.html"
    form_class = PostForm
    submit = "Post"
    refusal_fields = {"day": "at"}

    def save(self, form: PostForm) -> str:
        given = form.cleaned_data
        sign = desk.post(
            name=self.name, by=self.by, cents=given["amount"], at=given["at"], note=given["note"]
        )
        if isinstance(sign, Request):
            return self.done("The posting waits for a second person's approval.")
        return self.done(f"Posted at {dollars(sign.amount_cents)}.")


class AdjustmentForm(forms.Form):
    direction = forms.ChoiceField(
        label="The meter should go",
        choices={"down": "Down", "up": "Up (only for a malfunction)"},
        initial="down",
        widget=forms.RadioSelect,
    )
    amount = DollarsField(label="By", min_cents=1)
    cause = forms.ChoiceField(label="Because of", choices={"": "Choose", **desk.CAUSES})
    reason = WordsField(label="What happened?")

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("direction") == "up" and given.get("cause", "malfunction") != "malfunction":
            self.add_error("cause", "Only a malfunction can raise the meter.")


class Adjust(DeskPage):
    duty = write_duty = Duty.KEEP_JACKPOTS
    title = "Adjust the {} jackpot"
    template_name = "cardroom/jackpots/adjust.html"
    form_class = AdjustmentForm
    submit = "Ask for approval"

    def save(self, form: AdjustmentForm) -> str:
        given = form.cleaned_data
        cents = given["amount"] if given["direction"] == "up" else -given["amount"]
        desk.ask_adjustment(
            name=self.name, cents=cents, cause=given["cause"], reason=given["reason"], by=self.by
        )
        return self.done("The adjustment waits for a second person's approval.")


class DepositForm(forms.Form):
    amount = DollarsField(min_cents=None, help_text="Put a minus sign before a withdrawal.")
    reference = forms.CharField(label="The bank's reference", max_length=MAX_NAME)
    day = DayField()


class RecordDeposit(DatedPage):
    duty = write_duty = Duty.FUND_JACKPOTS
    title = "Record a deposit for the {} jackpot"
    template_name = "cardroom/jackpots/deposit.html"
    form_class = DepositForm
    submit = "Record the deposit"

    def save(self, form: DepositForm) -> str:
        given = form.cleaned_data
        if given["day"] > self.room.clock.today():
            raise Refusal("bad_value", "this day has not come yet", field="day")
        made, is_repeat = desk.deposit(
            name=self.name,
            cents=given["amount"],
            reference=given["reference"],
            day=given["day"],
            by=self.by,
        )
        if isinstance(made, Request):
            return self.done("The withdrawal waits for a second person's approval.")
        news = (
            "was already recorded on that day, so nothing was added" if is_repeat else "is recorded"
        )
        return self.done(f"Deposit {made.reference} of {dollars(made.amount_cents)} {news}.")


urlpatterns = [
    path("jackpots/post/<path:name>/", Post.as_view(), name="jackpot_post"),
    path("jackpots/adjust/<path:name>/", Adjust.as_view(), name="jackpot_adjust"),
    path("jackpots/deposit/<path:name>/", RecordDeposit.as_view(), name="jackpot_deposit"),
]
