"""Hands each fact to the books and to the model, and checks that the two still agree."""

from collections import Counter
from contextlib import ExitStack
from datetime import timedelta
from typing import NamedTuple
from unittest.mock import patch

import time_machine
from django.db import transaction
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
)

from audit import log
from audit.bulk import fetch
from games.errors import Refusal
from ledger import approvals, rebuilding, tally
from ledger.jackpots import revising
from ledger.rounds import workers
from tests.sequences import checks, facts, rules, services
from tests.sequences.model import Model
from tests.sequences.services import DONE, HELD, REPEAT

TICK = timedelta(minutes=5)


class Asked(NamedTuple):
    fact: object
    step: int


class Referee(RuleBasedStateMachine):
    """Each sequence runs in one transaction, which is rolled back at its end."""

    done = Counter()
    """Steps, and what became of each kind of fact, over all sequences."""
    is_thorough = False
    """Rebuild, and read the closed packets, after each step and not just now and then."""

    def __init__(self):
        super().__init__()
        self.model = Model(facts.Terms())
        self.waiting, self.changed_in, self.closed_at, self.packets = {}, {}, {}, {}
        self.counts_seen = set()
        self.closed_days, self.books, self.is_sound = {}, None, False
        self.checked_at = -1
        self.touched = {}
        self.exits = ExitStack()
        self.clock = self.exits.enter_context(time_machine.travel(self.model.now, tick=False))
        # Starting processes would take longer than all else in a rebuild of such small books.
        self.exits.enter_context(patch.object(workers, "BATCHES_BEFORE_WORKERS", None))
        self.exits.enter_context(transaction.atomic())
        self.exits.callback(transaction.set_rollback, True)

    def teardown(self):
        with self.exits:
            if self.is_sound:
                self._check_rebuild_and_packets()

    @invariant()
    def books_are_right(self):
        self.is_sound = False
        if (size := log.size()) != self.checked_at:
            revising.award_and_revise(wait=True)
            # In a room, too, the tallies lag behind and then take several records at once.
            if self.is_thorough or self.model.step % 4 == 0:
                tally.run()
            self.books, self.checked_at = checks.Books(), size
        model, books = self.model, self.books
        model.meter.share_out(books.awards)
        made_good = checks.awards_are_paid_once(model, books)
        self.balances = model.balances(made_good)
        checks.accounts_agree(books, self.balances)
        checks.liability_is_meter_reserve_and_unpaid(model, books, made_good)
        checks.acknowledged_facts_stand(model, self.waiting)
        checks.debts_are_open_paid_or_dismissed(model, books, self.closed_at)
        if self.packets:
            checks.same("closed days", books.closed_days(model.first_open), self.closed_days)
        if self.is_thorough:
            self._check_rebuild_and_packets()
        self.is_sound = True

    def _check_rebuild_and_packets(self):
        with transaction.atomic():
            assert rebuilding.compare() == []
            transaction.set_rollback(True)  # Or the locks on each rebuild's tables would pile up.
        self.done["rebuilds"] += 1
        for day, signed in self.packets.items():
            assert checks.packet(day) == signed, f"the packet of {day} has changed"

    def _tick(self, by=TICK):
        """Begin a step. An approval is a step of its own."""
        self.is_sound = False
        self.model.step += 1
        self.model.now += by
        self.clock.move_to(self.model.now)
        self.done["steps"] += 1

    def _send_file(self, hands, approved):
        outcomes = services.send_file(hands)
        numbers = [self._heard(hand, out) for hand, out in zip(hands, outcomes, strict=True)]
        for number in filter(None, numbers) if approved else ():
            self.books_are_right()
            self._decide(number, approve=True)

    def _offer(self, fact, approved):
        self._tick()
        self._heard(fact, services.send(self.model, fact), approved)

    def _heard(self, fact, outcome, approved=False):
        """Check what the books answered, and take them at their word. Returns any request."""
        model = self.model
        self.done[
            f"{type(fact).__name__} {'refused' * isinstance(outcome, Refusal) or outcome}"
        ] += 1
        # An old sheet that is loaded again changes nothing, even if its count was replaced.
        is_old_count = isinstance(fact, facts.Count) and (fact.box, fact.cents) in self.counts_seen
        assert (outcome == REPEAT) == self._is_in_the_books(fact) or is_old_count, (fact, outcome)
        if outcome == REPEAT:
            return None
        objection = rules.objection(model, self.balances, fact, is_approval=False)
        if not self._judge(fact, outcome, rules.MAY if is_old_count else objection):
            return None
        assert (outcome == HELD) == rules.needs_second_person(model, fact) or (
            is_old_count and outcome == HELD
        ), (fact, outcome)
        if outcome == DONE:
            self._add(fact)
            return None
        number = self._request_for(fact)
        if approved:
            self.books_are_right()
            self._decide(number, approve=True)
        return number

    def _is_in_the_books(self, fact):
        model = self.model
        match fact:
            case facts.Hand():
                return fact.number in model.hands
            case facts.Deposit(name, day, reference, cents):
                return model.deposits.get((name, day, reference)) == cents
        return fact in model.slips.values()

    def _request_for(self, fact):
        """The new request or, if it was asked for before, the one that still waits."""
        table = fact.table if isinstance(fact, facts.Hand) else None
        new = fetch(
            "SELECT position FROM ledger_request WHERE position >= %s AND "
            '(%s::text IS NULL OR ("table", round) = (%s, %s))',
            [self.checked_at, table, table, fact.number if table else None],
        )
        if new:
            ((number,),) = new
            self.waiting[number] = Asked(fact, self.model.step)
            return number
        earlier = [number for number, asked in self.waiting.items() if asked.fact == fact]
        assert earlier, f"{fact} is said to be held, and no request has it"
        return earlier[-1]

    def _decide(self, number, approve):
        self._tick()
        fact, asked_in = self.waiting[number]
        objection = rules.objection(self.model, self.balances, fact, is_approval=True)
        if self.changed_in.get(rules.subject(fact), 0) > asked_in:
            objection = rules.MUST
        elif isinstance(fact, facts.Adjustment | facts.MakeGood) and asked_in < self.model.step - 1:
            objection = objection or rules.MAY  # The meter or the debt may have changed since.
        try:
            outcome = approvals.decide(number=number, approve=approve, by="boss", note="Seen")
        except Refusal as refusal:
            outcome = refusal
        is_decided = self._judge(fact, outcome, objection if approve else None)
        what = ("approved" if approve else "rejected") if is_decided else "not approvable"
        self.done[f"{type(fact).__name__} {what}"] += 1
        if is_decided:
            del self.waiting[number]
            if approve and not (isinstance(fact, facts.Hand) and self._is_in_the_books(fact)):
                self._add(fact)

    def _judge(self, fact, outcome, objection):
        """Returns whether the books took it."""
        if isinstance(outcome, Refusal):
            assert objection, f"{fact} was refused: {outcome}"
            return False
        assert objection != rules.MUST, f"{fact} was accepted, and {objection}"
        return True

    def _add(self, fact):
        self.model.add(fact)
        if isinstance(about := getattr(fact, "hand", fact), facts.Hand | facts.MakeGood):
            self.touched[about.number] = self.touched.pop(about.number, None)
        if subject := rules.subject(fact):
            self.changed_in[subject] = self.model.step
        if isinstance(fact, facts.Count):
            self.counts_seen.add((fact.box, fact.cents))
