"""Wins that may need Form W-2G, and the forms that were issued for them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from hashlib import sha256

from django.db.models import Q

from audit import log
from audit.envelope import Envelope, make_key
from audit.projection import projects, record
from games.errors import Refusal, quoted
from games.money import Cents, dollars
from ledger import accounts
from ledger.journal import Journal, first_open_day
from ledger.models import BigWin, Prize, TaxForm
from ledger.records import TaxFormRecord
from ledger.room.store import current_room


@dataclass(kw_only=True)
class Win:
    """What one player won. Amounts are cents."""

    ref: str
    """Made from where it was won, so that a rebuild or a correction leaves it the same."""
    day: date
    at: datetime
    player: str
    won: int
    table: str = ""
    wager: str = ""
    round: str | None = None
    seat: int | None = None
    stake: int | None = None
    threshold: int = 0
    form: TaxForm | None = None

    @property
    def is_issued(self) -> bool:
        """Whether a form was issued for the win as it now stands."""
        form = self.form
        return form is not None and (form.player, form.won_cents) == (self.player, self.won)

    @property
    def flag(self) -> str:
        """What a person must put right; blank if nothing."""
        if self.form and not self.is_issued:
            return "changed since its form was issued"
        return "" if self.player or not self.won else "no player"


def federal_threshold(day: date) -> int:
    """$600 to 2025, then the $2,000 of the draft 2026 instructions."""
    return 600_00 if day.year <= 2025 else 2000_00


def wins(first: date = date.min, last: date = date.max) -> list[Win]:
    """The wins that reach the threshold and were played or posted in the period, oldest first.

    A win that has a form stays listed, even if a correction has lowered it or taken it away.
    """
    room = current_room().room
    within = Q(day__range=(first, last)) | Q(posted_on__range=(first, last))
    found = {win.ref: win for win in [*_of_rounds(within), *_of_awards(within)]}
    forms = TaxForm.objects.filter(Q(win__in=found) | Q(day__range=(first, last)))
    for form in forms.order_by("position"):
        gone = Win(ref=form.win, day=form.day, at=form.at, player=form.player, won=0)
        found.setdefault(form.win, gone).form = form
    for win in found.values():
        # The tax year is the calendar's, not the gaming day's.
        won_on = win.at.astimezone(room.clock.zone).date()
        win.threshold = room.w2g_cents or federal_threshold(won_on)
    listed = (win for win in found.values() if win.form or win.won >= win.threshold)
    return sorted(listed, key=lambda win: win.at)


def mark_issued(*, ref: str, by: str, withheld_cents: int = 0) -> Win:
    """Record that a win's form was issued. Marking it again replaces the amount withheld."""
    with log.writing():
        win = next((win for win in wins() if win.ref == ref), None)
        if win is None:
            raise Refusal("not_found", f"the W-2G report has no win {quoted(ref)}", field="win")
        if not 0 <= withheld_cents <= win.won:
            message = f"must be from $0 to the {dollars(win.won)} that was won"
            raise Refusal("bad_amount", message, field="withheld")
        if not (win.form and win.is_issued and win.form.withheld_cents == withheld_cents):
            amounts = {"won": Cents(win.won), "withheld": Cents(withheld_cents)}
            data = TaxFormRecord(win=ref, day=win.day, player=win.player, **amounts)
            stored = record(data, by=by, day=max(win.day, first_open_day()))
            win.form = TaxForm.objects.get(position=stored.position)
    return win


def _ref(*parts: object) -> str:
    return sha256(make_key(*parts).encode()).hexdigest()[:10]


def _of_rounds(within: Q) -> Iterator[Win]:
    alike: Counter[tuple[object, ...]] = Counter()
    for win in BigWin.objects.filter(within).select_related("round").order_by("id"):
        spot = win.round.table, win.round.number, win.seat, win.wager
        alike[spot] += 1
        yield Win(
            ref=_ref("round", *spot, alike[spot]),
            day=win.day,
            at=win.round.at,
            table=win.round.table,
            round=win.round.number,
            player=win.player,
            seat=win.seat,
            wager=win.wager,
            stake=win.stake_cents,
            won=win.won_cents,
        )


def _of_awards(within: Q) -> Iterator[Win]:
    """No wager is recorded for these, so only the threshold is tested."""
    for prize in Prize.objects.filter(within).order_by("id"):
        yield Win(
            ref=_ref("prize", prize.id),
            day=prize.day,
            at=prize.at,
            table=prize.table,
            player=prize.player,
            wager=f"{prize.jackpot} jackpot",
            won=prize.amount_cents,
        )


@projects(TaxFormRecord)
def _project(envelope: Envelope, data: TaxFormRecord) -> None:
    earlier = TaxForm.objects.filter(win=data.win).order_by("position").last()
    TaxForm.objects.create(
        position=envelope.position,
        win=data.win,
        day=data.day,
        player=data.player,
        won_cents=data.won,
        withheld_cents=data.withheld,
        at=envelope.at,
        by=envelope.by,
    )
    # The win was booked as paid in full. What was withheld stayed in the cage, and is owed as tax.
    if kept := data.withheld - (earlier.withheld_cents if earlier else 0):
        postings = {(accounts.CAGE, ""): kept, (accounts.TAX_WITHHELD, ""): -kept}
        Journal(envelope.position).post("withholding", data.day, postings)
