"""Seeded days under random options: the simulator and the engine check each other."""

from collections import Counter
from datetime import date
from itertools import pairwise
from random import Random

import pytest

from games.cards import POINTS
from games.catalogue import GAMES
from games.events import Card, Decision, Wager
from games.parsing import canonical, parse_round
from games.rotation import Rotation, Seating, Shoe, Turn
from games.simulator import shoe as shoes
from ledger.settlement.settle import settle_alone
from ledger.simulation import Simulation
from tests.rooms import random_options, room_of

DAY = date(2026, 12, 1)
every_game = pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)


def audited(room, rounds, days=(DAY,), **settings):
    """Each round of a room with one table: the planted code, its settlement, the codes found."""
    simulation, rotation, shoe = Simulation(room, **settings), Rotation(), Shoe()
    for day in days:
        for round_, rules, planted in simulation.day(day, rounds):
            settlement = settle_alone(parse_round(canonical(round_)), rules)
            play, findings = settlement.play, settlement.findings
            if bank := play.bank:
                turn = Turn(round_.at, bank.seat, bank.player, bank.third_party, Seating.of(play))
                findings = findings + rotation.check(turn, rules)
            found = {finding.code for finding in findings}
            if shoe.excess(round_.shoe, play.cards, rules.decks):
                found.add("impossible_card")
            yield planted, settlement, found


def random_rooms(game, count):
    return [room_of(random_options(game, Random(seed))) for seed in range(count)]


@every_game
@pytest.mark.slow
def test_lawful_days_raise_nothing_and_keep_the_money_straight(game):
    short_banks = 0
    for seed, room in enumerate(random_rooms(game, 30)):
        for _, settlement, found in audited(room, 40, (DAY, date(2026, 12, 2)), seed=seed):
            assert (settlement.status, found) == ("settled", set())
            lines, put_up = settlement.lines, sum(bank.amount for bank in settlement.play.banks)
            paid = sum(payout.amount for _, payout in settlement.play.payouts)
            assert paid + settlement.bank_net == 0
            assert sum(line.stake for line in lines) == staked(settlement.round)
            for step in settlement.steps:
                line = step.line
                assert min(line.due, 0) <= line.settled <= max(line.due, 0)
                assert line.due >= -line.stake
                assert 0 <= step.returned <= line.stake
                assert game.house_banked or abs(step.bank_net) <= put_up
            if settlement.play.rules.coverage == "gross":
                due = sum(abs(line.due) for line in lines)
                assert sum(abs(line.settled) for line in lines) == min(due, put_up)
            short_banks += any(line.settled != line.due for line in lines)
    assert game.house_banked or short_banks > 50


def staked(round_):
    cents = 0
    for event in round_.events:
        if isinstance(event, Wager | Decision):
            cents += event.amount or 0
        if isinstance(event, Decision):
            cents += sum(follower.amount for follower in event.followers)
    return cents


@every_game
def test_planted_errors_are_found_and_nothing_else(game):
    planted_codes = set()
    for seed, room in enumerate(random_rooms(game, 20)):
        for planted, _, found in audited(room, 90, seed=seed, error_rate=0.4):
            if room.rule_sets["only"].rotation_minutes and planted != "rotation":
                found.discard("rotation")  # A bank kept too long can also run out the clock.
            assert found == {planted} - {None}
            planted_codes.add(planted)
    assert len(planted_codes - {None}) == {"texas-21": 7, "ez-baccarat": 6, "declared": 5}.get(
        game.key, 9
    )


def test_patrons_make_every_kind_of_play():
    options = {
        "game": "pure-21.5",
        "insurance": True,
        "even_money": True,
        "red_flex": "RFB-01",
        "buster": [1, 3, 6, 30, 100, 200],
        "backline": ["base"],
    }
    seen = Counter()
    for dealt in Simulation(room_of(options)).day(DAY, 1500):
        for event in dealt.round.events:
            if isinstance(event, Decision):
                seen.update([event.action, *("follower" for _ in event.followers)])
            elif isinstance(event, Wager):
                seen[event.wager] += 1
    plays = "hit stand double split surrender even_money follower base insurance red_flex buster"
    assert set(seen) == set(plays.split())


def test_a_day_does_not_depend_on_the_others():
    def last_day(seed, *days):
        simulation = Simulation(room_of({"game": "no-bust"}), seed=seed)
        return [[canonical(d.round) for d in simulation.day(day, 20)] for day in days][-1]

    assert last_day(1, DAY) == last_day(1, date(2026, 11, 30), DAY) != last_day(2, DAY)


@pytest.mark.parametrize("day", [date(2026, 3, 7), date(2026, 10, 31)])
def test_rounds_stay_in_order_and_in_their_day_when_the_clocks_change(day):
    room = room_of({"game": "texas-21"}, ("A", "B"))
    rounds = [parse_round(canonical(dealt.round)) for dealt in Simulation(room).day(day, 100)]
    assert all(first.at <= second.at for first, second in pairwise(rounds))
    assert {room.clock.day_of(round_.at) for round_ in rounds} == {day}
    assert [int(r.round[-5:]) for r in rounds if r.table == "A"] == list(range(1, 101))


def test_a_royal_takes_the_meter_that_linked_tables_built(monkeypatch):
    monkeypatch.setattr(shoes, "DECK", [card for card in shoes.DECK if card[1] == "S"] * 4)
    room = room_of({"game": "texas-21", "progressive": "royal"}, ("A", "B"))
    meter, royals = 700_00, 0
    for round_, rules, _ in Simulation(room, meters={"royal": meter}).day(DAY, 300):
        lines = settle_alone(round_, rules).lines
        meter += 25 * sum(line.wager == "progressive" for line in lines)
        if award := sum(line.paid for line in lines if line.result == "jackpot"):
            assert award == meter
            meter, royals = 500_00, royals + 1
    assert royals > 2


def test_a_shoe_short_of_tens():
    room = room_of({"game": "texas-21"}, ("honest", "short"))
    tens, cards = Counter(), Counter()
    for round_, _, _ in Simulation(room, tens_missing={"short": 48}).day(DAY, 300):
        dealt = [POINTS[event.card] for event in round_.events if isinstance(event, Card)]
        tens[round_.table] += dealt.count(10)
        cards[round_.table] += len(dealt)
    assert tens["honest"] / cards["honest"] == pytest.approx(96 / 312, abs=0.02)
    assert tens["short"] / cards["short"] == pytest.approx(48 / 264, abs=0.02)
