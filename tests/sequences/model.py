"""The books as the manual describes them: a heap of facts, added up afresh each time.

Nothing here is posted, reversed or swept. The balances depend on which facts stand, and not on
when or in what order they came, so books that match them end the same late as on time.
"""

from collections import Counter
from datetime import timedelta
from typing import NamedTuple

from tests.sequences import facts
from tests.sequences.facts import BAD_BEAT, BANK_FEE, OPENING, ROYAL, SIDE_BET
from tests.sequences.meter import Change, Meter, Win

_INTO_TRAY = {"opener": 1, "fill": 1, "credit": -1, "closer": -1, "buy_in": -1}
_EARNS = {"collection": "fee_revenue", "progressive": "progressive_win", "cash": "table_win"}


class Counted(NamedTuple):
    count: facts.Count
    terms: facts.Terms | None
    """Those that book it as revenue. None if it is compared with the rounds."""

    def shares(self):
        """Cents for the house, the reserve and the meter."""
        (_, table, _, kind), cents = self.count.box, self.count.cents
        if kind == "jackpot":
            fee = cents * self.terms.admin_percent // 100
            reserve = (cents - fee) * facts.RESERVE_PERCENT // 100
            return fee, reserve, cents - fee - reserve
        if (table, kind) == ("T1", "progressive"):
            wagered = cents if self.count.wagers is None else self.count.wagers * SIDE_BET
            return 0, 0, wagered * self.terms.rate // SIDE_BET
        return 0, 0, 0


class Model:
    def __init__(self, terms):
        self.terms = terms
        self.now = facts.start_of(facts.FIRST_DAY) + timedelta(hours=12)
        self.step = 1
        self.first_open = facts.FIRST_DAY
        self.hands, self.counts, self.slips, self.deposits = {}, {}, {}, {}
        self.in_play = {}
        """Royals that were paid at the flop, until their rounds are in the books."""
        self.others = []
        """Make-goods, adjustments, prizes, transfers and postings."""
        self.meter = Meter()
        self.corrected, self.ever_counted, self.ever_played = set(), set(), set()

    @property
    def today(self):
        return facts.day_of(self.now)

    def every(self, kind):
        return [fact for fact in self.others if isinstance(fact, kind)]

    def add(self, fact):
        match fact:
            case facts.Terms():
                self.terms = fact
            case facts.Hand():
                self._put_hand(fact, self.in_play.pop(fact.number, None), corrected_in=0)
            case facts.Correction(hand):
                self.corrected.add(hand.number)
                self._put_hand(hand, self.hands[hand.number], corrected_in=self.step)
            case facts.Count(box):
                self._put_count(box, Counted(fact, self._terms_of(box)))
            case facts.CountWithdrawn(box):
                self._put_count(box, None)
            case facts.Slip(kind, number):
                self.slips[kind, number] = fact
            case facts.Deposit(jackpot, day, reference, cents):
                self.deposits[jackpot, max(day, self.first_open), reference] = cents
            case facts.Adjustment(facts.ROYAL, cents):
                self.meter.changes.append(Change(self.now, cents, self.step))
                self.others.append(fact)
            case facts.Prize(facts.ROYAL):
                win = Win(self.won_at(fact), self.step, fact.seed, is_told=True, amount=fact.cents)
                self.meter.wins[f"prize {self.step}"] = win
                self.others.append(fact)
            case _:
                self.others.append(fact)

    def won_at(self, prize):
        return min(self.now, facts.end_of(prize.day, prize.shift))

    def pay_at_the_flop(self, hand):
        self.in_play[hand.number] = hand
        self._move_meter(hand, None, corrected_in=0)

    def _put_hand(self, hand, was, corrected_in):
        self.hands[hand.number] = hand
        if not hand.is_sample:
            self.ever_played.add((hand.day, hand.table, hand.shift))
        self._move_meter(hand, was, corrected_in)

    def _move_meter(self, hand, was, corrected_in):
        meter, win = self.meter, self.meter.wins.get(hand.number)
        if was:
            meter.changes.append(Change(was.at, -self._put_on_meter(was), corrected_in))
        if win:
            meter.is_rearranged |= win.is_told and hand.at != was.at
            win.stands, win.at = hand.is_royal, win.at if win.is_told else hand.at
        elif hand.is_royal:
            is_told = hand.source == "live"
            meter.is_rearranged |= is_told and bool(corrected_in)
            terms = hand.terms.seed, hand.contribution
            meter.wins[hand.number] = Win(hand.at, self.step, *terms, is_told)
        meter.changes.append(Change(hand.at, self._put_on_meter(hand), corrected_in))

    def _put_on_meter(self, hand):
        """Apart from any win, which holds the round's contribution and goes back if it falls."""
        if win := self.meter.wins.get(hand.number):
            return hand.contribution - win.own + (0 if hand.is_royal else win.amount - win.seed)
        return hand.contribution

    def _terms_of(self, box):
        if box in self.counts and self.counts[box].terms:
            return self.counts[box].terms
        is_revenue = self.terms.is_counted(box[1], box[0]) and box[:3] not in self.ever_played
        return self.terms if is_revenue else None

    def _put_count(self, box, counted):
        day, table, shift, _ = box
        was = self.counts.pop(box, None)
        if counted:
            self.counts[box] = counted
        if table == "T1":
            cents = (counted.shares()[2] if counted else 0) - (was.shares()[2] if was else 0)
            at = min(self.now, facts.end_of(day, shift))
            self.meter.changes.append(Change(at, cents, self.step * (box in self.ever_counted)))
        self.ever_counted.add(box)

    def award(self, hand):
        return self.meter.wins[hand.number].amount if hand.is_royal else 0

    def payouts(self, hand):
        """What Ann took on the base wager and the side bet, each beside what she was due."""
        if hand.is_void:
            return (0, 0), (0, 0)
        side = 0 if hand.table == "P1" else -SIDE_BET
        if hand.card == facts.HITS:
            side = facts.SHOWN_AT_T1 if hand.is_sample else self.award(hand)
        if hand.paid is None:
            return (hand.due, hand.due), (side, side)
        return (hand.paid, hand.due), (hand.paid_on_side_bet, side)

    def errors(self, hand):
        """Cents owed to Ann for each mistake in a round."""
        owed = [due - paid for paid, due in self.payouts(hand)]
        if hand.table == "P1":
            owed.append(hand.overcharge_kept if hand.is_void else hand.fee - hand.terms.fee)
        return [cents for cents in owed if cents]

    def has_one_debt(self, hand):
        win = self.meter.wins.get(hand.number)
        return len(self.errors(hand)) == 1 and not (win and win.is_overtaken)

    def award_unpaid_at_table(self, hand):
        _, (paid, _) = self.payouts(hand)
        return self.award(hand) - min(max(paid, 0), self.award(hand))

    def made_good(self, hand, *payers):
        paid = (one for one in self.every(facts.MakeGood) if one.number == hand.number)
        return sum(one.cents for one in paid if one.payer in payers or not payers)

    def balances(self, awards_made_good):
        """Cents by account and party. A debit is positive."""
        books = Ledger()
        books.post(("jackpot_seed", ROYAL), ("jackpot_liability", ROYAL), OPENING[ROYAL])
        books.post(
            ("brought_forward", BAD_BEAT), ("jackpot_liability", BAD_BEAT), OPENING[BAD_BEAT]
        )
        books.post(
            ("brought_forward", BAD_BEAT), ("jackpot_reserve", BAD_BEAT), facts.OPENING_RESERVE
        )
        for hand in [*self.hands.values(), *self.in_play.values()]:
            if not hand.is_sample:
                self._add_hand(books, hand)
        for slip in self.slips.values():
            self._add_slip(books, slip)
        for counted in self.counts.values():
            self._add_count(books, counted)
        self._clear_trays(books)
        for (jackpot, _, _), cents in self.deposits.items():
            books.post(("jackpot_bank", jackpot), "cage", cents)
        for fact in self.others:
            self._add_other(books, fact)
        books.post(("jackpot_payable", ROYAL), "made_good", sum(awards_made_good.values()))
        return books

    def _add_hand(self, books, hand):
        meter, payable = ("jackpot_liability", ROYAL), ("jackpot_payable", ROYAL)
        books.post(("jackpot_contributions", ROYAL), meter, hand.contribution)
        if hand.is_royal:
            books.post(meter, payable, self.award(hand))
            books.post(("jackpot_seed", ROYAL), meter, self.meter.wins[hand.number].seed)
        if hand.number in self.in_play:
            return
        (base, _), (side, _) = self.payouts(hand)
        ann, tray = ("players", "Ann"), ("tray", hand.day, hand.table)
        if hand.table == "P1":
            books.post(ann, ("player_dealers", "Bob"), base)
            books.post("paid_to_house", ann, hand.fee)
            books.post("paid_to_house", ("player_dealers", "Bob"), BANK_FEE)
            box = "collection_box", hand.day, hand.table, hand.shift
            books.post(box, "fee_revenue", hand.fee + BANK_FEE)
            return
        books.post(ann, "paid_to_house", base + side)
        books.post("table_win", tray, base)
        from_fund = self.award(hand) - self.award_unpaid_at_table(hand)
        books.post(payable, ("jackpot_bank", ROYAL), from_fund)
        box = "progressive_box", hand.day, hand.table, hand.shift
        books.post("progressive_win", tray if side > from_fund else box, side - from_fund)

    def _add_slip(self, books, slip):
        tray = "tray", slip.day, slip.table
        if slip.kind != "buy_in":
            books.post(tray, "cage", _INTO_TRAY[slip.kind] * slip.cents)
        elif slip.table != "T1":
            books.post(("cash_box", slip.day, slip.table, slip.shift), tray, slip.cents)

    def _add_count(self, books, counted):
        (*place, kind), cents = counted.count.box, counted.count.cents
        fee, reserve, meter = counted.shares()
        if kind == "jackpot":
            books.post("cage", ("jackpot_admin_fees", BAD_BEAT), fee)
            books.post("cage", ("jackpot_reserve", BAD_BEAT), reserve)
            books.post("cage", ("jackpot_liability", BAD_BEAT), meter)
            return
        box, other = (f"{kind}_box", *place), _EARNS[kind] if counted.terms else "over_short"
        books.post("cage", box, cents)
        books.post(other, box, books[box])
        books.post(("jackpot_contributions", ROYAL), ("jackpot_liability", ROYAL), meter)

    def _clear_trays(self, books):
        slips = Counter((slip.day, slip.table, slip.kind) for slip in self.slips.values())
        for day, table in {(day, table) for day, table, _ in slips}:
            openers, closers = slips[day, table, "opener"], slips[day, table, "closer"]
            tray = "tray", day, table
            if table == "T1" and openers == closers:
                books.post("table_win", tray, books[tray])
            elif table != "T1" and openers and closers and day < self.first_open:
                books.post("over_short", tray, books[tray])

    def _add_other(self, books, fact):
        match fact:
            case facts.MakeGood(_, cents, "player_dealer"):
                books.post(("players", "Ann"), ("player_dealers", "Bob"), cents)
            case facts.MakeGood(_, cents, payer):
                books.post(("players", "Ann"), "paid_to_house", cents)
                source = "cage" if payer == "house" else ("jackpot_bank", ROYAL)
                books.post("made_good", source, cents)
            case facts.Adjustment(name, cents):
                books.post(("jackpot_adjustments", name), ("jackpot_liability", name), cents)
            case facts.Prize(name, _, _, cents, from_reserve, seed):
                fund = "jackpot_reserve" if from_reserve else "jackpot_liability"
                books.post((fund, name), ("jackpot_bank", name), cents)
                books.post(("jackpot_seed", name), (fund, name), seed)
            case facts.Transfer(_, cents):
                books.post(("jackpot_reserve", BAD_BEAT), ("jackpot_liability", BAD_BEAT), cents)


class Ledger(Counter):
    """An account is a name and any party, or the day, table and shift of a tray or box."""

    def post(self, debit, credit, cents):
        self[debit] += cents
        self[credit] -= cents
