"""Random sequences of every act that changes the books, each checked against the model."""

from dataclasses import replace
from datetime import timedelta
from itertools import count

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from games.errors import Refusal
from ledger import closing, rebuilding
from ledger.rounds.restating import review
from tests.sequences import checks, facts, rules, services
from tests.sequences.facts import BAD_BEAT, FIRST_DAY, ONE_DAY, ROYAL
from tests.sequences.referee import TICK, Referee
from tests.sequences.services import DONE

STEPS = 60
BETWEEN_CLOSES = 20
"""In steps. A close costs as much as ten others, and an empty day shows little."""


def one_of(*values):
    return st.sampled_from(values)


# There are few of each thing, so that one act often meets another.
DAYS = one_of(0, -1, 0, -1, 0, 1, -2)
"""From the first open day."""
HOURS = one_of(0, 1, 9)
"""From the start of the gaming day."""
SHIFTS = one_of("day", "day", "night")
JACKPOTS = one_of(ROYAL, BAD_BEAT)
AMOUNTS = one_of(3_00, 0, 1_00, 7_77, 150_01, 900_00)
SIGNED_AMOUNTS = one_of(500_00, -500_00, 25, -25, -8700_00, 20000_00)
RECENT = one_of(0, 0, 0, 1, 1, 2, 3, 5, 8)
APPROVED = one_of(True, True, False)
"""Whether a request is approved at once. If not, it waits."""
PLAY = st.fixed_dictionaries(
    {
        "stake": one_of(20_00, 60_00),
        "card": st.integers(0, 5),
        "overcharge": one_of(0, 0, 1_00, -50),
        "short": one_of(0, 0, None, 1_00, 41_00, -5_00),
        "side_bet": one_of("nothing", "right", "nothing", "right", "half", "too much", "taken"),
    }
)
TABLES = one_of("X1", "P1", "X1", "P1", "X2", "T1")


def has_hands(machine):
    return machine.model.hands


class Room(Referee):
    """Each rule makes up one act, and the referee judges what the books do with it."""

    def __init__(self):
        super().__init__()
        self.sent, self.unfinished = [], []
        self.closed_in = -BETWEEN_CLOSES // 2
        self.seconds = count(1)  # They keep any two rounds apart.

    @initialize(two_person=one_of(False, False, True))
    def open_the_room(self, two_person):
        self.model.terms = facts.Terms(two_person=two_person)
        assert services.send(self.model, self.model.terms) == DONE

    @rule(
        rounds=st.lists(st.tuples(TABLES, DAYS, HOURS, PLAY), min_size=1, max_size=3),
        source=one_of("file", "keyed"),
        approved=APPROVED,
    )
    def send_rounds(self, rounds, source, approved):
        self._tick()
        hands = []
        for table, day, hour, play in rounds[: 1 if source == "keyed" else None]:
            hands.append(self._new_hand(table, self._time(day, hour), source, play))
        self._send_file(hands, approved)

    @precondition(lambda self: any(hand.source != "live" for hand in self.sent))
    @rule(which=RECENT, approved=APPROVED)
    def send_a_round_again(self, which, approved):
        self._tick()
        hand = _recent([hand for hand in self.sent if hand.source != "live"], which)
        self._send_file([replace(hand, terms=self.model.terms)], approved)

    @rule(table=TABLES, play=PLAY, pauses=st.booleans())
    def play_at_a_live_table(self, table, play, pauses):
        self._tick()
        hand = self._new_hand(table, self.model.now, "live", play)
        if pauses and table != "P1":
            services.send_to_the_flop(hand)
            self.unfinished.append(hand)
            if hand.is_royal:
                self.model.pay_at_the_flop(hand)
        else:
            self._heard(hand, services.finish(hand, is_begun=False))

    @precondition(lambda self: self.unfinished)
    @rule(is_void=one_of(False, False, True), approved=APPROVED)
    def finish_a_live_round(self, is_void, approved):
        self._tick()
        hand = replace(self.unfinished.pop(0), is_void=is_void)
        self._heard(hand, services.finish(hand, is_begun=True), approved)

    @precondition(has_hands)
    @rule(which=RECENT, approved=APPROVED)
    def void(self, which, approved):
        hand = self._hand(which)
        self._offer(facts.Correction(hand if hand.is_void else hand.voided()), approved)

    @precondition(has_hands)
    @rule(which=RECENT, turn=one_of(1, 2), approved=APPROVED)
    def correct_a_misread(self, which, turn, approved):
        hand = self._hand(which)
        others = [card for card in _cards(hand.table) if card != hand.card]
        self._offer(facts.Correction(replace(hand, card=others[turn % len(others)])), approved)

    @precondition(has_hands)
    @rule(which=RECENT, play=PLAY, only_payouts=one_of(True, True, False), approved=APPROVED)
    def amend(self, which, play, only_payouts, approved):
        hand = replace(self._hand(which), is_void=False, overcharge_kept=0)
        hand = self._paid(hand if only_payouts else _dealt(hand, play), play)
        self._offer(facts.Correction(hand), approved)

    @precondition(has_hands)
    @rule(which=RECENT, day=DAYS, hour=HOURS, approved=APPROVED)
    def correct_the_time(self, which, day, hour, approved):
        moved = replace(self._hand(which), at=self._time(day, hour), terms=self.model.terms)
        self._offer(facts.Correction(moved), approved)

    @precondition(lambda self: self.books and self._debts())
    @rule(
        which=RECENT,
        payer=one_of("house", "jackpot", "house", "player_dealer"),
        how=one_of("named", "whole", "named", "whole", "half"),
        approved=APPROVED,
    )
    def make_a_finding_good(self, which, payer, how, approved):
        debt = _recent(self._debts(), which)
        cents = (debt.owed // 2 or 1) if how == "half" else debt.owed
        self._offer(facts.MakeGood(debt.round, cents, payer, debt.ref * (how == "named")), approved)

    @precondition(has_hands)
    @rule(
        which=RECENT,
        payer=one_of("house", "jackpot", "player_dealer"),
        cents=one_of(1_00, -1_00, "back", "the award"),
        approved=APPROVED,
    )
    def make_good_unasked(self, which, payer, cents, approved):
        hand = self._hand(which)
        named = {"back": -self.model.made_good(hand, payer), "the award": self.model.award(hand)}
        self._offer(facts.MakeGood(hand.number, named.get(cents, cents) or 25, payer), approved)

    @precondition(lambda self: self.books and self._debts())
    @rule(which=RECENT, action=one_of("dismissed", "confirmed", "made_good"))
    def review_a_finding(self, which, action):
        self._tick()
        debt = _recent(self._debts(), which)
        action = "reopen" if debt.status in {"dismissed", "confirmed"} else action
        try:
            review(ref=debt.ref, action=action, note="Looked at", by="floor")
            self.closed_at[debt.ref] = debt.owed
        except Refusal:
            assert action == "made_good" or debt.status == "made_good"

    @rule(
        box=st.sampled_from(facts.BOXES),
        day=DAYS,
        shift=SHIFTS,
        cents=AMOUNTS,
        wagers=one_of(None, 0, 41),
        approved=APPROVED,
    )
    def count_a_box(self, box, day, shift, cents, wagers, approved):
        closed = not cents and wagers is None
        wagers = wagers if box == ("T1", "progressive") else None
        place = self._day(day, ahead=1), box[0], shift, box[1]
        self._offer(facts.Count(place, cents, closed, wagers), approved)

    @precondition(lambda self: self.model.ever_counted)
    @rule(which=RECENT, cents=AMOUNTS, how=one_of("plain", "marked", "withdraw"), approved=APPROVED)
    def count_again(self, which, cents, how, approved):
        box = _recent(sorted(self.model.ever_counted), which)
        again = facts.Count(box, cents, recount=how == "marked")
        self._offer(facts.CountWithdrawn(box) if how == "withdraw" else again, approved)

    @rule(
        kind=one_of("opener", "closer", "opener", "closer", "fill", "credit", "buy_in"),
        table=one_of("X1", "X1", "T1", "X2"),
        day=DAYS,
        shift=SHIFTS,
        cents=AMOUNTS,
        has_own_number=st.booleans(),
        approved=APPROVED,
    )
    def slip(self, kind, table, day, shift, cents, has_own_number, approved):
        day = self._day(day, ahead=1)
        number = f"{table}-{day.day}" if has_own_number else "F7"
        self._offer(facts.Slip(kind, number, day, table, shift, cents), approved)

    @precondition(lambda self: self._slips())
    @rule(which=RECENT, cents=AMOUNTS, day=st.none() | DAYS, approved=APPROVED)
    def follow_a_slip(self, which, cents, day, approved):
        """Give its tray the other end, or use its number again on some day."""
        slip = _recent(self._slips(), which)
        if day is None:
            slip = replace(slip, kind="opener" if slip.kind == "closer" else "closer")
        else:
            slip = replace(slip, day=self._day(day))
        self._offer(replace(slip, cents=cents), approved)

    @rule(name=JACKPOTS, day=DAYS, reference=one_of("A", "B"), cents=SIGNED_AMOUNTS, now=APPROVED)
    def deposit(self, name, day, reference, cents, now):
        self._offer(facts.Deposit(name, self._day(day, ahead=1), reference, cents), now)

    @rule(
        name=JACKPOTS,
        cents=SIGNED_AMOUNTS,
        cause=one_of("malfunction", "malfunction", "seed_recovery"),
        approved=APPROVED,
    )
    def adjust(self, name, cents, cause, approved):
        self._offer(facts.Adjustment(name, cents, cause), approved)

    @rule(
        source=one_of("meter", "reserve", "transfer", "progressive", "posting"),
        day=DAYS,
        shift=SHIFTS,
        cents=AMOUNTS.filter(bool),
        approved=APPROVED,
    )
    def work_the_jackpot_desk(self, source, day, shift, cents, approved):
        day = self._day(day)
        if source == "progressive":
            whole = self.model.meter.at(facts.end_of(day, shift))
            fact = facts.Prize(ROYAL, day, shift, max(1, whole), False, self.model.terms.seed)
        elif source == "transfer":
            fact = facts.Transfer(day, cents)
        elif source == "posting":
            fact = facts.Posting(day)
        else:
            fact = facts.Prize(BAD_BEAT, day, shift, cents, source == "reserve", 0)
        self._offer(fact, approved)

    @rule(
        change=one_of(
            *({"fee": 2_00}, {"seed": 50000_00}, {"rate": 33}, {"admin_percent": 7}),
            *({"two_person": True}, {"name": "Best Club"}, "count P1", "count P1"),
        ),
        day=DAYS,
        approved=APPROVED,
    )
    def change_the_room(self, change, day, approved):
        """Make the change or, if it is in force, undo it."""
        terms = self.model.terms
        if change == "count P1":
            change = {"p1_counted_from": terms.p1_counted_from or self._day(day, ahead=1)}
        if replace(terms, **change) == terms:
            change = {name: getattr(facts.Terms, name) for name in change}
        self._offer(replace(terms, **change), approved)

    @precondition(lambda self: self.waiting)
    @rule(which=RECENT, approve=one_of(True, True, True, False))
    def decide(self, which, approve):
        self._decide(_recent(list(self.waiting), which), approve)

    @precondition(lambda self: self._contested())
    @rule(which=RECENT, cents=AMOUNTS, play=PLAY)
    def overtake_a_request(self, which, cents, play):
        """Change what a waiting request is about, and then try to approve it."""
        number = _recent(self._contested(), which)
        fact = self.waiting[number].fact
        if isinstance(fact, facts.Correction):
            hand = self.model.hands[fact.hand.number]
            hand = replace(hand, is_void=False, overcharge_kept=0)
            other = facts.Correction(self._paid(hand, play))
        elif isinstance(fact, facts.Slip):
            other = replace(fact, cents=cents, day=self._day(0))
        else:
            other = facts.Count(fact.box, cents)
        self._offer(other, approved=True)
        if number in self.waiting:
            self.books_are_right()
            self._decide(number, approve=True)

    @rule(hours=one_of(3, 10, 24))
    def wait(self, hours):
        self._tick(timedelta(hours=hours))

    @precondition(lambda self: self.model.step > self.closed_in + BETWEEN_CLOSES)
    @rule(skipping=one_of(0, 0, 0, 1))
    def close(self, skipping):
        model, first = self.model, self.model.first_open
        day = first + ONE_DAY * skipping
        self._tick(max(TICK, facts.start_of(day + ONE_DAY) + 24 * TICK - model.now))
        try:
            # The rebuild at the end of the sequence works each close out again from the log.
            closing.close_day(day=day, by="accountant", reason="No paperwork", trust_rows=True)
        except Refusal as refusal:
            self._judge(day, refusal, rules.MAY if skipping else None)
            return
        model.first_open, self.closed_in = day + ONE_DAY, model.step
        self.closed_days = checks.Books().closed_days(model.first_open)
        self.packets[day] = checks.packet(day)
        self.done["closes"] += 1

    @precondition(lambda self: self.model.step % 40 == 0)
    @rule()
    def rebuild(self):
        self._tick()
        assert rebuilding.rebuild() == []
        self.done["rebuilds"] += 1

    def _day(self, offset, ahead=0):
        day = self.model.first_open + ONE_DAY * offset
        return max(FIRST_DAY, min(day, self.model.today + ONE_DAY * ahead))

    def _time(self, day, hour):
        at = facts.start_of(self._day(day)) + timedelta(hours=hour)
        return min(at, self.model.now - TICK) + timedelta(seconds=next(self.seconds))

    def _hand(self, which):
        """Counting back from the round that was last touched."""
        return self.model.hands[_recent(list(self.touched), which)]

    def _debts(self):
        return [debt for debt in self.books.debts if debt.round in self.model.hands]

    def _contested(self):
        kinds = facts.Correction | facts.Slip | facts.Count | facts.CountWithdrawn
        return [number for number, asked in self.waiting.items() if isinstance(asked.fact, kinds)]

    def _slips(self):
        asked = [one.fact for one in self.waiting.values() if isinstance(one.fact, facts.Slip)]
        return [*self.model.slips.values(), *asked]

    def _new_hand(self, table, at, source, play):
        blank = facts.Hand(
            table, f"{len(self.sent) + 1}", at, source, self.model.terms, 0, "", 0, 0
        )
        self.sent.append(self._paid(_dealt(blank, play), play))
        return self.sent[-1]

    def _paid(self, hand, play):
        if play["short"] is None:
            return replace(hand, paid=None, paid_on_side_bet=0)
        if hand.card == facts.HITS:
            win = self.model.meter.wins.get(hand.number)
            due = win.amount if win else self.model.meter.at(hand.at) + hand.contribution
            due = facts.SHOWN_AT_T1 if hand.is_sample else due
            wrong = {"nothing": 0, "half": due // 2, "too much": due + 5_00, "taken": -1_00}
        else:
            due, wrong = -facts.SIDE_BET, {"too much": 5_00}
        side = 0 if hand.table == "P1" else wrong.get(play["side_bet"], due)
        return replace(hand, paid=hand.due - play["short"], paid_on_side_bet=side)


def _recent(things, which):
    return things[-1 - which % len(things)]


def _cards(table):
    return facts.CARDS_AT_P1 if table == "P1" else facts.CARDS_AT_TEXAS


def _dealt(hand, play):
    cards = _cards(hand.table)
    fee = hand.terms.fee + play["overcharge"] if hand.table == "P1" else 0
    return replace(hand, stake=play["stake"], card=cards[play["card"] % len(cards)], fee=fee)


def run(seed_number, sequences, *, shrink=False):
    """Raises AssertionError, with the steps in its notes, at the first sequence that goes wrong."""
    chosen = settings(
        max_examples=sequences,
        stateful_step_count=STEPS,
        deadline=None,
        database=None,
        phases=[Phase.generate, *[Phase.shrink] * shrink],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    run_state_machine_as_test(seed(seed_number)(Room), settings=chosen)
