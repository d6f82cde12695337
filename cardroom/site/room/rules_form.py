"""The form of a rule set. It has fields only for the options of its game."""

from collections.abc import Iterator
from typing import Any

from django import forms

from cardroom.site.room.forms import Amount, Described, Group, PartForm
from cardroom.site.room.options import OPTIONS, SECTIONS, payer_label
from games import values
from games.declared.rules import MAX_KINDS
from games.errors import Refusal
from games.events import MAX_NAME
from games.money import parse_cents
from games.options import MAX_FEE_RATES
from games.rules import PROGRESSIVE, Game

BUSTER_CARDS = ("3", "4", "5", "6", "7", "8 or more")
_IN_GROUPS_OF_THEIR_OWN = {"buster", "wagers", "after_deal"}
_SPARE_KINDS = 5


class RulesForm(PartForm):
    name = forms.CharField(label="Name of the rule set", max_length=MAX_NAME)

    def __init__(self, game: Game, options: Described, jackpots: list[str], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.game, self.jackpots = game, jackpots
        self.fields["name"].disabled = "name" in self.initial
        self.plain = [k for k in OPTIONS if k in game.options and k not in _IN_GROUPS_OF_THEIR_OWN]
        self.limits = options.get("limits", {})
        for key in self.plain:
            self.fields[key] = self._field(key)
            self.initial[key] = options.get(key)
        for place, cards in enumerate(BUSTER_CARDS if "buster" in game.options else ()):
            self.fields[f"buster_{place}"] = forms.CharField(label=f"{cards} cards", required=False)
        self.initial.update(
            {f"buster_{at}": odds for at, odds in enumerate(options.get("buster", ()))}
        )
        self.add_wagers(options)
        for payer in game.fee_payers:
            bands = dict(enumerate(options.get("fees", {}).get(payer, ())))
            for band in range(MAX_FEE_RATES):
                for part in ("from", "fee"):
                    label = f"{payer_label(game, payer)}, band {band + 1}, {part}"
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
        if key == "title":
            return forms.CharField(label=option.label, help_text=option.help, max_length=MAX_NAME)
        if isinstance(default, bool) or key == "pooled_banks":
            return forms.BooleanField(**common)
        common["required"] = default is not None
        if option.whole:
            return forms.IntegerField(
                min_value=option.whole[0], max_value=option.whole[1], **common
            )
        return Amount(min_cents=1, **common)

    def groups(self) -> Iterator[Group]:
        yield Group(self.game.title, [self[key] for key in ("name", "title") if key in self.fields])
        yield self.wagers_group()
        for title, section in SECTIONS.items():
            if fields := [self[key] for key in section if key in self.plain]:
                yield Group(title, fields)
        if "buster" in self.game.options:
            odds = [self[f"buster_{place}"] for place in range(len(BUSTER_CARDS))]
            yield Group(OPTIONS["buster"].label, compact=odds, help=OPTIONS["buster"].help)
        bands = range(MAX_FEE_RATES)
        for payer in self.game.fee_payers:
            label = payer_label(self.game, payer)
            yield Group(
                f"Collection fee: {label[0].lower()}{label[1:]}",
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
        fees = {payer: bands for payer in self.game.fee_payers if (bands := self._bands(payer))}
        return {"game": self.game.key, **options, **self.wager_options(), "fees": fees}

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

    def add_wagers(self, options: Described) -> None:
        self.kinds = [kind for kind in self.game.wagers if kind != PROGRESSIVE]
        for kind in self.kinds:
            self.add_limit(kind, self.game.wager_name(kind), self.limits.get(kind))

    def wagers_group(self) -> Group:
        rows = [(self.game.wager_name(k), [self[f"min_{k}"], self[f"max_{k}"]]) for k in self.kinds]
        return Group("Limits", columns=("Minimum", "Maximum"), rows=rows, help="Blank for none.")

    def wager_options(self) -> Described:
        kept = {kind: limit for kind, limit in self.limits.items() if kind not in self.kinds}
        return {"limits": kept | {k: limit for k in self.kinds if (limit := self.limit(k))}}

    def add_limit(self, row: object, label: str, limit: list[str] | None) -> None:
        for end, amount in zip(("min", "max"), limit or ("", ""), strict=True):
            field = Amount(label=f"{label} {end}imum", required=False, initial=amount)
            self.cell(f"{end}_{row}", field)

    def limit(self, row: object) -> list[str] | None:
        least, most = self.cleaned_data[f"min_{row}"], self.cleaned_data[f"max_{row}"]
        if least and not most:
            raise Refusal("bad_rules", "give the maximum too", field=f"max_{row}")
        if least and parse_cents(least) > parse_cents(most):
            raise Refusal("bad_rules", "the minimum is above the maximum", field=f"min_{row}")
        return [least or "0", most] if most else None


class OwnWagersForm(RulesForm):
    """For a game whose rule set names its kinds of wager. Each has a row."""

    def add_wagers(self, options: Described) -> None:
        kinds = dict(enumerate(options.get("wagers") or ()))
        self.rows = range(min(len(kinds) + _SPARE_KINDS, MAX_KINDS))
        for row in self.rows:
            kind, label = kinds.get(row, ""), f"Wager {row + 1}"
            name = forms.CharField(label=f"{label} name", required=not row, initial=kind)
            self.cell(f"kind_{row}", name)
            self.add_limit(row, label, self.limits.get(kind))
            later = forms.BooleanField(label=f"{label} comes after the deal", required=False)
            later.initial, later.disabled = kind in options["after_deal"], not row
            self.cell(f"later_{row}", later)

    def wagers_group(self) -> Group:
        parts = ("kind", "min", "max", "later")
        return Group(
            OPTIONS["wagers"].label,
            columns=("Name", "Minimum", "Maximum", "After the deal"),
            rows=[(str(row + 1), [self[f"{part}_{row}"] for part in parts]) for row in self.rows],
            help=OPTIONS["wagers"].help,
        )

    def wager_options(self) -> Described:
        typed = self.cleaned_data
        rows: dict[str, int] = {}
        for row in self.rows:
            if typed[f"kind_{row}"] or self.limit(row) or typed[f"later_{row}"]:
                kind = values.under(f"kind_{row}", values.wager_kind, typed[f"kind_{row}"])
                if rows.setdefault(kind, row) != row:
                    raise Refusal("bad_rules", f"{kind} is listed twice", field=f"kind_{row}")
        return {
            "wagers": list(rows),
            "after_deal": [kind for kind, row in rows.items() if typed[f"later_{row}"]],
            "limits": {kind: limit for kind, row in rows.items() if (limit := self.limit(row))},
        }
