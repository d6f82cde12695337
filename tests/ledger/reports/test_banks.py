"""Several banks in the books: each owner's statement, and each provider's."""

import pytest

from games.errors import Refusal
from ledger import approvals
from ledger.room.definition import parse_room_file
from ledger.rounds import corrections
from ledger.rounds.stored import find_round
from tests.books import DAY, ROOM, columns, record, round_, set_up

BANKS = ROOM.replace(
    'fees = { player = "1", bank = "2" }',
    'pooled_banks = true\nbank_behind = "players"\nfees = { bank = "3", bank_behind = "1" }',
)
LISTED = f'{BANKS}\n[providers]\n"Acme Gaming" = ["A", "B"]\n'
# A and B pool $30 against a $50 winner, and C, behind them, pays the other $20.
SHARED = "bank 1 20 A, bank 1 10 B, bank 1.1 100 C, bet 2 50, deal 2=TT bank=T8"
A_WINS = "bank 1 200 A, bet 2 40, deal 2=T7 bank=T8"


@pytest.fixture
def banked(room):
    set_up(BANKS)
    record(round_(SHARED), round_(A_WINS, number=2))


def test_each_owner_has_a_statement(banked):
    assert columns("bank", "player", "rounds", "largest_bank", "won", "fees", "net") == [
        ("A", 2, "200.00", "20.00", "5.00", "15.00"),
        ("B", 1, "10.00", "-10.00", "1.00", "-11.00"),
        ("C", 1, "100.00", "-20.00", "1.00", "-21.00"),
    ]
    assert columns("bank-rounds", "player", "round", "put_up", "worst_case", "net") == [
        ("A", "1", "20.00", "20.00", "-22.00"),
        ("A", "2", "200.00", "48.00", "37.00"),
        ("B", "1", "10.00", "10.00", "-11.00"),
        ("C", "1", "100.00", "30.00", "-21.00"),
    ]
    assert columns("bank-rounds", "round", player="C") == [("1",)]
    assert columns("bank-shares", "player", "rounds", "covered") == [
        ("A", 2, "60.00"),
        ("B", 1, "10.00"),
        ("C", 1, "20.00"),
    ]


def test_an_owner_on_two_lines_has_one_row(room):
    set_up(BANKS)
    record(round_("bank 1 20 A, bank 1.1 100 A, bet 2 50, deal 2=TT bank=T8"))
    assert columns("bank", "rounds", "largest_bank", "won", "fees") == [
        (1, "120.00", "-50.00", "4.00")
    ]


def test_a_void_takes_the_shares_back(banked):
    request = corrections.ask_void(find_round("P1", "1"), reason="A card fell", by="floor")
    approvals.decide(number=request.position, approve=True, by="manager")
    assert columns("bank", "player", "won") == [("A", "40.00"), ("B", "0.00"), ("C", "0.00")]


def test_a_provider_listed_afterwards_gets_its_statement(banked):
    assert columns("providers", "provider") == []
    set_up(LISTED)
    record(round_(A_WINS, number=3, minute=9 * 60))
    keys = ("provider", "shift", "players", "banks", "put_up", "won", "lost", "fees", "net")
    assert columns("providers", *keys, day=DAY) == [
        ("Acme Gaming", "day", "A, B", 3, "230.00", "40.00", "30.00", "6.00", "4.00"),
        ("Acme Gaming", "swing", "A", 1, "200.00", "40.00", "0.00", "3.00", "37.00"),
    ]


def test_an_employee_who_left_banks_for_no_provider(room):
    set_up(LISTED)
    record(round_(A_WINS))
    set_up(BANKS)
    record(round_(A_WINS, number=2))
    assert columns("providers", "provider", "banks") == [("Acme Gaming", 1)]


def test_a_listed_player_is_turned_away_from_banking_behind(room):
    set_up(LISTED)
    record(round_("bank 1 20 C, bank 1.1 100 A, bet 2 50, deal 2=TT bank=T8"))
    assert columns("findings", "code") == [("wager_not_allowed",)]
    assert columns("bank", "player", "won") == [("C", "-20.00")]


def test_a_player_works_for_one_provider():
    with pytest.raises(Refusal, match="'A' is already listed under 'Acme Gaming'"):
        parse_room_file(f'{LISTED}Other = ["A"]')
