"""A jackpot's terms: one form for a progressive, and one for a jackpot that a drop funds."""

from decimal import Decimal
from typing import Any

from django import forms

from cardroom.site.fields import DayField
from cardroom.site.room.forms import Amount, Described, PartForm
from cardroom.site.room.options import JACKPOT_TERMS, PROGRESSIVE_BOXES
from games.events import MAX_NAME

_OPENING_TERMS = ("opened", "opening", "opening_reserve", "opening_bank")


class Percent(forms.DecimalField):
    """Typed as 10, and cleaned to the share "0.1" that a room file writes."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=100, decimal_places=4, initial=0, **kwargs)

    def clean(self, value: Any) -> str:
        return f"{super().clean(value) / 100:f}"


def percent(share: str) -> str:
    return f"{(Decimal(share) * 100).normalize():f}"


class JackpotForm(PartForm):
    name = forms.CharField(max_length=MAX_NAME)
    opened = DayField(
        required=False,
        help_text="For a jackpot that you already run: the first gaming day of these books. Check "
        "the opening amounts, since only an approved adjustment can change them.",
    )
    opening = Amount(required=False)
    opening_bank = Amount(required=False)
    public = forms.BooleanField(required=False)
    field_order = ["name", *JACKPOT_TERMS]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name, field in self.fields.items():
            field.label = JACKPOT_TERMS.get(name, field.label)
            if name in {"admin_fee", "reserve"} and name in self.initial:
                self.initial[name] = percent(self.initial[name])
            # Once a jackpot is open, its amounts change only by an approved adjustment.
            if "name" in self.initial and name in {"name", *_OPENING_TERMS}:
                field.disabled, field.help_text = True, ""

    def terms(self) -> Described:
        return {key: value for key, value in self.cleaned_data.items() if key in JACKPOT_TERMS}


class ProgressiveForm(JackpotForm):
    seed = Amount(initial="500.00", help_text="What the house puts on the meter after a win.")
    rate = Amount(initial="0.25", help_text="From $0.25 to $1.00.")
    opening = Amount(required=False, help_text="Leave it blank to start from the seed.")
    box = forms.ChoiceField(choices=PROGRESSIVE_BOXES, initial="progressive")


class DropJackpotForm(JackpotForm):
    admin_fee = Percent(help_text="The house's share of each jackpot box.")
    reserve = Percent(help_text="Of what the fee leaves. The rest goes on the meter.")
    opening_reserve = Amount(required=False)

    def terms(self) -> Described:
        return super().terms() | {"funded_by": "drop"}
