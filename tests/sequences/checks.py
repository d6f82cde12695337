"""What must hold after every step. The books are read with plain SQL, which is quick."""

from collections import Counter, defaultdict
from typing import NamedTuple

from audit.bulk import fetch
from ledger import reports
from ledger.jackpots import meters
from tests.sequences.facts import BAD_BEAT, ROYAL

PATRONS = {"players", "player_dealers"}
_POSTINGS = """
    SELECT account, party, played, entry."table", entry.shift, number, kind, entry.day, cents,
        entry.position < (SELECT coalesce(max(size), 0) FROM ledger_tallycursor)
    FROM ledger_entry AS entry LEFT JOIN ledger_round AS round ON round.position = round_id,
        unnest(accounts, parties, amounts) AS posting (account, party, cents)
"""
_DEBTS = """
    SELECT ref, round, scope, owed_cents, part_paid_cents, coalesce(status, 'open')
    FROM audit_finding LEFT JOIN audit_review ON finding_id = ref
    WHERE owed_cents <> 0 ORDER BY round, code, event, ref
"""
_STANDING = {
    "rounds": "SELECT number, sample, status = 'void' FROM ledger_round",
    "counts": """
        SELECT day, "table", shift, box, amount_cents FROM ledger_count WHERE superseded_by IS NULL
    """,
    "slips": """
        SELECT kind, number, day, "table", shift, amount_cents FROM ledger_slip
        WHERE superseded_by IS NULL
    """,
    "deposits": "SELECT jackpot, day, reference, amount_cents FROM ledger_deposit",
}


class Debt(NamedTuple):
    """A finding about money."""

    ref: str
    round: str
    scope: str
    owed: int
    part_paid: int
    status: str


class Books:
    """The real books at one moment, with accounts named as the model names them."""

    def __init__(self):
        self.balances, self.awards_made_good = Counter(), Counter()
        self.by_day, self.tallied = Counter(), Counter()
        for posting in fetch(_POSTINGS, []):
            account, party, played, table, shift, number, kind, day, cents, is_tallied = posting
            self.by_day[day, account, party] += cents
            self.tallied[day, account, "" if account in PATRONS else party] += cents * is_tallied
            if account == "tray":
                self.balances[account, played, table] += cents
            elif account.endswith("_box"):
                self.balances[account, played, table, shift] += cents
            else:
                self.balances[(account, party) if party else account] += cents
            if account == "jackpot_payable" and kind in {"make_good", "restatement"}:
                self.awards_made_good[number] += cents
        tallies = fetch("SELECT day, account, party, cents FROM ledger_balance", [])
        self.tallies = {(day, account, party): cents for day, account, party, cents in tallies}
        self.awards = dict(fetch("SELECT round, amount_cents FROM ledger_award", []))
        self.debts = [Debt(*row) for row in fetch(_DEBTS, [])]

    def closed_days(self, first_open):
        return {key: cents for key, cents in self.by_day.items() if key[0] < first_open}


def same(what, books, model):
    """Compare two sets of figures, and name those that differ."""
    wrong = {
        key: f"{books.get(key, 0)} in the books, {model.get(key, 0)} in the model"
        for key in {*books, *model}
        if books.get(key, 0) != model.get(key, 0)
    }
    assert not wrong, f"{what}: {wrong}"


def awards_are_paid_once(model, books):
    """Returns the cents made good on each award, which the model's balances need."""
    wins = {number: win.amount for number, win in model.meter.wins.items() if number.isdigit()}
    same("awards", books.awards, wins)
    made_good = {}
    for number, hand in model.hands.items():
        unpaid, paid = model.award_unpaid_at_table(hand), model.made_good(hand)
        made_good[number] = min(max(paid, 0), unpaid)
        if unpaid and not model.has_one_debt(hand):
            # A payment may be meant for either of a player's debts, so the books may choose.
            made_good[number] = min(max(books.awards_made_good[number], 0), unpaid)
    same("made good on awards", books.awards_made_good, made_good)
    return made_good


def accounts_agree(books, balances):
    """The model keeps each tray and box apart, so this also shows that the right ones are clear."""
    same("accounts", books.balances, balances)
    same("tallies", books.tallies, books.tallied)


def liability_is_meter_reserve_and_unpaid(model, books, awards_made_good):
    unpaid = sum(map(model.award_unpaid_at_table, model.hands.values()))
    unpaid += sum(map(model.award, model.in_play.values())) - sum(awards_made_good.values())
    reserves = dict(fetch("SELECT jackpot, sum(reserve_cents) FROM ledger_movement GROUP BY 1", []))
    for name, owed in ((ROYAL, unpaid), (BAD_BEAT, 0)):
        parts = {"liability": meters.meter(name), "reserve": reserves[name], "payable": owed}
        same(name, {part: -books.balances[f"jackpot_{part}", name] for part in parts}, parts)


def acknowledged_facts_stand(model, waiting):
    standing = {
        "rounds": [(h.number, h.is_sample, h.is_void) for h in model.hands.values()],
        "counts": [(*box, counted.count.cents) for box, counted in model.counts.items()],
        "slips": [tuple(vars(slip).values()) for slip in model.slips.values()],
        "deposits": [(*key, cents) for key, cents in model.deposits.items()],
    }
    for name, query in _STANDING.items():
        same(name, Counter(fetch(query, [])), Counter(standing[name]))
    asked = fetch("SELECT position FROM ledger_request WHERE status = 'waiting'", [])
    assert {number for (number,) in asked} == set(waiting)


def debts_are_open_paid_or_dismissed(model, books, closed_at):
    """`closed_at` has the amount at which each finding was last dismissed or confirmed."""
    of_round = defaultdict(list)
    for debt in books.debts:
        of_round[debt.round].append(debt)
        if debt.status in {"dismissed", "confirmed"}:
            assert debt.owed == closed_at[debt.ref], f"{debt} was closed at another amount"
    shown, left = {}, {}
    for number, hand in model.hands.items():
        debts, errors = of_round[number], model.errors(hand)
        # What a royal lost by coming after a later one.
        lost = sum(d.owed + d.part_paid for d in debts if d.scope == "award")
        assert hand.is_royal or not lost, f"round {number} is owed an award that it did not win"
        shown[number] = sum(debt.owed for debt in debts if debt.status != "made_good")
        # In a round that shows no error, a make-good is itself the only record of one.
        if errors or debts or hand.is_royal or number in model.corrected:
            left[number] = sum(errors) + lost - model.made_good(hand)
    same("owed by round", shown, left)


def packet(day):
    return [(part.name, list(part.rows)) for part in reports.build("day", reports.Query(day, day))]
