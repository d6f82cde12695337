"""How one table, or a run of tables such as BAC1 to BAC8, is run from a gaming day on."""

import re
from typing import Any

from django import forms

from cardroom.site.fields import DayField
from cardroom.site.room.forms import Described, PartForm
from cardroom.site.room.options import BOX_LABELS, DROPS, ROUND_IDS, TABLE_KEYS
from games.events import MAX_NAME, MAX_TEXT
from ledger.room.definition import Room
from ledger.room.tables import ALWAYS

MAX_AT_ONCE = 200
_RUN = re.compile(
    r"(?P<prefix>.*?)(?P<first>[0-9]{1,9}) +to +(?P=prefix)?(?P<last>[0-9]{1,9})", re.IGNORECASE
)


def table_ids(typed: str) -> list[str]:
    """Read "BAC1 to BAC8, PK01 to 12, VIP". A run keeps the leading zeros of its first number."""
    ids: list[str] = []
    for part in filter(None, map(str.strip, typed.split(","))):
        if run := _RUN.fullmatch(part):
            numbers = range(int(run["first"]), int(run["last"]) + 1)[: MAX_AT_ONCE + 1]
            named = [f"{run['prefix']}{number:0{len(run['first'])}}" for number in numbers]
        else:
            named = [] if " to " in part.lower() else [part]
        if not named:
            raise forms.ValidationError(
                f"“{part}” is not a run of tables. Write it as BAC1 to BAC8."
            )
        ids += named
    if not 0 < len(ids) <= MAX_AT_ONCE:
        raise forms.ValidationError(f"Name 1 to {MAX_AT_ONCE} tables at a time.")
    if len({table.casefold() for table in ids}) < len(ids):
        raise forms.ValidationError("This names a table twice.")
    return ids


class TableForm(PartForm):
    table = forms.CharField(
        label="Tables",
        max_length=MAX_TEXT,
        help_text="As on your count sheet. For several that are run alike: BAC1 to BAC8, VIP.",
    )
    game = forms.CharField(
        max_length=MAX_NAME,
        required=False,
        help_text="Any name, such as Baccarat or Hold'em, for reports. Blank takes the rule set's.",
    )
    drop = forms.ChoiceField(label="Its books are kept", choices=DROPS, widget=forms.RadioSelect)
    rules = forms.ChoiceField(
        label="Rule set",
        required=False,
        help_text="Needed for hand history. At a counted table, it lets you audit on video.",
    )
    boxes = forms.MultipleChoiceField(
        label="Boxes due in every shift",
        choices=BOX_LABELS,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked, a counted table has only its collection box.",
    )
    jackpot = forms.ChoiceField(
        label="Jackpot it feeds", required=False, help_text="For a jackpot or progressive box."
    )
    round_ids = forms.ChoiceField(
        label="Its device's round numbers", choices=ROUND_IDS, required=False
    )
    since = DayField(
        label="From gaming day",
        required=False,
        help_text="Earlier days stay as they were. Blank is from the start.",
    )
    remove = forms.BooleanField(
        label="Remove these tables from the room",
        required=False,
        help_text="Their boxes stop being due on every open day. What is recorded stays.",
    )

    def __init__(self, room: Room, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        rule_sets = {name: f"{name} ({rules.game.title})" for name, rules in room.rule_sets.items()}
        if "table" not in self.initial:
            del self.fields["remove"]
        menus: Any = self.fields
        menus["rules"].choices = {"": "None", **rule_sets}
        menus["jackpot"].choices = {"": "None", **{name: name for name in room.jackpots}}

    def clean_table(self) -> list[str]:
        # A room file may have given a table a name with a comma in it.
        typed = self.cleaned_data["table"]
        return [typed] if typed == self.initial.get("table") else table_ids(typed)

    def clean(self) -> None:
        typed = self.cleaned_data
        if typed.get("drop") == "rounds" and typed.get("rules") == "":
            self.add_error("rules", "A table with hand history needs a rule set.")
        if "jackpot" in typed.get("boxes", ()) and typed.get("jackpot") == "":
            self.add_error("jackpot", "Choose the jackpot that the jackpot box feeds.")

    def entries(self) -> list[Described]:
        """The room file's `[[tables]]` entries that the form describes."""
        typed = self.cleaned_data
        how = {key: typed[key] for key in TABLE_KEYS if typed[key]}
        since = typed["since"] or ALWAYS
        return [{"id": id_, "from": since.isoformat(), **how} for id_ in typed["table"]]
