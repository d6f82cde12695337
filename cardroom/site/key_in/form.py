"""The form of a keyed-in round: a row for each seat, and more for backlines and banks."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from django import forms
from django.forms.boundfield import BoundField

from cardroom.site.base import sentence
from cardroom.site.fields import DollarsField
from cardroom.site.key_in.events import Keyed, Spot, build_events
from cardroom.site.key_in.notation import (
    Charge,
    Move,
    Place,
    hand_numbers,
    read_bet,
    read_deal,
    read_fee,
    read_paid,
    read_payout_order,
    read_play,
    read_seats,
)
from games import events, values
from games.errors import Refusal
from games.events import MAX_LINE, MAX_TEXT
from games.money import Cents, decimal_dollars
from games.parsing import pin_time
from games.rules import Rules
from ledger.room.versions import Schedule
from ledger.settlement.fees import fees_due
from ledger.settlement.settle import Settlement

MAX_MORE_BANKS = 20
_HAND_LABELS = {"bank": "Bank's cards", "flop": "Flop"}
_BANK_LINES = [("", ""), (0, "Pooled"), *((n, f"Behind {n}") for n in range(1, MAX_LINE + 1))]


class Typed(forms.CharField):
    """Text that one of the readers makes sense of. Left blank, it is None."""

    def __init__(self, read: Callable[[str], Any], label: str, **attrs: Any) -> None:
        widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false", **attrs})
        super().__init__(label=label, max_length=MAX_TEXT, required=False, widget=widget)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.read(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(sentence(refusal.message)) from None


def _cards(place: Place, label: str) -> Typed:
    example = "Up, hole, then draws" if place == "bank" else ""
    read = partial(read_play, place=place)
    return Typed(read, label, placeholder=example, size=24, **{"class": "fl-typed-cards"})


def _money(read: Callable[[str], Any], label: str) -> Typed:
    return Typed(read, label, **{"class": "cr-dollars"})


def _number(label: str, choices: list[Any]) -> forms.Field:
    return forms.TypedChoiceField(
        label=label, choices=choices, coerce=int, empty_value=None, required=False
    )


class Row(NamedTuple):
    seat: int | None
    """None for a backline or a bank, whose first cell says where it is."""
    cells: list[BoundField]


class KeyingForm(forms.Form):
    """A row's fields end in its number. A further bank's also begin with `bank_`."""

    number = forms.CharField(label="Round number", widget=forms.TextInput({"size": 9}))
    at = forms.CharField(
        label="Began", widget=forms.TextInput({"type": "datetime-local", "step": 1})
    )
    dealer = Typed(values.name, "Dealer", size=8)
    shoe = Typed(values.name, "Shoe", size=8)
    bank_player = Typed(values.name, "Player-dealer", size=10)
    bank_amount = DollarsField(label="Put up", min_cents=1, required=False)
    bank_fee = _money(read_fee, "Bank's fee")
    bank_third_party = forms.BooleanField(label="Third-party provider", required=False)
    declined = Typed(read_seats, "Seats that declined", size=8)
    meter = DollarsField(label="Live meter", required=False)
    note = Typed(values.text, "Note", size=28)
    void = Typed(values.text, "If void, why", size=18)
    payout_order = Typed(read_payout_order, "Order of the payouts", placeholder="Not seen", size=14)
    reason = forms.CharField(label="Why it is late", max_length=MAX_TEXT, required=False)

    def __init__(
        self, typed: Mapping[str, Any] | None, *, table: str, rules: Rules, **kwargs: Any
    ) -> None:
        super().__init__(typed, **kwargs)
        self.table, self.rules, self.game = table, rules, rules.game
        self.kinds = sorted(self.game.wagers, key=lambda kind: kind == "insurance")
        self.kind_names = [self.game.wager_name(kind) for kind in self.kinds]
        self._seats = [("", ""), *((seat, str(seat)) for seat in range(1, rules.seats + 1))]
        self.fields["bank_seat"] = _number("Bank's seat", self._seats)
        self.fields["button"] = _number("Button's seat", self._seats)
        for place in self.game.middle:
            label = _HAND_LABELS.get(place, f"{place.capitalize()}'s cards")
            self.fields[f"{place}_cards"] = _cards(place, label)
        dealt_to = [place for place in self.game.middle if place != "flop"]
        read = partial(read_deal, middle=dealt_to)
        self.fields["deal_order"] = Typed(
            read, "Order of the deal", placeholder="Not seen", size=14
        )
        filled = [name for name, value in (typed or {}).items() if value]
        of_banks = [name for name in filled if name.startswith("bank_")]
        self._rows = self._add_rows(
            self._row_fields, {*filled} - {*of_banks}, rules.seats, rules.seats * (MAX_LINE + 1)
        )
        self._bank_rows = self._add_rows(self._bank_fields, {*of_banks}, 0, MAX_MORE_BANKS)

    def _add_rows(
        self,
        fields_of: Callable[[int], Iterator[tuple[str, forms.Field]]],
        filled: set[str],
        least: int,
        most: int,
    ) -> dict[int, list[str]]:
        """Add rows up to the last that is filled, and one to spare. Returns their fields' names."""
        endings = {name.rpartition("_")[2] for name in filled}
        last = max([least, *(row for row in range(most + 2) if str(row) in endings)])
        rows: dict[int, list[str]] = {}
        for row in range(1, last + 2):
            for name, field in fields_of(row):
                field.widget.attrs["aria-label"] = field.label
                self.fields[f"{name}_{row}"] = field
                rows.setdefault(row, []).append(name)
        return rows

    def _row_fields(self, row: int) -> Iterator[tuple[str, forms.Field]]:
        behind = row - self.rules.seats
        who = f"Backline row {behind}" if behind > 0 else f"Seat {row}"
        if behind > 0:
            yield "behind", _number(f"{who} is behind seat", self._seats)
        yield "player", Typed(values.name, f"{who} player")
        read = partial(read_bet, has_result=not self.game.middle)
        for kind, name in zip(self.kinds, self.kind_names, strict=True):
            yield f"bet_{kind}", _money(read, f"{who} {name} wager")
        yield "fee", _money(read_fee, f"{who} fee")
        if behind > 0:
            yield "toke", forms.BooleanField(label=f"{who} is for the dealer", required=False)
        elif self.game.deals_to_seats:
            yield "cards", _cards(row, f"{who} cards")
        for kind, name in zip(self.kinds, self.kind_names, strict=True):
            yield f"paid_{kind}", _money(read_paid, f"{who} {name} paid")
        yield "note", Typed(values.text, f"{who} note")

    def _bank_fields(self, row: int) -> Iterator[tuple[str, forms.Field]]:
        who = f"Further bank {row}"
        yield "bank_line", _number(f"{who} place", _BANK_LINES)
        yield "bank_player", Typed(values.name, f"{who} player")
        yield "bank_amount", DollarsField(label=f"{who} put up", min_cents=1, required=False)
        yield "bank_fee", _money(read_fee, f"{who} fee")
        yield "bank_third_party", forms.BooleanField(label=f"{who} is a provider", required=False)

    def grid(self) -> Iterator[Row]:
        for row, names in self._rows.items():
            yield Row(None if "behind" in names else row, [self[f"{n}_{row}"] for n in names])

    def bank_grid(self) -> list[Row]:
        rows = self._bank_rows.items()
        return [Row(None, [self[f"{name}_{row}"] for name in names]) for row, names in rows]

    def middle_hands(self) -> list[BoundField]:
        return [self[f"{place}_cards"] for place in self.game.middle]

    def round(self, rooms: Schedule) -> events.Round:
        """The round that a valid form describes. A refusal names the field that is at fault."""
        typed = self.cleaned_data
        zone = rooms.current.room.clock.zone
        at: datetime = pin_time(values.under("at", values.moment, typed["at"]), zone, "at")
        placed = rooms.place(self.table, at)
        if (placed.rules.game.wagers, placed.rules.seats) != (self.game.wagers, self.rules.seats):
            message = f"on that day the table played {placed.rule_set}; choose that under Key in"
            raise Refusal("bad_value", message, field="at")
        keyed = Keyed(
            spots=list(self._spots().values()),
            hands=self._hands(),
            banks=list(self._banks().values()),
            declined=typed["declined"] or (),
            button=typed["button"],
            meter_cents=typed["meter"],
            void_reason=typed["void"] or "",
            deal_order=typed["deal_order"] or (),
            payout_order=typed["payout_order"] or (),
        )
        if not any(spot.bets for spot in keyed.spots) and not keyed.void_reason:
            raise Refusal("missing_field", "type at least one wager")
        if not (keyed.banks or self.game.house_banked or keyed.void_reason):
            raise Refusal("missing_field", "say who banked the round", field="bank_seat")
        seen, unseen = build_events(keyed, placed.rules)
        return events.Round(
            table=self.table,
            round=values.under("number", values.name, typed["number"]),
            at=at,
            dealer=typed["dealer"],
            shoe=typed["shoe"],
            note=typed["note"],
            unseen=unseen or None,
            events=seen,
        )

    def right_amounts(self, settlement: Settlement) -> dict[str, str]:
        """What each fee and payout field would hold if the dealer made no mistake."""
        due, banks, hands = fees_due(settlement.play), self._banks(), self._hands()
        right: dict[str, str] = {}
        # A pool owes one fee. It goes on the first member's row, unless any member's is typed.
        filled = {(bank.seat, bank.line) for bank, fee in banks.values() if fee}
        for end, (bank, _) in banks.items():
            position = bank.seat, bank.line
            if position not in filled:
                filled.add(position)
                right[f"bank_fee{end}"] = _typed(due.get(position))
        # A returned wager may share a spot with one that stands, which comes first.
        settled = {(x.seat, x.line, x.wager, x.hand): x.settled for x in settlement.lines[::-1]}
        for row, spot in self._spots().items():
            if spot.bets and spot.seat != self.cleaned_data["bank_seat"]:
                right[f"fee_{row}"] = _typed(due.get((spot.seat, spot.line)))
            for kind in spot.bets:
                numbers = hand_numbers(hands[spot.seat])
                amounts = [settled.get((spot.seat, spot.line, kind, hand)) for hand in numbers]
                right[f"paid_{kind}_{row}"] = " / ".join(map(_typed, amounts)).rstrip(" /")
        return right

    def _hands(self) -> dict[Place, list[Move]]:
        typed = self.cleaned_data
        hands: dict[Place, list[Move]] = {r: typed.get(f"cards_{r}") or [] for r in self._rows}
        return hands | {place: typed[f"{place}_cards"] or [] for place in self.game.middle}

    def _banks(self) -> dict[str, tuple[events.Bank, Charge | None]]:
        """With their fees, by what their fields' names end in. The player-dealer's is first."""
        typed = self.cleaned_data
        banks: dict[str, tuple[events.Bank, Charge | None]] = {}
        for end in ("", *(f"_{row}" for row in self._bank_rows)):
            needed = [f"bank_{n}{end}" for n in ("line" if end else "seat", "player", "amount")]
            place, player, cents = (typed[name] for name in needed)
            fee = typed[f"bank_fee{end}"]
            if place is None and not (player or cents or fee):
                continue
            for name in ("bank_seat", *needed):
                if typed[name] is None:
                    raise Refusal("missing_field", "the bank needs this too", field=name)
            line, is_provider = place if end else 0, typed[f"bank_third_party{end}"]
            if any((other.line, other.player) == (line, player) for other, _ in banks.values()):
                message = "this player already banks there; give the whole amount in one row"
                raise Refusal("bad_value", message, field=needed[1])
            bank = events.Bank(typed["bank_seat"], player, Cents(cents), is_provider, line)
            banks[end] = bank, fee
        return banks

    def _spots(self) -> dict[int, Spot]:
        """By row. Backlines are numbered in the order of their rows."""
        spots: dict[int, Spot] = {}
        lines: Counter[int] = Counter()
        hands = self._hands()
        for row, names in self._rows.items():
            typed = {name: self.cleaned_data[f"{name}_{row}"] for name in names}
            seat, line = typed.pop("behind", row), 0
            if not any(typed.values()):
                continue
            if row > self.rules.seats:
                lines[seat] += 1
                line = lines[seat]
                if seat is None or line > MAX_LINE:
                    message = f"choose a seat, with at most {MAX_LINE} players behind it"
                    raise Refusal("bad_value", message, field=f"behind_{row}")
            paid = {kind: typed[f"paid_{kind}"] or () for kind in self.kinds}
            for kind, amounts in paid.items():
                if len(amounts) > (len(hand_numbers(hands[seat])) if kind == "base" else 1):
                    message = "there are more amounts than hands"
                    raise Refusal("bad_value", message, field=f"paid_{kind}_{row}")
            bets = {kind: typed[f"bet_{kind}"] for kind in self.kinds if typed[f"bet_{kind}"]}
            if typed["note"] and not bets:
                message = "this row has no wager to keep the note with; use the round's note"
                raise Refusal("bad_value", message, field=f"note_{row}")
            toke = typed.get("toke", False)
            spots[row] = Spot(
                seat, line, typed["player"], toke, typed["note"], bets, typed["fee"], paid
            )
        return spots


def _typed(cents: int | None) -> str:
    return "" if cents is None else decimal_dollars(cents).removesuffix(".00")
