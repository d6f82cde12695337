"""Forms for the parts of a room. Each reads and writes the plain values of `Room.describe`."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import available_timezones

from django import forms
from django.forms.boundfield import BoundField

from cardroom.site.fields import DollarsField
from cardroom.site.room.options import ACCOUNT_SECTIONS, SETTINGS, account_label
from games.errors import Refusal
from games.events import MAX_NAME
from games.money import decimal_dollars
from ledger.accounts import CHART
from ledger.room.definition import Room

Described = dict[str, Any]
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
        """A brief form, for setting up, leaves out `two_person`."""
        super().__init__(**kwargs)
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
        self.fields["two_person"].disabled = is_brief

    def groups(self) -> Iterator[Group]:
        yield Group("The room", [self[name] for name in SETTINGS if not self.fields[name].disabled])
        shifts = [
            (str(row + 1), [self[f"shift_{row}"], self[f"start_{row}"]]) for row in self.shifts
        ]
        yield Group("Shifts", columns=("Name", "Starts at"), rows=shifts)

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
        return {**{name: typed[name] for name in SETTINGS}, "shifts": shifts}


class AccountsForm(PartForm):
    """The room's own code and name for each account, and for one game's or jackpot's part of it."""

    def __init__(self, room: Room, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.keys = room.account_keys
        for row, key in enumerate(self.keys):
            account = key.partition(":")[0]
            usual = CHART[account]
            for section, what, chosen, default, size in (
                ("accounts", "code", room.account_codes, usual.code, 10),
                ("account_names", "name", room.account_names, usual.label, 26),
            ):
                field = forms.CharField(
                    label=f"{account_label(key)}, {what}",
                    max_length=MAX_NAME,
                    required=False,
                    initial=chosen.get(key),
                    widget=forms.TextInput(
                        {"placeholder": chosen.get(account, default), "size": size}
                    ),
                )
                self.cell(f"{section}_{row}", field)

    def groups(self) -> Iterator[Group]:
        for title, is_part, advice in (
            ("Accounts", False, "As your general ledger knows them. A blank keeps what is shown."),
            ("By game or jackpot", True, "Fill in a row to keep that part of an account apart."),
        ):
            rows = [
                (account_label(key), [self[f"{section}_{row}"] for section in ACCOUNT_SECTIONS])
                for row, key in enumerate(self.keys)
                if (":" in key) == is_part
            ]
            if rows:
                yield Group(title, columns=("Code", "Name"), rows=rows, help=advice)

    def described(self) -> Described:
        return {
            section: {
                key: typed
                for row, key in enumerate(self.keys)
                if (typed := self.cleaned_data[f"{section}_{row}"])
            }
            for section in ACCOUNT_SECTIONS
        }


class ProviderForm(PartForm):
    name = forms.CharField(label="Provider", max_length=MAX_NAME)
    players = forms.CharField(
        label="Player ids of its employees",
        widget=forms.Textarea({"rows": 8}),
        help_text="One on each line, as hand histories give them.",
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if "name" in self.initial:
            self.fields["name"].disabled = True
            self.fields["players"].required = False
            self.fields["players"].help_text += " With none, the provider is removed."

    def clean_players(self) -> list[str]:
        lines = map(str.strip, self.cleaned_data["players"].splitlines())
        return list(dict.fromkeys(filter(None, lines)))
