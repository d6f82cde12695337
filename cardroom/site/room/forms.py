"""Forms for the parts of a room. Each reads and writes the plain values of `Room.describe`."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import available_timezones

from django import forms
from django.forms.boundfield import BoundField

from cardroom.site.fields import DollarsField
from cardroom.site.room.options import OPTIONS, PAYERS, SECTIONS, SETTINGS
from games.catalogue import WAGER_NAMES
from games.errors import Refusal
from games.events import MAX_NAME
from games.money import decimal_dollars
from games.options import MAX_FEE_RATES, MAX_ROTATION_MINUTES
from games.rules import Game
from ledger.accounts import CHART, HOUSE_ACCOUNTS

Described = dict[str, Any]
BUSTER_CARDS = ("3", "4", "5", "6", "7", "8 or more")
_SPARE_SHIFTS = 2


class Amount(DollarsField):
    """Cleaned to dollars as a room file writes them."""

    def clean(self, value: Any) -> str | None:
        cents = super().clean(value)
        return None if cents is None else decimal_dollars(cents)


class Group(NamedTuple):
    """Fields under a heading; `rows` lays them out as a table under `columns`."""

    title: str
    fields: list[BoundField] = []
    compact: list[BoundField] = []
    columns: tuple[str, ...] = ()
    rows: list[tuple[str, list[BoundField]]] = []
    help: str = ""


class PartForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    """The version of the room that the form was filled from."""

    def groups(self) -> Iterator[Group]:
        yield Group("", self.visible_fields())

    def cell(self, name: str, field: forms.Field) -> None:
        """Add a field that sits in a table, where its label is not shown."""
        field.widget.attrs["aria-label"] = field.label
        self.fields[name] = field


def _time(label: str, *, required: bool = False) -> forms.Field:
    return forms.CharField(label=label, required=required, widget=forms.TextInput({"type": "time"}))


@cache
def _zones() -> list[tuple[str, str]]:
    return [(zone, zone.replace("_", " ")) for zone in sorted(available_timezones())]


class SettingsForm(PartForm):
    name = forms.CharField(max_length=MAX_NAME)
    timezone = forms.ChoiceField(choices=_zones, initial="America/Los_Angeles")
    day_starts = _time("", required=True)
    variance_threshold = Amount(initial="5.00")
    open_round_minutes = forms.IntegerField(min_value=1, max_value=1440, initial=15)
    w2g_threshold = Amount(
        required=False, help_text="Blank follows the federal figure of the year."
    )
    require_totp = forms.BooleanField(required=False)
    two_person = forms.BooleanField(required=False)

    def __init__(self, described: Described, *, is_brief: bool, **kwargs: Any) -> None:
        """A brief form, for setting up, leaves out `two_person` and the account codes."""
        super().__init__(**kwargs)
        self.is_brief = is_brief
        usual = {"day": "06:00", "swing": "14:00", "grave": "22:00"}
        settings = described.get("room", {"day_starts": "06:00", "shifts": usual})
        self.initial.update(settings)
        for name, label in SETTINGS.items():
            self.fields[name].label = label
        self.shifts = range(len(settings["shifts"]) + _SPARE_SHIFTS)
        for row in self.shifts:
            label = f"Shift {row + 1}"
            self.cell(f"shift_{row}", forms.CharField(label=f"{label} name", required=False))
            self.cell(f"start_{row}", _time(f"{label} starts at"))
        for row, (name, start) in enumerate(settings["shifts"].items()):
            self.initial.update({f"shift_{row}": name, f"start_{row}": start})
        for account in HOUSE_ACCOUNTS:
            widget = forms.TextInput({"placeholder": CHART[account].code, "size": 12})
            label = CHART[account].label
            self.cell(account, forms.CharField(label=label, required=False, widget=widget))
        self.initial.update(described.get("accounts", {}))
        if is_brief:
            for name in ("two_person", *HOUSE_ACCOUNTS):
                self.fields[name].disabled = True

    def groups(self) -> Iterator[Group]:
        yield Group("The room", [self[name] for name in SETTINGS if not self.fields[name].disabled])
        shifts = [
            (str(row + 1), [self[f"shift_{row}"], self[f"start_{row}"]]) for row in self.shifts
        ]
        yield Group("Shifts", columns=("Name", "Starts at"), rows=shifts)
        if self.is_brief:
            return
        codes = [(CHART[account].label, [self[account]]) for account in HOUSE_ACCOUNTS]
        advice = "For the general-ledger journal. A blank keeps the code shown."
        yield Group("Account codes", columns=("Code",), rows=codes, help=advice)

    def described(self) -> Described:
        typed = self.cleaned_data
        shifts: dict[str, str] = {}
        for row in self.shifts:
            name, start = typed[f"shift_{row}"], typed[f"start_{row}"]
            if bool(name) != bool(start) or name in shifts:
                message = "a shift needs a name of its own and a start"
                raise Refusal("bad_room", message, field=f"shift_{row}")
            if name:
                shifts[name] = start
        return {
            "room": {**{name: typed[name] for name in SETTINGS}, "shifts": shifts},
            "accounts": {account: typed[account] for account in HOUSE_ACCOUNTS if typed[account]},
        }


class RulesForm(PartForm):
    """A rule set. It has fields only for the options of its game."""

    name = forms.CharField(label="Name of the rule set", max_length=MAX_NAME)

    def __init__(self, game: Game, options: Described, jackpots: list[str], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.game, self.jackpots = game, jackpots
        self.fields["name"].disabled = "name" in self.initial
        self.plain = [key for key in OPTIONS if key in game.options and key != "buster"]
        self.kinds = [k for k in game.wagers if k != "progressive"]
        self.payers = game.fee_payers
        self.limits = options.get("limits", {})
        for key in self.plain:
            self.fields[key] = self._field(key)
            self.initial[key] = options.get(key)
        for place, cards in enumerate(BUSTER_CARDS if "buster" in game.options else ()):
            self.fields[f"buster_{place}"] = forms.CharField(label=f"{cards} cards", required=False)
        self.initial.update(
            {f"buster_{at}": odds for at, odds in enumerate(options.get("buster", ()))}
        )
        for kind in self.kinds:
            for end, amount in zip(("min", "max"), self.limits.get(kind, ("", "")), strict=True):
                label = f"{WAGER_NAMES[kind]} {end}imum"
                self.cell(f"{end}_{kind}", Amount(label=label, required=False, initial=amount))
        for payer in self.payers:
            bands = dict(enumerate(options.get("fees", {}).get(payer, ())))
            for band in range(MAX_FEE_RATES):
                for part in ("from", "fee"):
                    label = f"{PAYERS[payer]}, band {band + 1}, {part}"
                    amount = bands.get(band, {}).get(part)
                    field = Amount(label=label, required=False, initial=amount)
                    self.cell(f"{part}_{payer}_{band}", field)

    def _field(self, key: str) -> forms.Field:
        option, default = OPTIONS[key], self.game.options[key]
        common: Described = {"label": option.label, "help_text": option.help, "required": False}
        choices = list(option.choices.items())
        if key == "backline":
            choices = [choice for choice in choices if choice[0] in self.game.wagers]
            widget = forms.CheckboxSelectMultiple
            return forms.MultipleChoiceField(choices=choices, widget=widget, **common)
        if key == "progressive":
            choices += [(name, name) for name in self.jackpots]
        if choices:
            return forms.ChoiceField(choices=choices, **common)
        if isinstance(default, bool):
            return forms.BooleanField(**common)
        common["required"] = default is not None
        if key in {"chip", "aggregate_limit"}:
            return Amount(min_cents=1, **common)
        most = 8 if key == "decks" else MAX_ROTATION_MINUTES
        return forms.IntegerField(min_value=1, max_value=most, **common)

    def groups(self) -> Iterator[Group]:
        yield Group(self.game.title, [self["name"]])
        for title, section in SECTIONS.items():
            if fields := [self[key] for key in section if key in self.plain]:
                yield Group(title, fields)
        if "buster" in self.game.options:
            odds = [self[f"buster_{place}"] for place in range(len(BUSTER_CARDS))]
            yield Group(OPTIONS["buster"].label, compact=odds, help=OPTIONS["buster"].help)
        limits = [(WAGER_NAMES[k], [self[f"min_{k}"], self[f"max_{k}"]]) for k in self.kinds]
        yield Group("Limits", columns=("Minimum", "Maximum"), rows=limits, help="Blank for none.")
        bands = range(MAX_FEE_RATES)
        for payer in self.payers:
            yield Group(
                f"Collection fee: {PAYERS[payer][0].lower()}{PAYERS[payer][1:]}",
                columns=tuple(f"Band {band + 1}" for band in bands),
                rows=[
                    (label, [self[f"{part}_{payer}_{band}"] for band in bands])
                    for part, label in (("from", "From"), ("fee", "Fee"))
                ],
                help="For one flat fee, fill in only the first band's."
                if payer == "player"
                else "",
            )

    def options(self) -> Described:
        typed = self.cleaned_data
        options = {key: None if typed[key] == "" else typed[key] for key in self.plain}
        odds = [typed.get(f"buster_{place}") for place in range(len(BUSTER_CARDS))]
        if any(odds):
            if not all(odds):
                field = f"buster_{odds.index('')}"
                raise Refusal("bad_rules", "Buster needs all six odds", field=field)
            options["buster"] = odds
        fees = {payer: bands for payer in self.payers if (bands := self._bands(payer))}
        return {"game": self.game.key, **options, "limits": self._limits(), "fees": fees}

    def _limits(self) -> Described:
        limits = {kind: limit for kind, limit in self.limits.items() if kind not in self.kinds}
        for kind in self.kinds:
            least, most = self.cleaned_data[f"min_{kind}"], self.cleaned_data[f"max_{kind}"]
            if least and not most:
                raise Refusal("bad_rules", "give the maximum too", field=f"max_{kind}")
            if most:
                limits[kind] = [least or "0", most]
        return limits

    def _bands(self, payer: str) -> list[Described]:
        bands: list[Described] = []
        for band in range(MAX_FEE_RATES):
            start, fee = (self.cleaned_data[f"{part}_{payer}_{band}"] for part in ("from", "fee"))
            if start is None and fee is None:
                continue
            if fee is None or (start is None and bands):
                message = "a band needs both the amount it starts from and its fee"
                raise Refusal("bad_rules", message, field=f"fee_{payer}_{band}")
            bands.append({"from": start or "0", "fee": fee})
        return bands
