"""Targets for single values: what is read must be what was written."""

import re
from contextlib import suppress
from datetime import UTC
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

from audit.signed_notes import Head, Note, Signer, Verifier
from cardroom.files import cells, dates
from games import cards, values
from games.errors import Refusal
from games.money import MAX_CENTS, decimal_dollars, dollars, parse_cents
from games.parsing import pin_time
from ledger.room.definition import parse_day

SIGNER = Signer("cardroom/fuzz", bytes(32))
CHECKPOINT = Note.sign(Head(SIGNER.verifier.name, 7, bytes(32)).text, SIGNER)
ZONE = ZoneInfo("America/Los_Angeles")


def money(data):
    text = data.decode(errors="replace")
    with suppress(Refusal):
        assert parse_cents(text) == Fraction(Decimal(text.strip())) * 100
    for marks in ".", ",", ",.":
        with suppress(Refusal):
            _same_amount(text, cells.cents(text, marks))
    _same_amount(text, cells.cents(text))


def _same_amount(text, cents):
    assert abs(cents) <= MAX_CENTS
    assert re.sub("[^0-9]", "", text).strip("0") == str(abs(cents)).strip("0")
    assert not cents or (cents < 0) == bool(re.search("[-(\u2212\u2013\u2014]", text))
    assert parse_cents(decimal_dollars(cents)) == cells.cents(dollars(cents)) == cents


def card(data):
    read = cards.parse_card(data.decode(errors="replace"))
    assert read in cards.DECK
    assert cards.parse_card(read) == read


def date(data):
    text = data.decode(errors="replace")
    with suppress(Refusal):
        assert parse_day(text) == dates.day(text)
    with suppress(Refusal):
        day = dates.day(text)
        assert dates.day(day.isoformat()) == day
    with suppress(Refusal):
        assert values.moment(text) == dates.moment(text), "JSON and a sheet disagree"
    moment = dates.moment(text)
    with suppress(Refusal):
        assert dates.moment(text, order=dates.IN_DOUBT) == moment
    pinned = pin_time(moment, ZONE, "at")
    assert pinned.tzinfo is UTC
    assert values.moment(pinned.isoformat()) == dates.moment(pinned.isoformat()) == pinned


def key(data):
    text = data.decode(errors="surrogateescape")
    signer = Signer.parse(text)
    verifier = signer.verifier if signer else Verifier.parse(text)
    assert text == (signer.reveal() if signer else str(verifier))
    assert verifier.has_signed(CHECKPOINT) == (verifier == SIGNER.verifier)


def note(data):
    text = data.decode(errors="surrogateescape")
    read = Note.parse(text)
    assert str(read) == text
    assert not SIGNER.verifier.has_signed(read) or read.text == CHECKPOINT.text
    assert SIGNER.verifier.has_signed(Note.parse(str(Note.sign(read.text, SIGNER))))
    assert read.text.startswith(Head.of(read).text)
