"""A round turned into the rows of the books. It needs no database, so other processes can do it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime

import msgspec
from msgspec import Struct
from msgspec.structs import astuple

from audit.copy_text import NULL, array_text, copy_text, day_text, time_text
from audit.envelope import Draft, unseal
from games import events
from games.errors import Refusal
from games.findings import Finding
from games.parsing import canonical, parse_round, pin_times
from games.result import EDITION
from games.rotation import Seating
from ledger.records import RoundRecord, round_key
from ledger.room import placement_check, round_ids
from ledger.room.versions import Schedule
from ledger.rounds import clock_check
from ledger.settlement import coverage
from ledger.settlement.postings import Awarded, contribution, meter_changes, round_postings
from ledger.settlement.settle import Settlement, settle, settle_alone
from ledger.settlement.shares import exposures

W2G_MULTIPLE = 300
ENTRY_COLUMNS = (
    *("played", "kind", "table", "shift", "rounds", "fees_due_cents", "fees_waived_cents"),
    *("accounts", "parties", "amounts"),
)
SHARE_COLUMNS = (
    *("bank_player", "third_party", "bank_cents", "worst_case_cents", "covered_cents"),
    *("uncovered_cents", "bank_net_cents", "bank_moved_cents", "bank_fee_cents"),
)


class Summary(Struct, gc=False):
    """Which round a booking is for."""

    at: datetime
    day: date
    table: str
    number: str
    shift: str
    dealer: str
    jackpot: str
    meter_at: datetime


class RoundRow(Struct, gc=False):
    """The columns of `ledger.models.Round`, as COPY reads them."""

    at: str
    day: str
    table: str
    number: str
    shift: str
    dealer: str
    shoe: str
    source: str
    sample: bool
    game: str
    rule_set: str
    room_version: int
    edition: int
    status: str
    players: str
    bank_player: str
    bank_seat: int | str
    third_party: bool
    shared_bank: bool
    bank_cents: int
    worst_case_cents: int
    wagered_cents: int
    covered_cents: int
    uncovered_cents: int
    bank_net_cents: int
    bank_moved_cents: int
    bank_fee_cents: int
    fees_due_cents: int
    fees_waived_cents: int
    fees_collected_cents: int
    payouts_computed: bool
    fees_computed: bool
    retractions: int
    jackpot: str
    meter_cents: int | str
    contribution_cents: int
    cards: str
    seating: str


class Booking(Struct, gc=False):
    summary: Summary
    row: str
    """A RoundRow, as text for COPY."""
    entry: str | None
    """ENTRY_COLUMNS, as text for COPY; None for a sample, and while a royal awaits its award."""
    findings: Sequence[Finding] = ()
    accrued_cents: int = 0
    restored_cents: int = 0
    big_wins: Sequence[tuple[str, int, str, int, int]] = ()
    """Player, seat, wager, stake and amount won."""
    shares: Sequence[tuple[object, ...]] = ()
    """SHARE_COLUMNS for each owner, if the round has several banks."""
    is_sample: bool = False


class Prepared(Struct, gc=False):
    """A round that is understood and settled, and not yet in the log."""

    draft: Draft
    booking: Booking
    former_keys: Sequence[str] = ()
    """It has one of these if it was recorded before its table's `round_ids` was changed."""

    @classmethod
    def of(
        cls, data: RoundRecord, day: date, schedule: Schedule, former_ids: Sequence[str] = ()
    ) -> "Prepared":
        table = data.round.table
        draft = Draft(data.KIND, canonical(data), day, round_key(table, data.round.round))
        return cls(draft, book(data, day, schedule), [round_key(table, id_) for id_ in former_ids])


def prepare(round_: events.Round, schedule: Schedule, source: str) -> Prepared:
    pin_times(round_, schedule.current.room.clock.zone)
    placed, now = schedule.place(round_.table, round_.at), datetime.now(UTC)
    round_.round, *former_ids = round_ids.spellings(schedule, round_.table, round_.round, round_.at)
    data = RoundRecord(
        room=placed.version,
        rules=placed.rule_set,
        shift=placed.shift,
        source=source,
        edition=EDITION,
        arrived=now if clock_check.is_ahead(round_.at, now) else None,
        round=round_,
    )
    return Prepared.of(data, placed.day, schedule, former_ids)


def prepare_lines(schedule: Schedule, lines: list[bytes]) -> list[Prepared | Refusal]:
    results: list[Prepared | Refusal] = []
    for line in lines:
        try:
            results.append(prepare(parse_round(line), schedule, "file"))
        except Refusal as refusal:
            results.append(refusal)
    return results


def book_stored(
    schedule: Schedule, bodies: list[str]
) -> tuple[list[tuple[int, Booking]], list[placement_check.Doubt]]:
    """Position and booking of round records read back from the log, and any doubts about them."""
    booked, doubts = [], []
    for stored in map(unseal, bodies):
        data = stored.read(RoundRecord)
        booked.append((stored.position, book(data, stored.gaming_day, schedule)))
        if doubt := placement_check.check_round(stored, data, schedule):
            doubts.append(doubt)
    return booked, doubts


def settle_record(data: RoundRecord, schedule: Schedule, award_cents: int | None) -> Settlement:
    room = schedule.room(data.room)
    rules = room.rule_sets[data.rules]
    settlement = settle(data.round, rules, award_cents=award_cents, edition=data.edition)
    if settlement.needs_meter and schedule.is_sample(data, room.clock.day_of(data.round.at)):
        # The books award nothing to a sample, so its royal is checked against the meter shown.
        return settle_alone(data.round, rules, data.edition)
    return settlement


def settle_as_booked(
    data: RoundRecord, day: date, schedule: Schedule, award_cents: int | None
) -> Settlement:
    """With the `clock` finding, which comes from the record and not from the round's events."""
    settlement = settle_record(data, schedule, award_cents)
    if data.arrived:
        is_waiting = settlement.needs_meter and not schedule.is_sample(data, day)
        skew = clock_check.finding(data.round.at, data.arrived, awaits_award=is_waiting)
        settlement.findings.append(skew)
    return settlement


def book(
    data: RoundRecord, day: date, schedule: Schedule, awarded: Awarded | None = None
) -> Booking:
    settlement = settle_as_booked(data, day, schedule, awarded.amount_cents if awarded else None)
    if schedule.is_sample(data, day):
        return _book_sample(data, day, settlement)
    jackpot = schedule.room(data.room).jackpots.get(settlement.play.rules.progressive)
    row = _row(data, day, settlement, contribution(settlement, jackpot))
    summary = _summary(data, day, row)
    row_text = copy_text(astuple(row))
    if settlement.needs_meter:
        clock = [finding for finding in settlement.findings if finding.code == "clock"]
        return Booking(summary, row_text, None, clock)
    postings = round_postings(settlement, jackpot, awarded)
    entry = (
        *(row.day, "round", row.table, row.shift, 1, row.fees_due_cents, row.fees_waived_cents),
        array_text([account for account, _ in postings]),
        array_text([party for _, party in postings]),
        array_text(list(postings.values())),
    )
    big_wins = [
        (line.player or "", line.seat, line.wager, line.stake, line.paid)
        for line in settlement.play.in_order
        if line.paid >= W2G_MULTIPLE * line.stake
    ]
    accrued, restored = meter_changes(settlement, jackpot, awarded)
    shares = _owners(settlement) if row.shared_bank else ()
    found = settlement.findings
    return Booking(summary, row_text, copy_text(entry), found, accrued, restored, big_wins, shares)


def _owners(settlement: Settlement) -> list[tuple[object, ...]]:
    """One player may bank on more than one line, and still has one row."""
    owned: defaultdict[str, list[tuple[int, ...]]] = defaultdict(list)
    for s, worst_case in zip(settlement.shares, exposures(settlement.play), strict=True):
        owned[s.bank.player].append(
            (s.bank.amount, worst_case, s.covered, s.uncovered, s.net, s.moved, s.fee)
        )
    providers = {bank.player for bank in settlement.play.banks if bank.third_party}
    return [
        (player, player in providers, *map(sum, zip(*amounts, strict=True)))
        for player, amounts in owned.items()
    ]


def _book_sample(data: RoundRecord, day: date, settlement: Settlement) -> Booking:
    """Only its row and findings. The row names no jackpot, which keeps it off every meter."""
    row = _row(data, day, settlement, 0)
    row.sample, row.status, row.jackpot, row.meter_cents = True, settlement.status, "", NULL
    summary = _summary(data, day, row)
    return Booking(summary, copy_text(astuple(row)), None, settlement.findings, is_sample=True)


def _summary(data: RoundRecord, day: date, row: RoundRow) -> Summary:
    at, place = data.round.at, (row.table, row.number, row.shift, row.dealer, row.jackpot)
    return Summary(at, day, *place, clock_check.meter_time(at, data.arrived))


def _row(data: RoundRecord, day: date, settlement: Settlement, accrued: int) -> RoundRow:
    round_, play = data.round, settlement.play
    bank = play.bank
    wagered = covered = uncovered = net = moved = 0
    for line in settlement.lines:
        settled = line.settled
        wagered += line.stake
        covered += abs(settled)
        uncovered += abs(line.due - settled)
        net -= settled
        moved -= line.paid
    for line in play.undecided:
        wagered += line.stake
        moved -= line.paid
    for line in settlement.strays:
        moved -= line.paid
    wagers = [*play.wagers.values(), *play.returned]
    players = {wager.player for wager in wagers if wager.player}
    put_up = bank_fee = 0
    for line_number, cents in coverage.put_up(play).items():
        put_up += cents
        bank_fee += settlement.fees_collected.get((play.banks[0].seat, line_number), 0)
    players.update([each.player for each in play.banks])
    # A reading that is dated in the future cannot be set against the books' meter.
    is_ahead = data.arrived is not None and data.arrived < round_.at
    meter = play.meter if play.rules.progressive and not is_ahead else None
    return RoundRow(
        at=time_text(round_.at),
        day=day_text(day),
        table=round_.table,
        number=round_.round,
        shift=data.shift,
        dealer=round_.dealer or "",
        shoe=round_.shoe or "",
        source=data.source,
        sample=False,
        game=play.rules.game.key,
        rule_set=data.rules,
        room_version=data.room,
        edition=data.edition,
        status="awaiting_award" if settlement.needs_meter else settlement.status,
        players=array_text(sorted(players)),
        bank_player=bank.player if bank else "",
        bank_seat=bank.seat if bank else NULL,
        third_party=bank.third_party if bank else False,
        shared_bank=len(play.banks) > 1,
        bank_cents=put_up,
        worst_case_cents=coverage.worst_case(play),
        wagered_cents=wagered,
        covered_cents=covered,
        uncovered_cents=uncovered,
        bank_net_cents=net,
        bank_moved_cents=moved,
        bank_fee_cents=bank_fee,
        fees_due_cents=settlement.fees_due,
        fees_waived_cents=settlement.fees_waived,
        fees_collected_cents=sum(settlement.fees_collected.values()),
        payouts_computed=play.is_audited and not play.payouts,
        fees_computed=play.is_audited and not play.fees,
        retractions=play.retractions,
        jackpot=play.rules.progressive,
        meter_cents=int(meter[1].amount) if meter else NULL,
        contribution_cents=accrued,
        cards=" ".join(play.cards),
        seating=msgspec.json.encode(Seating.of(play)).decode() if bank else "",
    )
