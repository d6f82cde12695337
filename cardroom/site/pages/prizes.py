"""Asking for an award, moving money from the reserve, reconciling, and issuing W-2G forms."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.urls import path

from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DayField, DollarsField, WordsField
from cardroom.site.links import link
from cardroom.site.pages.jackpot_desk import DatedPage, DeskPage
from games.money import dollars
from ledger.jackpots import prizes, statements, tax_forms
from ledger.room.spelling import by_number

WINS_A_PAGE = 50
_SHARE = re.compile(r"(.*?[^\s=,])[=,]?[\s=]+(\$?[\d,.]+)")


class AwardForm(forms.Form):
    day = DayField(label="Gaming day on which it was won")
    table = forms.ChoiceField(required=False)
    shift = forms.ChoiceField(required=False)
    shares = forms.CharField(
        label="Who is paid",
        help_text="One player on each line, then the amount: A7 1,250.00",
        max_length=prizes.MAX_SHARES * 100,
        widget=forms.Textarea({"rows": 6}),
    )
    from_reserve = forms.BooleanField(label="Pay it from the reserve", required=False)
    reason = WordsField(label="What was won, and how?")

    def clean_shares(self) -> list[tuple[str, int]]:
        shares = []
        for number, line in enumerate(self.cleaned_data["shares"].splitlines(), 1):
            if not line.strip():
                continue
            match = _SHARE.fullmatch(line.strip()) if len(line) < 200 else None
            if match is None:
                raise forms.ValidationError(f"Line {number} needs a player and then an amount.")
            shares.append((match[1], DollarsField(min_cents=1).clean(match[2])))
        return shares


class Award(DatedPage):
    duty = write_duty = Duty.KEEP_JACKPOTS
    title = "Pay an award from the {} jackpot"
    template_name = "cardroom/jackpots/award.html"
    form_class = AwardForm
    submit = "Ask for approval"

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        for name, choices in (
            ("table", sorted(self.room.tables, key=by_number)),
            ("shift", self.room.clock.shifts),
        ):
            form.fields[name].choices = [("", "Not noted"), *((one, one) for one in choices)]
        if self.room.jackpots[self.name].is_progressive:
            del form.fields["from_reserve"]
        return form

    def save(self, form: AwardForm) -> str:
        asked = prizes.ask_award(name=self.name, by=self.by, **form.cleaned_data)
        return self.done(f"{asked.summary}: this waits for a second person's approval.")


class TransferForm(forms.Form):
    amount = DollarsField(min_cents=1)
    day = DayField()


class Transfer(DatedPage):
    duty = write_duty = Duty.FUND_JACKPOTS
    title = "Move money from the {} reserve"
    template_name = "cardroom/jackpots/award.html"
    form_class = TransferForm
    submit = "Move it to the meter"

    def save(self, form: TransferForm) -> str:
        cents, day = form.cleaned_data["amount"], form.cleaned_data["day"]
        prizes.transfer(name=self.name, cents=cents, day=day, by=self.by)
        return self.done(f"{dollars(cents)} is moved from the reserve to the meter.")


class StatementForm(forms.Form):
    day = DayField(label="Last gaming day of the statement")
    balance = DollarsField(label="Closing balance on the statement", min_cents=None)
    in_transit = DollarsField(label="Deposits that it does not show yet", required=False)
    outstanding = DollarsField(label="Payments that it does not show yet", required=False)
    note = WordsField(required=False)


class Reconcile(DeskPage):
    duty = write_duty = Duty.FUND_JACKPOTS
    title = "Reconcile the {} jackpot's bank account"
    form_class = StatementForm
    submit = "Reconcile"

    def save(self, form: StatementForm) -> str:
        given = form.cleaned_data
        amounts = {f"{n}_cents": given[n] or 0 for n in ("balance", "in_transit", "outstanding")}
        statement = statements.record_statement(
            name=self.name, day=given["day"], note=given["note"], by=self.by, **amounts
        )
        result = statements.reconcile(statement)
        level = messages.WARNING if result.difference else messages.SUCCESS
        messages.add_message(self.request, level, f"{result}.")
        return link("jackpot", self.name)


class IssuedForm(forms.Form):
    win = forms.CharField(widget=forms.HiddenInput)
    withheld = DollarsField(required=False)


class TaxForms(FormPage):
    duty = Duty.READ_JACKPOTS
    write_duty = Duty.FUND_JACKPOTS
    title = "W-2G forms"
    template_name = "cardroom/jackpots/tax_forms.html"
    form_class = IssuedForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        to_issue_first = sorted(
            tax_forms.wins(), key=lambda w: (not w.is_issued, w.at), reverse=True
        )
        wins = Paginator(to_issue_first, WINS_A_PAGE).get_page(self.request.GET.get("page"))
        return super().get_context_data(wins=wins, **kwargs)

    def save(self, form: IssuedForm) -> str:
        ref, cents = form.cleaned_data["win"], form.cleaned_data["withheld"] or 0
        win = tax_forms.mark_issued(ref=ref, withheld_cents=cents, by=self.by)
        text = f"The form for {dollars(win.won)} is issued, with {dollars(cents)} withheld."
        messages.success(self.request, text)
        return link("tax_forms")


urlpatterns = [
    path("jackpots/award/<path:name>/", Award.as_view(), name="jackpot_award"),
    path("jackpots/transfer/<path:name>/", Transfer.as_view(), name="jackpot_transfer"),
    path("jackpots/reconcile/<path:name>/", Reconcile.as_view(), name="jackpot_reconcile"),
    path("w2g/", TaxForms.as_view(), name="tax_forms"),
]
