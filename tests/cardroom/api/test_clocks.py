"""A table's clock is checked, never changes what a player wins, and can be corrected."""

from datetime import UTC, date, datetime, timedelta

import pytest

from audit import keys
from audit.models import Finding
from cardroom.evidence.checking import verify_bundle
from cardroom.evidence.verify_books import verify_books
from cardroom.evidence.writing import write_day, write_receipt
from ledger import closing, rebuilding, tally
from ledger.jackpots import meters
from ledger.models import Award, Balance, Entry, Round, ShiftTally
from ledger.rounds import withdrawn
from tests.api import DAY, DEALT, PAID, ROYAL, Api, from_file, ok, open_room, problem, round_of
from tests.rooms import ROOM_FILE

MISS = "bet 1 10, bet 1 1 progressive, deal 1=T9 bank=K9, flop=2457"
X2 = '[[tables]]\nid = "X2"\nrules = "texas"\nfrom = 2026-01-01\n'


@pytest.fixture(autouse=True)
def linked_tables(room):
    open_room(ROOM_FILE + X2)
    yield
    tally.catch_up()
    assert rebuilding.compare() == []


@pytest.fixture
def other():
    return Api.for_table("X2")


@pytest.fixture
def correct(accountant, administrator):
    def approved(table, number, action, **fields):
        (row,) = accountant.rows("rounds/", table=table, round=number)
        asked = accountant.post(f"rounds/{row['id']}/{action}/", reason="Seen on video", **fields)
        ok(administrator.post(f"requests/{ok(asked, 202)['id']}/decision/", approve=True))

    return approved


def dated(script, number, table="X1", **offset):
    at = datetime.now(UTC) + timedelta(**offset)
    return round_of(script, str(number), table) | {"at": at.isoformat()}


def jackpot_in(answer):
    lines = answer["settlement"]["lines"] if answer["settlement"] else answer["side_bets"]
    return [line["settled"] for line in lines if line["result"] == "jackpot"]


def found(*codes):
    tally.catch_up()
    listed = Finding.objects.filter(code__in=codes).order_by("round", "code")
    return list(listed.values_list("round", "code"))


@pytest.mark.parametrize("minutes", [-5, -60 * 24 * 30, 5, 61])
def test_a_royal_takes_the_meter_as_it_stands_whatever_the_tables_clock(texas, other, minutes):
    for number in (1, 2):
        shown = f"{MISS}, jackpot {500 + number * 0.25}"
        assert ok(other.post("live/rounds/", dated(shown, number, "X2")))["clock"] is None
    flop = texas.begin(dated(ROYAL, 3, minutes=minutes))
    assert jackpot_in(flop) == ["500.75"]
    assert ("ahead of" if minutes > 0 else "behind") in flop["clock"]
    ok(texas.go_on(flop, finished=True))
    ok(other.post("live/rounds/", dated(f"{MISS}, jackpot 500.25", 4, "X2")))
    assert jackpot_in(ok(other.post("live/rounds/", dated(ROYAL, 5, "X2")))) == ["500.50"]
    assert found("clock", "meter_mismatch") == [("3", "clock")]


def test_wagers_at_a_table_with_a_fast_clock_are_on_the_meter(texas, other):
    ok(other.post("live/rounds/", dated(f"{MISS}, jackpot 500.25", 1, "X2", days=9000)))
    ok(texas.post("live/rounds/", dated(f"{MISS}, jackpot 500.50", 2)))
    assert ok(texas.get("live/meters/")) == [{"jackpot": "royal", "meter": "500.50"}]
    assert jackpot_in(texas.begin(dated(ROYAL, 3))) == ["500.75"]
    assert found("clock", "meter_mismatch") == [("1", "clock")]


def test_a_table_with_no_jackpot_reads_no_meter(table):
    assert ok(table.get("live/meters/")) == []


@pytest.mark.parametrize("is_live", [True, False])
def test_a_royal_dated_2099_waits_for_its_right_time(texas, other, correct, is_live):
    ok(other.post("live/rounds/", dated(MISS, 1, "X2", seconds=-20)))
    royal = dated(ROYAL, 2, seconds=-10)
    wrong = royal | {"at": "2099-01-01T00:00:00Z"}
    if is_live:
        flop = texas.begin(wrong)
        assert (jackpot_in(flop), "is not paid" in flop["clock"]) == ([], True)
        ok(texas.go_on(flop, finished=True))
    else:
        from_file(wrong)
    ok(other.post("live/rounds/", dated(f"{MISS}, jackpot 500.50", 3, "X2")))
    assert found("clock", "meter_mismatch") == [("2", "clock")]
    assert not Award.objects.exists()
    assert not Entry.objects.filter(table="X1").exists()
    assert "clock" in [item.kind for item in closing.open_items(date.fromisoformat(DAY))]
    ref = Finding.objects.get(code="clock").ref

    correct("X1", "2", "retime", at=royal["at"])
    assert (Award.objects.get().amount_cents, meters.meter("royal")) == (500_50, 500_25)
    assert (found("clock"), withdrawn.find(ref).finding.code) == ([], "clock")
    if is_live:
        assert texas.begin(wrong) == flop


def test_old_rounds_from_a_file_or_a_table_that_catches_up_are_not_flagged(table):
    from_file(round_of(PAID, "1"), dated(PAID, 2, "P1", minutes=10))
    batch = [round_of(PAID, "3"), dated(PAID, 4, "P1", minutes=10)]
    ok(table.post("live/batch/", deliveries=batch))
    ok(table.post("live/rounds/", round_of(PAID, "5")))
    assert found("clock") == [("2", "clock"), ("4", "clock"), ("5", "clock")]


@pytest.mark.parametrize("action", ["retime", "amend"])
def test_a_round_of_the_wrong_month_is_moved_to_its_day(accountant, correct, action, tmp_path):
    right = round_of(PAID, "3", time="19:02")
    wrong = right | {"at": "2026-05-01T19:02:00Z"}
    from_file(round_of(PAID, "1"), round_of(PAID, "2", time="19:01"), wrong)
    assert (closing.earliest_unclosed(), found("rotation")) == (
        date(2026, 5, 1),
        [("2", "rotation")],
    )

    fields = {"at": right["at"]} if action == "retime" else {"round": right}
    correct("P1", "3", action, **fields)
    assert (str(closing.earliest_unclosed()), found("rotation")) == (DAY, [("3", "rotation")])
    assert list(ShiftTally.objects.values_list("rounds", "collection_cents")) == [(3, 9_00)]
    assert len(accountant.rows("rounds/", day=DAY)) == 3
    assert from_file(wrong) == ["duplicate"]

    correct("P1", "3", "void")
    verified = bundles(tmp_path, Round.objects.get(number="3"), date(2026, 5, 1))
    assert [(each.rounds, each.corrections) for each in verified] == [(1, 0), (2, 2), (0, 2)]


def bundles(folder, row, old_day):
    """The old day's bundle, the new day's and the round's receipt, each verified by itself."""
    for write, subject in ((write_day, old_day), (write_day, row.day), (write_receipt, row)):
        with (folder / "bundle.zip").open("wb") as out:
            write(subject, out, by="Ana")
        yield verify_bundle(folder / "bundle.zip", keys.signer().verifier)


@pytest.mark.parametrize("is_live", [True, False])
def test_an_award_moves_with_its_round(texas, correct, is_live, tmp_path):
    from_file(round_of(MISS, "1", "X2"), round_of(MISS, "2", "X2", time="19:01"))
    right = round_of(ROYAL, "3", "X1", time="19:02")
    wrong = right | {"at": "2026-05-01T19:02:00Z"}
    ok(texas.post("live/rounds/", wrong)) if is_live else from_file(wrong)
    assert Award.objects.get().amount_cents == (500_75 if is_live else 500_25)

    correct("X1", "3", "retime", at=right["at"])
    award = Award.objects.get()
    assert (str(award.day), award.amount_cents, meters.meter("royal")) == (DAY, 500_75, 500_00)
    assert str(closing.earliest_unclosed()) == DAY
    assert not Balance.objects.filter(day="2026-05-01").exclude(cents=0).exists()
    assert not Finding.objects.filter(day="2026-05-01").exists()
    assert len(list(bundles(tmp_path, Round.objects.get(number="3"), date(2026, 5, 1)))) == 3


@pytest.mark.parametrize("wrong_day", ["2026-05-31", "2026-06-02"])
def test_a_move_into_or_out_of_a_closed_day_passes_the_next_close_and_the_nightly_check(
    texas, correct, wrong_day
):
    def close(day):
        closing.close_day(day=date.fromisoformat(day), by="Ana", reason="No count")

    from_file(round_of(MISS, "1", "X2"))
    right = round_of(ROYAL, "3", "X1", time="19:02")
    ok(texas.post("live/rounds/", right | {"at": f"{wrong_day}T19:02:00Z"}))
    first, second = sorted([wrong_day, DAY])
    close(first)
    assert verify_books(by="Ana").problems == []
    correct("X1", "3", "retime", at=right["at"])
    close(second)
    assert verify_books(by="Ana", only_new=True).problems == []
    assert (Award.objects.get().amount_cents, meters.meter("royal")) == (500_50, 500_00)


def test_a_new_time_must_be_another_one_and_not_be_still_to_come(accountant):
    from_file(round_of(PAID))
    path = f"rounds/{Round.objects.get().position}/retime/"
    for at, refusal in (
        (f"{DAY}T19:00:00Z", (409, "no_change")),
        ("2099-01-01T00:00:00Z", (400, "bad_time")),
        ("2020-01-01T00:00:00Z", (400, "unknown_table")),
    ):
        assert problem(accountant.post(path, at=at, reason="Video")) == refusal


def test_a_round_opened_on_a_closed_day_does_not_block_its_bundle(table, accountant, tmp_path):
    from_file(round_of(PAID))
    ok(accountant.post(f"days/{DAY}/close/", reason="No count"))
    dealt = table.begin(round_of(DEALT, "2"))
    ok(table.go_on(dealt, "pay 2 50"))
    with (tmp_path / "day.zip").open("wb") as out:
        write_day(date.fromisoformat(DAY), out, by="Ana")
    assert verify_bundle(tmp_path / "day.zip", keys.signer().verifier).statement.closed

    held = ok(table.post("live/rounds/", round_of(PAID, "2")), 202)
    ok(accountant.post(f"requests/{held['request']}/decision/", approve=True))
    assert str(Round.objects.get(number="2").day) == DAY
