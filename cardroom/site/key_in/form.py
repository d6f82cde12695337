"""The form of a keyed-in round: a row for each seat, and as many backline rows as are needed."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from django import forms
from django.forms.boundfield import BoundField

from cardroom.files import cells
from cardroom.site.base import sentence
from cardroom.site.fields import DollarsField
from cardroom.site.key_in.events import Keyed, Paid, Spot, build_events, hand_numbers, read_play
from games import events, values
from games.cards import parse_card
from games.catalogue import WAGER_NAMES
from games.errors import Refusal
from games.events import MAX_LINE, MAX_TEXT, SEATS, WagerKind
from games.money import Cents, decimal_dollars
from games.parsing import pin_time
from ledger.room.versions import Schedule
from ledger.settlement.fees import fees_due
from ledger.settlement.settle import Settlement

MAX_ROWS = SEATS * (MAX_LINE + 1)
_KINDS: tuple[WagerKind, ...] = (
    "base",
    "red_flex",
    "buster",
    "texas21",
    "progressive",
    "insurance",
)
_SEAT_CHOICES = [("", ""), *((seat, str(seat)) for seat in range(1, SEATS + 1))]


class Typed(forms.CharField):
    """Text that one of the engine's readers makes sense of. Left blank, it is None."""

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


def _cards(read: Callable[[str], Any], label: str, example: str = "") -> Typed:
    return Typed(read, label, placeholder=example, size=24, **{"class": "fl-typed-cards"})


def _money(read: Callable[[str], Any], label: str) -> Typed:
    return Typed(read, label, **{"class": "cr-dollars"})


def _read_fee(text: str) -> tuple[int, bool]:
    """`0.50`, or `0.50 w` if it was waived."""
    amount = text.lower().removesuffix("waived").removesuffix("w").strip()
    if (cents := cells.cents(amount)) < 0:
        raise values.wrong(text, "a fee of zero or more")
    return cents, amount != text.lower()


def _read_paid(text: str) -> list[int | None]:
    """`+50 / -50`: an amount for each hand."""
    parts = (part.strip().removeprefix("+") for part in text.split("/"))
    return [cells.cents(part) if part else None for part in parts]


def _words(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [read(word) for word in text.replace(",", " ").split()]


def _seat_field(label: str) -> forms.Field:
    return forms.TypedChoiceField(
        label=label, choices=_SEAT_CHOICES, coerce=int, empty_value=None, required=False
    )


class Row(NamedTuple):
    seat: int | None
    """None for a backline row, whose first cell chooses the seat."""
    cells: list[BoundField | None]
    problems: list[BoundField]


class KeyingForm(forms.Form):
    number = forms.CharField(label="Round number", widget=forms.TextInput({"size": 9}))
    at = forms.CharField(
        label="Began", widget=forms.TextInput({"type": "datetime-local", "step": 1})
    )
    dealer = Typed(values.name, "Dealer", size=8)
    shoe = Typed(values.name, "Shoe", size=8)
    bank_seat = _seat_field("Bank's seat")
    bank_player = Typed(values.name, "Player-dealer", size=10)
    bank_amount = DollarsField(label="Put up", min_cents=1, required=False)
    bank_fee = _money(_read_fee, "Bank's fee")
    declined = Typed(_words(values.whole(1, SEATS)), "Seats that declined", size=8)
    third_party = forms.BooleanField(label="Third-party provider", required=False)
    bank_cards = _cards(partial(read_play, seat="bank"), "Bank's cards", "Up, hole, then draws")
    flop = _cards(_words(parse_card), "Flop")
    meter = DollarsField(label="Live meter", required=False)
    note = Typed(values.text, "Note", size=28)
    void = Typed(values.text, "If void, why", size=18)

    def __init__(self, *args: Any, table: str, rooms: Schedule, rows: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.table, self.rooms, self.size = table, rooms, rows
        room = rooms.current.room
        games = [room.rule_sets[a.rule_set].game for a in room.tables[table] if a.rule_set]
        offered = {kind for game in games for kind in game.wagers}
        self.kinds = [kind for kind in _KINDS if kind in offered]
        self.kind_names = [WAGER_NAMES[kind] for kind in self.kinds]
        self.has_player_dealer = not all(game.house_banked for game in games)
        self.has_flop = "texas21" in offered
        for row in range(1, rows + 1):
            for name, field in self._row_fields(row):
                field.widget.attrs["aria-label"] = field.label
                self.fields[f"{name}_{row}"] = field

    def _row_fields(self, row: int) -> Iterator[tuple[str, forms.Field]]:
        who = f"Seat {row}" if row <= SEATS else f"Backline row {row - SEATS}"
        yield "player", Typed(values.name, f"{who} player")
        for kind in self.kinds:
            label = f"{who} {WAGER_NAMES[kind]}"
            yield kind, DollarsField(label=f"{label} wager", min_cents=1, required=False)
            yield f"paid_{kind}", _money(_read_paid, f"{label} paid")
        yield "fee", _money(_read_fee, f"{who} fee")
        if row <= SEATS:
            yield "cards", _cards(partial(read_play, seat=row), f"{who} cards")
        else:
            yield "behind", _seat_field(f"{who} is behind seat")

    def grid(self) -> Iterator[Row]:
        names = ["player", *self.kinds, "fee", "cards", *(f"paid_{kind}" for kind in self.kinds)]
        for row in range(1, self.size + 1):
            keys = (f"{name}_{row}" for name in (names if row <= SEATS else ["behind", *names]))
            fields = [self[key] if key in self.fields else None for key in keys]
            problems = [field for field in fields if field is not None and field.errors]
            yield Row(row if row <= SEATS else None, fields, problems)

    def round(self) -> events.Round:
        """The round that a valid form describes. A refusal names the field that is at fault."""
        typed = self.cleaned_data
        zone = self.rooms.current.room.clock.zone
        at: datetime = pin_time(values.under("at", values.moment, typed["at"]), zone, "at")
        bank = self._bank()
        keyed = Keyed(
            spots=list(self._spots().values()),
            bank_moves=typed["bank_cards"] or (),
            bank=bank,
            bank_fees=_fee_events(typed["bank_fee"], bank.seat, 0) if bank else (),
            declined=typed["declined"] or (),
            flop=typed["flop"] or (),
            meter_cents=typed["meter"],
            void_reason=typed["void"] or "",
        )
        if not any(spot.wagers for spot in keyed.spots) and not keyed.void_reason:
            raise Refusal("missing_field", "type at least one wager")
        rules = self.rooms.place(self.table, at).rules
        if bank is None and not (rules.game.house_banked or keyed.void_reason):
            raise Refusal("missing_field", "say who banked the round", field="bank_seat")
        return events.Round(
            table=self.table,
            round=values.under("number", values.name, typed["number"]),
            at=at,
            dealer=typed["dealer"],
            shoe=typed["shoe"],
            note=typed["note"],
            events=build_events(keyed, rules),
        )

    def _bank(self) -> events.Bank | None:
        names = ("bank_seat", "bank_player", "bank_amount")
        seat, player, cents = (self.cleaned_data[name] for name in names)
        if not (seat or player or cents or self.cleaned_data["bank_fee"]):
            return None
        for name in names:
            if not self.cleaned_data[name]:
                raise Refusal("missing_field", "the bank needs this too", field=name)
        return events.Bank(seat, player, Cents(cents), self.cleaned_data["third_party"])

    def _spots(self) -> dict[int, Spot]:
        """By row. Backline players are numbered in the order of their rows."""
        spots: dict[int, Spot] = {}
        lines: Counter[int] = Counter()
        for row in range(1, self.size + 1):
            names = {key.removesuffix(f"_{row}") for key in self.fields if key.endswith(f"_{row}")}
            typed = {name: self.cleaned_data[f"{name}_{row}"] for name in names}
            seat, line = typed.pop("behind", row), 0
            if not any(typed.values()):
                continue
            if row > SEATS:
                lines[seat] += 1
                line = lines[seat]
                if seat is None or line > MAX_LINE:
                    message = f"choose a seat, with at most {MAX_LINE} players behind it"
                    raise Refusal("bad_value", message, field=f"behind_{row}")
            paid = [Paid(kind, typed[f"paid_{kind}"] or ()) for kind in self.kinds]
            hands = len(hand_numbers(self.cleaned_data[f"cards_{seat}"] or ()))
            for kind, amounts in paid:
                if len(amounts) > (hands if kind == "base" else 1):
                    message = "there are more amounts than hands"
                    raise Refusal("bad_value", message, field=f"paid_{kind}_{row}")
            spots[row] = Spot(
                seat,
                line,
                typed["player"],
                wagers={kind: typed[kind] for kind in self.kinds if typed[kind]},
                moves=typed.get("cards") or (),
                fees=_fee_events(typed["fee"], seat, line),
                paid=paid,
            )
        return spots

    def right_amounts(self, settlement: Settlement) -> dict[str, str]:
        """What each fee and payout field would hold if the dealer made no mistake."""
        due, bank = fees_due(settlement.play), settlement.play.bank
        right: dict[str, str] = {}
        if bank:
            right["bank_fee"] = _typed(due.get((bank.seat, 0)))
        # A returned wager may share a spot with one that stands, which comes first.
        settled = {(x.seat, x.line, x.wager, x.hand): x.settled for x in settlement.lines[::-1]}
        for row, spot in self._spots().items():
            if spot.wagers and not (bank and bank.seat == spot.seat):
                right[f"fee_{row}"] = _typed(due.get((spot.seat, spot.line)))
            hands = hand_numbers(self.cleaned_data[f"cards_{spot.seat}"] or ())
            for kind in spot.wagers:
                amounts = [settled.get((spot.seat, spot.line, kind, hand)) for hand in hands]
                right[f"paid_{kind}_{row}"] = " / ".join(map(_typed, amounts)).rstrip(" /")
        return right


def _typed(cents: int | None) -> str:
    return "" if cents is None else decimal_dollars(cents).removesuffix(".00")


def _fee_events(fee: tuple[int, bool] | None, seat: int, line: int) -> Sequence[events.Fee]:
    return [events.Fee(seat=seat, line=line, amount=Cents(fee[0]), waived=fee[1])] if fee else ()
