"""Takes a table's delivery: records what is new in it, and says where the round stands."""

import secrets
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

from audit import log
from audit.envelope import Draft
from games.errors import Refusal
from games.events import MAX_EVENTS, Event
from games.findings import Finding
from games.parsing import MAX_ROUND_BYTES, canonical, pin_time
from games.result import EDITION
from ledger.jackpots import meters
from ledger.journal import first_open_day
from ledger.live import identity, open_rounds
from ledger.live.delivery import PARTICULARS, Delivery
from ledger.live.records import LAST, EventsRecord, events_key, id_reused_key, left_open_key
from ledger.live.round_so_far import RoundSoFar, load_with_rooms
from ledger.live.standing import FINISHED, HANDS_OVER, IN_PLAY, Standing, standing
from ledger.models import Award, Round
from ledger.records import RoundRecord, round_key
from ledger.room.versions import Schedule
from ledger.rounds import clock_check
from ledger.rounds.prepare import Prepared
from ledger.rounds.record import ask_late_round, is_late, record_rounds
from ledger.settlement.postings import contribution_of

WAIT_MS = 5_000
"""How long to wait for the log. It is short, because a dealer is waiting too."""


class Answer(NamedTuple):
    """The round as it stood after one delivery. A retry gets the same answer."""

    table: str
    round: str
    next: int
    """Index of the event after the delivery's last."""
    standing: Standing
    request: int | None = None
    """Set if its day was closed, so that the round waits for approval."""
    clock: Finding | None = None
    """Set if the round's time was far from the server's."""


class Gap(Refusal):
    def __init__(self, expected: int) -> None:
        message = f"events are missing; send them again from first = {expected}"
        super().__init__("gap", message, field="first")
        self.expected = expected


def deliver(delivery: Delivery, *, by: str, device: str, catching_up: bool = False) -> Answer:
    """Once this returns, the delivery is durable. `device` is the id of the sender's token.

    A table that is `catching_up` was offline, so an old time says nothing against its clock.
    """
    now = datetime.now(UTC)

    def checked() -> "_Intake":
        plain, rooms = load_with_rooms(delivery.table, delivery.round)
        _pin_times(delivery, rooms.current.room.clock.zone)
        number, so_far = identity.find(delivery, plain, rooms, now)
        if so_far is None:
            so_far = _begin(delivery, number, rooms, device)
            if _clock_is_off(delivery, so_far.opening.at, now, catching_up=catching_up):
                so_far.opening.arrived = now
        elif not so_far.finished and so_far.opening.device != device:
            _check_may_take_over(delivery, so_far)
        identity.refuse_another_opening(delivery, so_far, by=by)
        identity.check_is_same_round(delivery, so_far, rooms, now)
        return _Intake(delivery, so_far, rooms)

    intake = checked()
    if intake.has_news and not intake.write_alone(by):
        with log.writing(WAIT_MS):
            # The replay above ran outside the lock, where a retry may have overtaken it.
            if log.find(intake.racing_keys):
                intake = checked()
            if intake.has_news:
                intake.write(by)
    return intake.answer()


def _pin_times(delivery: Delivery, zone: tzinfo) -> None:
    if delivery.at:
        delivery.at = pin_time(delivery.at, zone, "at")
    for index, event in enumerate(delivery.events):
        if event.at:
            event.at = pin_time(event.at, zone, f"events[{index}].at")


class _Intake:
    """One delivery, checked against what the log held a moment ago, and replayed."""

    def __init__(self, delivery: Delivery, so_far: RoundSoFar, rooms: Schedule) -> None:
        self._delivery, self._so_far, self._rooms = delivery, so_far, rooms
        self._is_held = clock_check.holds_royal(so_far.opening.at, so_far.opening.arrived)
        _check_agrees(delivery, so_far)
        self._new = delivery.events[len(so_far.events) - delivery.first :]
        self._round = so_far.as_round((so_far.events + self._new)[: delivery.end])
        over_at = so_far.hands_over_at
        self._declares_over = delivery.hands_over and over_at is None
        self.has_news = not so_far.finished and bool(
            self._new or delivery.finished or self._declares_over
        )
        if self._new:
            _check_size(self._round.events, finished=delivery.finished)
        is_over = delivery.hands_over or (over_at is not None and over_at < delivery.end)
        self._said = FINISHED if delivery.finished else HANDS_OVER if is_over else IN_PLAY
        self._standing = standing(self._round, so_far.rules(rooms), self._said, None)
        self._prepared = self._prepare() if self.has_news and delivery.finished else None

    def _prepare(self) -> Prepared:
        opening = self._so_far.opening
        data = RoundRecord(
            room=opening.room,
            rules=opening.rule_set,
            shift=opening.shift,
            source=Round.Source.LIVE.value,
            edition=EDITION,
            arrived=opening.arrived,
            round=self._round,
        )
        return Prepared.of(data, self._so_far.day, self._rooms)

    @property
    def racing_keys(self) -> tuple[str, ...]:
        """The keys of records that another request may have written since the round was read."""
        place = self._so_far.table, self._so_far.number
        keys = events_key(*place, self._so_far.parts), events_key(*place, LAST), round_key(*place)
        return keys if self._so_far.id_reused else (*keys, id_reused_key(*place))

    def write_alone(self, by: str) -> bool:
        """Append a mid-round delivery in one exchange. False if it needs the full path."""
        if not self._so_far.parts or self._delivery.finished or self._standing.needs_award:
            return False
        return log.append_alone(self._part()[1], by=by, unless=self.racing_keys, wait_ms=WAIT_MS)

    def write(self, by: str) -> None:
        so_far, prepared = self._so_far, self._prepared
        # A sample wins nothing from the books, and is never late.
        is_sample = self._rooms.is_counted(so_far.opening.room, so_far.table, so_far.day)
        has_royal = self._standing.needs_award and not is_sample
        if (prepared or has_royal) and not is_sample and is_late(so_far.day):
            if prepared:
                reason = "The table finished this round after its gaming day was closed."
                so_far.request = ask_late_round(prepared, reason=reason, by=by).position
            self._append(by)
            return
        if so_far.parts or not prepared:
            self._append(by)
        if prepared:
            (outcome,) = record_rounds([prepared], by=by)
            if isinstance(outcome, Refusal):
                raise outcome
        if has_royal and not self._is_held:
            self._award()

    def _append(self, by: str) -> None:
        so_far = self._so_far
        if not so_far.parts and not self._delivery.finished and is_late(so_far.day):
            # A closed day's bundle may withhold nothing, so it must not gain a round in play.
            today = self._rooms.current.room.clock.today()
            so_far.opening.day, so_far.filed_on = so_far.day, max(today, first_open_day())
        part, draft = self._part()
        log.append_alone(draft, by=by)
        open_rounds.take(log.size() - 1, part)

    def _part(self) -> tuple[EventsRecord, Draft]:
        so_far, finished = self._so_far, self._delivery.finished
        part = EventsRecord(
            table=so_far.table,
            round=so_far.number,
            first=len(so_far.events),
            events=self._new,
            opening=None if so_far.parts else so_far.opening,
            hands_over=self._declares_over,
            finished=finished,
            request=so_far.request,
            salt=secrets.token_urlsafe(16),
        )
        key = events_key(so_far.table, so_far.number, LAST if finished else so_far.parts)
        return part, Draft.of(part, day=so_far.filed_on, key=key)

    def _award(self) -> None:
        so_far, play = self._so_far, self._standing.play
        jackpot = self._rooms.room(so_far.opening.room).jackpots[play.rules.progressive]
        meters.award(
            jackpot,
            table=so_far.table,
            number=so_far.number,
            at=so_far.opening.at,
            day=so_far.day,
            shift=so_far.opening.shift,
            contribution_cents=contribution_of(play, jackpot),
            arrived=log.size(),
            clock_is_off=so_far.opening.arrived is not None,
        )

    def answer(self) -> Answer:
        so_far, now = self._so_far, self._standing
        at, arrived = so_far.opening.at, so_far.opening.arrived
        clock = clock_check.finding(at, arrived, awaits_award=now.needs_award) if arrived else None
        if now.needs_award and not self._is_held:
            awards = Award.objects.filter(table=so_far.table, round=so_far.number)
            if so_far.request is not None:
                # A retry must get the first answer, so ignore an award made on approval.
                awards = awards.filter(position__lt=so_far.request)
            if won := awards.first():
                now = standing(self._round, now.play.rules, self._said, won.amount_cents)
        request = so_far.request if self._delivery.finished else None
        return Answer(so_far.table, self._delivery.round, self._delivery.end, now, request, clock)


def _begin(delivery: Delivery, number: str, rooms: Schedule, device: str) -> RoundSoFar:
    if delivery.first:
        raise Gap(0)
    if delivery.at is None:
        message = "is missing; a round's first events need the time at which it began"
        raise Refusal("missing_field", message, field="at")
    return RoundSoFar.begin(delivery, number, delivery.at, rooms, device)


def _clock_is_off(delivery: Delivery, at: datetime, now: datetime, *, catching_up: bool) -> bool:
    # A slow round that is sent whole is not late if its last event is recent.
    latest = max([at, *(event.at for event in delivery.events if event.at)])
    return clock_check.is_ahead(at, now) or (not catching_up and clock_check.is_behind(latest, now))


def _check_may_take_over(delivery: Delivery, so_far: RoundSoFar) -> None:
    # Whoever can issue a token could otherwise guess at the hole card until a retry was accepted.
    known = len(so_far.events)
    only_ends_it = delivery.finished and delivery.first == known
    if not (only_ends_it and log.find([left_open_key(so_far.table, so_far.number)])):
        message = (
            f"{so_far} is in play under another token; once it is flagged as left open, this "
            f"one may finish it, in one delivery with first = {known}"
        )
        raise Refusal("round_in_play", message, field="round")


def _check_agrees(delivery: Delivery, so_far: RoundSoFar) -> None:
    """A delivery may repeat what is recorded and add to it, but never contradict it."""

    def conflict(field: str, what: str) -> Refusal:
        if so_far.finished and so_far.number != delivery.round and not delivery.at:
            return Gap(0)  # Most likely a new round with this id, whose beginning was lost.
        message = f"{so_far} {what}; nothing is overwritten, so ask for a correction"
        return Refusal("conflict", message, field=field)

    known = len(so_far.events)
    if so_far.finished and delivery.end > known:
        raise conflict("events", f"was finished with {known} events")
    if delivery.first > known:
        raise Gap(known)
    is_whole = delivery.finished and not delivery.first and not so_far.parts
    for name in PARTICULARS:
        given = getattr(delivery, name)
        recorded = getattr(so_far.opening, name)
        if (given is not None or is_whole) and canonical(given) != canonical(recorded):
            raise conflict(name, f"is recorded with another {name}")
    for index, event in enumerate(delivery.events[: known - delivery.first]):
        if event != so_far.events[delivery.first + index]:
            what = f"has other content at index {delivery.first + index}"
            raise conflict(f"events[{index}]", what)
    if delivery.end < known:
        if delivery.finished:
            raise conflict("finished", f"has {known} events, not {delivery.end}")
        if delivery.hands_over and so_far.hands_over_at is None and not so_far.finished:
            raise conflict("hands_over", f"went on after its first {delivery.end} events")


def _check_size(events: list[Event], *, finished: bool) -> None:
    # An open round keeps room for the void that may have to end it.
    if len(events) + (not finished) > MAX_EVENTS or (
        not finished and len(canonical(events)) > MAX_ROUND_BYTES
    ):
        limits = f"{MAX_EVENTS:,} events and {MAX_ROUND_BYTES // 1024} KiB"
        raise Refusal("too_large", f"a round must finish within {limits}", field="events")
