"""Ask for a round to be voided, a misread card put right, or money made good."""

from typing import Any

from django import forms
from django.contrib import messages
from django.urls import path, reverse

from audit.models import Finding
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.fields import DollarsField
from cardroom.site.pages.rounds import AboutRound
from cardroom.site.replay.sentences import Teller
from games import events, values
from games.money import dollars
from ledger.models import Request
from ledger.room.store import current_room
from ledger.rounds import corrections
from ledger.rounds.debts import Debts
from ledger.rounds.stored import record_of, settlement_of

_BANK = "bank of "


class CorrectionPage(AboutRound, FormPage):
    duty = write_duty = Duty.CORRECT
    template_name = "cardroom/floor/correction.html"
    form_class = forms.Form
    submit = "Ask for approval"
    lead = ""

    def fields(self) -> dict[str, forms.Field]:
        return {}

    def ask(self, **answers: Any) -> Request:
        raise NotImplementedError

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form(form_class)
        reason = forms.CharField(max_length=events.MAX_TEXT, widget=forms.Textarea({"rows": 3}))
        form.fields.update(self.fields(), reason=reason)
        return form

    def save(self, form: forms.Form) -> str:
        request = self.ask(**form.cleaned_data, by=self.by)
        messages.success(
            self.request, f"{request.summary}: waiting for a second person's approval."
        )
        return reverse("admin:round", args=[self.row.position])


class VoidPage(CorrectionPage):
    title = "Void a round"
    lead = "Every wager is returned. Fees that were recorded stay collected."

    def ask(self, **answers: Any) -> Request:
        return corrections.ask_void(self.row, **answers)


class ResettlePage(CorrectionPage):
    title = "Settle a round again"
    lead = "Its events stay as they are, and today's edition of the settlement is applied to them."

    def ask(self, **answers: Any) -> Request:
        return corrections.ask_resettle(self.row, **answers)


class MisreadPage(CorrectionPage):
    title = "Correct a misread card"
    lead = "The round is settled again with the right card. Its recorded payouts stay as they were."

    def fields(self) -> dict[str, forms.Field]:
        settlement = settlement_of(self.row)
        told = Teller(settlement.play.events, settlement.play).sentences()
        cards = [
            (index, f"{text} (event {index + 1})")
            for index, (event, text) in enumerate(zip(settlement.play.events, told, strict=True))
            if isinstance(event, events.Card)
        ]
        return {
            "event": forms.TypedChoiceField(
                label="Card as recorded", choices=[("", "Choose a card"), *cards], coerce=int
            ),
            "card": forms.CharField(
                label="What it really was", max_length=8, help_text="Rank then suit, as KH or 10C."
            ),
        }

    def ask(self, **answers: Any) -> Request:
        return corrections.ask_misread(self.row, **answers)


class RetimePage(CorrectionPage):
    title = "Correct a round's time"
    lead = (
        "The round moves to the gaming day and shift of its right time, and is settled under that "
        "day's rules. If the time was right after all, ask for it as it stands."
    )

    def fields(self) -> dict[str, forms.Field]:
        widget = forms.TextInput({"type": "datetime-local", "step": "1"})
        help_text = "On the room's clock."
        return {"at": forms.CharField(label="It began at", widget=widget, help_text=help_text)}

    def get_initial(self) -> dict[str, Any]:
        # The server's time at its arrival is the best guess.
        moment = record_of(self.row).arrived or self.row.at
        return {"at": f"{moment.astimezone(current_room().room.clock.zone):%Y-%m-%dT%H:%M:%S}"}

    def ask(self, **answers: Any) -> Request:
        at = values.under("at", values.moment, answers.pop("at"))
        return corrections.ask_retime(self.row, at=at, **answers)


class MakeGoodPage(CorrectionPage):
    title = "Make money good"
    lead = "Record money that was handed to a player after the round, or recovered from one."
    refusal_fields = {"amount": "cents"}

    def fields(self) -> dict[str, forms.Field]:
        row = self.row
        payers = [("house", "The house")]
        if row.shared_bank:
            owners = dict.fromkeys(bank.player for bank in settlement_of(row).play.banks)
            payers[:0] = [(f"{_BANK}{owner}", f"The bank of {owner}") for owner in owners]
        elif row.bank_player:
            payers.insert(0, ("player_dealer", f"The player-dealer, {row.bank_player}"))
        if row.jackpot:
            payers.append(("jackpot", "The jackpot"))
        found = Finding.objects.filter(round_position=row.position).exclude(owed_cents=0)
        about = [
            (f.ref, f"{f.get_code_display()}, {dollars(abs(f.owed_cents))}, seat {f.seat}")
            for f in found
        ]
        players = forms.Select(choices=[(player, player) for player in row.players])
        return {
            "player": forms.CharField(widget=players if row.players else None),
            "direction": forms.ChoiceField(
                label="Which way",
                choices=[("to", "Paid to the player"), ("from", "Recovered from the player")],
            ),
            "cents": DollarsField(label="Amount", min_cents=1),
            "payer": forms.ChoiceField(label="Paid by, or repaid to", choices=payers),
            "finding": forms.ChoiceField(
                label="Settles the finding", choices=[("", "None"), *about], required=False
            ),
        }

    def get_initial(self) -> dict[str, Any]:
        found = Finding.objects.filter(round_position=self.row.position)
        finding = next((f for f in found if f.ref == self.request.GET.get("finding")), None)
        if finding is None:
            return {}
        payer = "house"
        if self.row.bank_player and finding.code != "fee_mismatch":
            payer = self._bank_in_hand(finding) if self.row.shared_bank else "player_dealer"
        return {
            "player": finding.player,
            "direction": "to" if finding.owed_cents > 0 else "from",
            "cents": abs(finding.owed_cents),
            "payer": payer,
            "finding": finding.ref,
        }

    def _bank_in_hand(self, finding: Finding) -> str:
        """The first owner of the line that was taking action when the wager was settled."""
        debts = Debts(self.row)
        wager = next((debt.line for debt in debts.all if debt.finding.ref == finding.ref), None)
        return f"{_BANK}{debts.settlement.owners_in_hand(wager)[0]}"

    def ask(self, **answers: Any) -> Request:
        if answers["payer"].startswith(_BANK):
            answers["bank"] = answers.pop("payer").removeprefix(_BANK)
        if answers.pop("direction") == "from":
            answers["cents"] *= -1
        return corrections.ask_make_good(self.row, **answers)


urlpatterns = [
    path("ledger/round/<int:position>/void/", VoidPage.as_view(), name="round_void"),
    path("ledger/round/<int:position>/resettle/", ResettlePage.as_view(), name="round_resettle"),
    path("ledger/round/<int:position>/retime/", RetimePage.as_view(), name="round_retime"),
    path("ledger/round/<int:position>/misread/", MisreadPage.as_view(), name="round_misread"),
    path("ledger/round/<int:position>/make-good/", MakeGoodPage.as_view(), name="round_make_good"),
]
