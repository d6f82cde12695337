"""Coverage, fees, jackpot shares and recorded payouts."""

import pytest

from games.catalogue import parse_rules
from games.parsing import build_round
from ledger.settlement.coverage import worst_case
from ledger.settlement.settle import settle
from tests.notation import PURE, TEXAS, THIRTY_ONE, codes, results, settled, written

SIDE_BETS = PURE | {"red_flex": "RFB-01", "buster": [1, 3, 6, 30, 100, 200], "insurance": True}
POKER = TEXAS | {"texas21": "A", "progressive": "royal"}
LOSE_WIN_WIN = "bet 2 60, bet 3 60, bet 4 50, deal 2=T7 3=TT 4=KK bank=T8"
ROYALS = (
    "bet 1 5, bet 1 1 progressive, bet 2 5, bet 2 1 progressive, "
    "deal 1=T9 2=T9 bank=Ks9, flop=AsQsJsTs"
)


@pytest.mark.parametrize(
    ("coverage", "script", "expected"),
    [
        ("gross", f"bank 1 100, {LOSE_WIN_WIN}", "2:-60 3:+40 4:0"),
        ("gross", f"bank 1 33.33, {LOSE_WIN_WIN}", "2:-33.33 3:0 4:0"),
        ("net", f"bank 1 100, {LOSE_WIN_WIN}", "2:-60 3:+60 4:+50"),
        ("net", f"bank 1 60, {LOSE_WIN_WIN}", "2:-60 3:0 4:0"),
        ("net", "bank 1 50, bet 2 40, bet 3 200, deal 2=T7 3=TT bank=T8", "2:-40 3:+90"),
        ("net", "bank 1 50, bet 2 70, bet 3 20, deal 2=TT 3=T7 bank=T8", "2:+50 3:0"),
        ("gross", "bank 1 50, bet 2 70, bet 3 50, deal 2=T8 3=TT bank=T8", "2:0 3:+50"),
    ],
)
def test_cover(coverage, script, expected):
    assert results(settled(script, PURE | {"coverage": coverage, "chip": "5"})) == expected


def test_the_bank_drains_wager_by_wager():
    settlement = settled(f"bank 1 100, {LOSE_WIN_WIN}", PURE)
    steps = [(s.covered, s.uncovered, s.returned, s.remaining) for s in settlement.steps]
    assert steps == [(60_00, 0, 0, 40_00), (40_00, 20_00, 20_00, 0), (0, 50_00, 50_00, 0)]
    assert (settlement.bank_net, worst_case(settlement.play)) == (20_00, 204_00)


@pytest.mark.parametrize(
    ("button", "hole", "seat"),
    [
        ("none", "9", 5),
        *(
            ("all_seats", hole, seat)
            for hole, seat in zip(
                "A23456789TJQK", [1, 2, 5, 5, 7, 7, 1, 1, 2, 5, 5, 7, 7], strict=True
            )
        ),
        *(
            ("wagering_seats", hole, seat)
            for hole, seat in [("A", 1), ("4", 7), ("J", 5), ("K", 1)]
        ),
    ],
)
def test_the_action_seat(button, hole, seat):
    script = (
        f"bank 3 999, bet 1 5, bet 2 5, bet 5 5, bet 7 5, deal 5=AK 7=AK 1=AQ 2=AQ bank=7{hole}"
    )
    assert settled(script, PURE | {"action_button": button}).play.action_seat == seat


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("by_seat", "2:+10 2insurance:-5 2red_flex:+1 2buster:-1 3:+10 3buster:-1"),
        ("by_wager", "2:+10 3:+10 2insurance:-5 2red_flex:+1 2buster:-1 3buster:-1"),
    ],
)
def test_the_order_of_kinds(order, expected):
    script = (
        "bet 3 1 buster, bet 3 10, bet 2 1 buster, bet 2 1 red_flex, bet 2 10, "
        "deal 2=TT 3=TT bank=Ah8h, bet 2 5 insurance"
    )
    assert results(settled(script, SIDE_BETS | {"order": order})) == expected


def test_the_aggregate_limit_holds_each_top_line_apart():
    rules = POKER | {"aggregate_limit": 500, "limits": {"texas21": [1, 10]}, "chip": 1}
    script = (
        "bet 1 5, bet 1 10 texas21, bet 2 5, bet 2 5 texas21, bet 3 5, bet 3 4 texas21, "
        "bet 3 1 progressive, jackpot 9000, deal 1=22 2=33 3=AsKs bank=Qs9, flop=JsTs9s8s"
    )
    settlement = settled(script, rules)
    assert results(settlement, "due").startswith(
        "3texas21:+600 3progressive:+9000 2texas21:+250 1texas21:+500 3:"
    )
    assert results(settlement).startswith(
        "3texas21:+500 3progressive:+9000 2texas21:+166 1texas21:+333 3:"
    )


def test_royals_share_the_meter_to_the_cent():
    settlement = settled(f"jackpot 500.01, {ROYALS}", POKER | {"chip": 5})
    assert results(settlement) == "2progressive:+250.01 1progressive:+250 2:0 1:0"


def test_the_books_pay_from_their_own_meter():
    round_ = build_round(written(f"jackpot 9, {ROYALS}"))
    settlement = settle(round_, parse_rules(POKER), award_cents=700_00)
    assert results(settlement) == "2progressive:+350 1progressive:+350 2:0 1:0"


FEES = SIDE_BETS | {
    "backline": ["base"],
    "fees": {
        "player": [{"from": 5, "fee": 1}, {"from": 50, "fee": 2}],
        "buster": "0.25",
        "bank": [{"from": 0, "fee": 3}, {"from": 51, "fee": 5}],
    },
}


@pytest.mark.parametrize(
    ("script", "due", "collected", "found"),
    [
        ("bet 2 4, deal 2=TT bank=T9", 3_00, 3_00, ""),
        ("bet 2 49.99, deal 2=TT bank=T9", 4_00, 4_00, ""),
        ("bet 2 50, deal 2=TT bank=T9", 5_00, 5_00, ""),
        ("bet 2 50, bet 2 1 buster, deal 2=TT bank=T9", 7_25, 7_25, ""),
        ("bet 2 45, bet 2.1 6, deal 2=TT bank=T9", 7_00, 7_00, ""),
        ("bet 2 40, deal 2=55 bank=A8, bet 2 20 insurance, 2 double, 2=T", 4_00, 4_00, ""),
        ("bet 2 50, bet 3 9 buster, deal 2=TT bank=T9", 5_00, 5_00, "wager_not_allowed"),
        ("bet 2 10, fee 2 1 waived, fee 1 3, deal 2=TT bank=T9", 4_00, 3_00, ""),
        ("bet 2 10, fee 2 1, fee 1 1, fee 1 2 waived, deal 2=TT bank=T9", 4_00, 2_00, ""),
        ("bet 2 10, fee 2 2, fee 1 3, deal 2=TT bank=T9", 4_00, 5_00, "fee_mismatch"),
        ("bet 2 10, fee 1 3, deal 2=TT bank=T9", 4_00, 3_00, "fee_mismatch"),
        ("bet 2 10, fee 1 4, deal 2=TT bank=T9", 4_00, 4_00, "fee_mismatch fee_mismatch"),
        ("bet 2 10, fee 1 9, void", 9_00, 9_00, ""),
        ("bet 2 10, void", 0, 0, ""),
        (
            "bet 2 10, fee 1 9, deal 2=TT bank=T6",
            4_00,
            9_00,
            "fee_mismatch fee_mismatch incomplete",
        ),
    ],
)
def test_fees(script, due, collected, found):
    settlement = settled(script, FEES)
    assert settlement.fees_due == due
    assert sum(settlement.fees_collected.values()) == collected
    assert codes(settlement) == found


SURRENDER_LAST = "bank 1 70, bet 2 60, bet 3 10, bet 4 50, deal 2=TT 3=T6 4=KK bank=T8, 3 surrender"


@pytest.mark.parametrize(
    ("script", "found"),
    [
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 2 -60, pay 3 40", ""),
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 2 -60, pay 3 15, pay 3 25, pay 4 0", ""),
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 3 40, pay 2 -60", "payout_order"),
        (f"bank 1 170, {LOSE_WIN_WIN}, pay 4 50, pay 3 60, pay 2 -60", ""),
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 2 -60, pay 3 60", "payout_mismatch"),
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 2 -60", "payout_mismatch"),
        (f"bank 1 100, {LOSE_WIN_WIN}, pay 2 -60, pay 3 40, pay 7 5", "payout_mismatch"),
        (f"{SURRENDER_LAST}, pay 3 -5, pay 2 60, pay 4 5", ""),
        (f"{SURRENDER_LAST}, pay 2 60, pay 4 5, pay 3 -5", "payout_order"),
    ],
)
def test_payouts(script, found):
    assert codes(settled(script, THIRTY_ONE)) == found


def test_a_wrong_payout_keeps_both_amounts_and_says_who_owes():
    settlement = settled("bet 4 50, deal 4=AK bank=T9, pay 4 65", PURE)
    [line], [finding] = settlement.lines, settlement.findings
    assert (line.settled, line.paid, finding.owed_cents) == (60_00, 65_00, -5_00)
    assert finding.message == (
        "Seat 4 was paid $65.00; $60.00 was due (6:5 on $50). "
        "The player owes the player-dealer $5.00"
    )
