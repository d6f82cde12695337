"""`verify --new` and the close, which both go on from a baseline."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import psycopg
import pytest
from django.db import connection, transaction

from audit import checkpoints, log, rereading, verdicts
from audit.models import BaselinePart, Record, Verification
from audit.signed_notes import Head, Note
from cardroom import tasks
from cardroom.celery.publisher import SENT_AT
from cardroom.cli import main
from cardroom.evidence import nightly
from cardroom.evidence.verify_books import verify_books
from games.money import Cents
from ledger import closing, tally
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.rebuilding import compare, replay
from ledger.records import AdjustmentRecord
from tests.books import DAY, MISS, NEXT_DAY, ROYAL, WIN, columns, count, record, round_, set_up
from tests.cardroom.evidence.attacks.crude_edits import RAISE
from tests.cardroom.evidence.attacks.forged_records import (
    award_ten_times_the_meter,
    sign_a_false_drop,
)
from tests.cardroom.evidence.room import as_superuser, forge, void
from tests.cli import eventually
from tests.pages import text

UNASKED = AdjustmentRecord(jackpot="royal", amount=Cents(-500), cause="malfunction")
THIRD_DAY = NEXT_DAY + timedelta(days=1)


@pytest.fixture
def verified(key):
    """The books, with some of a second day, as a verification has just found them."""
    record(round_(MISS, "X1", 2), *[round_(WIN, number=n, day=NEXT_DAY) for n in (21, 22)])
    verdict = verify_books(by="night", only_new=True)
    assert (verdict.ok, verdict.since) == (True, 0)
    return verdict


@pytest.fixture
def replayed(monkeypatch):
    """How many rounds each replay settles."""
    settled, book = [], replay.book_stored
    monkeypatch.setattr(
        replay,
        "book_stored",
        lambda rooms, bodies: book(rooms, settled.extend(bodies) or bodies),
    )
    return settled


def new():
    return verify_books(by="night", only_new=True)


def test_only_what_is_new_is_settled_again(verified, replayed):
    def night(rounds):
        before = verdicts.latest()
        replayed.clear()
        verdict = new()
        assert (verdict.problems, verdict.since, len(replayed)) == ([], before.size, rounds)
        assert verdict.all_checked_at == verified.at

    record(round_(WIN, number=23, day=NEXT_DAY), round_(ROYAL, "X2", 1, day=NEXT_DAY))
    night(2)
    count(60_00)
    close_day(day=DAY, by="Ann", reason="The other boxes are being traced")
    night(0)
    decide(number=void(3).position, approve=True, by="Ann")
    record(round_(WIN, number=24, day=THIRD_DAY))
    night(1)
    close_day(day=NEXT_DAY, by="Ann", reason="The boxes are being traced")
    night(0)
    assert compare() == []
    assert BaselinePart.objects.values("baseline").distinct().count() == 2


def edit_an_old_entry():
    as_superuser("UPDATE ledger_entry SET parties[1] = 'x' WHERE position = 7")


@pytest.mark.parametrize(
    ("cheat", "complaint"),
    [
        (lambda: as_superuser("UPDATE ledger_balance SET cents = 1"), "in ledger_balance"),
        (lambda: (edit_an_old_entry(), count(1_00)), "in ledger_entry"),
        (lambda: as_superuser("UPDATE ledger_movement SET cents = 9"), "in ledger_movement"),
        (award_ten_times_the_meter, "but the meter gave"),
        (lambda: sign_a_false_drop(2), "signed a false drop report"),
        (
            lambda: forge(UNASKED, day=DAY),
            "nobody asked for",
        ),
        (
            lambda: as_superuser("UPDATE audit_record SET \"by\" = 'x' WHERE position > 22"),
            "in its column by",
        ),
    ],
    ids=["figure", "row-of-a-touched-day", "meter", "award", "close", "unasked", "record"],
)
def test_what_is_new_is_checked_in_full(verified, cheat, complaint):
    cheat()
    assert complaint in " ".join(new().problems)


def test_an_old_row_waits_for_a_full_verification_whose_failure_then_stands(verified):
    edit_an_old_entry()
    assert new().ok
    assert not verify_books(by="regulator").ok
    assert not new().ok


def test_an_edited_baseline_is_not_used(verified):
    as_superuser(
        """UPDATE audit_baselinepart SET data = (
            SELECT data FROM audit_baselinepart WHERE "table" = 'ledger_opening'
        ) WHERE "table" = 'ledger_balance'"""
    )
    assert (new().problems, verdicts.latest().since) == ([], 0)
    as_superuser("""UPDATE audit_baselinepart SET data = data || ' ' WHERE "table" = ''""")
    assert (new().problems, verdicts.latest().since) == ([], 0)


@pytest.mark.parametrize("sql", [RAISE, "DELETE FROM audit_record WHERE position = 7"])
def test_each_old_record_is_hashed_again_once_in_the_period(key, monkeypatch, sql):
    monkeypatch.setattr(rereading, "RUN", 2)
    signed, first = Head.of(Note.parse(checkpoints.latest().note)), date(2030, 1, 1)
    days = [first + timedelta(days=n) for n in range(rereading.PERIOD_DAYS + 1)]
    found = []
    each = [rereading.reread(23, signed, *pair, found.append) for pair in pairwise(days)]
    assert (sum(each), max(each), found) == (23, 2, [])
    as_superuser(sql)
    assert rereading.reread(23, signed, first, days[-1], found.append) == 23
    assert any("Record 7 " in fault or "Records 6 to 7" in fault for fault in found)


def test_an_old_kept_checkpoint_is_still_checked(verified, key):
    kept = checkpoints.latest().note
    assert verify_books(by="night", kept=kept, only_new=True).problems == []
    old = checkpoints.Checkpoint.objects.get(size=11).note
    as_superuser("UPDATE audit_record SET leaf_hash = sha256('x') WHERE position = 12")
    assert "kept checkpoint" in " ".join(verify_books(by="night", kept=old, only_new=True).problems)


def test_the_command_and_the_site_say_what_was_checked(verified, as_, capsys, monkeypatch):
    monkeypatch.setattr("cardroom.cli.commands.verify.open_books", lambda: None)
    record(round_(WIN, number=23, day=NEXT_DAY))
    assert main(["verify", "--new", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["since"] == verified.size
    page = text(as_("regulator").get("/admin/"))
    assert "Intact" in page
    assert "2 new records" in page


def test_a_row_that_says_passed_does_not_make_the_log_intact(key, as_):
    as_superuser(RAISE)
    assert not verify_books(by="night").ok
    later = datetime.now(UTC) + timedelta(minutes=1)
    Verification.objects.create(at=later, by="night", size=log.size(), ok=True)
    page = text(as_("regulator").get("/admin/"))
    assert "Unconfirmed" in page
    assert "Intact" not in page


def test_a_pass_under_a_fast_clock_hides_no_later_result(key):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    forge(verdicts.VerificationRecord(size=log.size()), at=tomorrow)
    as_superuser(RAISE)
    assert nightly.is_due()
    failed = new()
    assert (failed.ok, verdicts.latest(), nightly.is_due()) == (False, failed, False)


def lower_the_tally():
    as_superuser("UPDATE ledger_shifttally SET collection_cents = 1000 WHERE collection_cents > 0")


@pytest.mark.parametrize("has_a_baseline", [False, True])
def test_a_close_is_worked_out_from_the_log(key, has_a_baseline):
    count(10_00)
    if has_a_baseline:
        verify_books(by="night")
    lower_the_tally()
    assert ("P1", "balanced") in columns("drop", "table", "status", day=DAY)
    close_day(day=DAY, by="Ann", reason="X1 is being traced")
    assert ("P1", "-50.00") in columns("drop", "table", "variance", day=DAY)
    verdict = verify_books(by="regulator")
    assert verdict.ok
    assert "put right rows" in verdict.notices[0]
    assert "ledger_shifttally" in verdict.notices[0]


def test_a_row_edited_during_the_close_is_not_signed(key, monkeypatch):
    count(10_00)
    draft = closing._draft
    monkeypatch.setattr(closing, "_draft", lambda *given: (lower_the_tally(), draft(*given))[1])
    with pytest.raises(closing.Refusal, match="changed during the close"):
        close_day(day=DAY, by="Ann", reason="X1 is being traced")
    assert not Record.objects.filter(kind="close").exists()


def test_a_close_settles_only_what_came_since_the_last(key, replayed):
    close_day(day=DAY, by="Ann", reason="Not counted")
    record(round_(WIN, number=21, day=NEXT_DAY))
    replayed.clear()
    close_day(day=NEXT_DAY, by="Ann", reason="Not counted")
    assert len(replayed) == 1


def test_the_night_is_checked_once_a_day_while_tallies_go_on(transactional_db, monkeypatch):
    assert nightly.start_if_due() is None
    set_up()
    assert nightly.start_if_due() is None
    clock = type(closing.current_room().room.clock)
    today = clock.today
    monkeypatch.setattr(clock, "today", lambda self: today(self) + timedelta(days=1))
    with transaction.atomic(), connection.cursor() as cursor:
        # The verification reads this table, so it waits here while a round is tallied.
        cursor.execute("LOCK auth_user")
        thread = nightly.start_if_due()
        record(round_(WIN))
        assert (tally.tallied(), thread.is_alive()) == (2, True)
    thread.join()
    assert verdicts.latest().ok
    monkeypatch.undo()
    assert nightly.start_if_due() is None


def test_a_night_does_not_stand_in_for_a_whole_verification_that_was_asked_for(verified):
    sent_at = time.time()
    assert new().since
    for by in ("regulator", "the same request again"):
        tasks.verify.push_request(**{SENT_AT: sent_at})
        tasks.verify.run(by=by)
        tasks.verify.pop_request()
        assert (verdicts.latest().by, verdicts.latest().since) == ("regulator", 0)


def test_a_whole_verification_waits_for_the_night_that_is_running(db, postgres):
    def end_once_waited_for():
        with night:
            return eventually(night_is_waited_for, 10)

    def night_is_waited_for():
        return night.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone()

    set_up()
    night = psycopg.connect(postgres.url(connection.settings_dict["NAME"]))
    night.execute("SELECT pg_advisory_lock(%s)", [nightly.TURN_LOCK])
    with ThreadPoolExecutor() as pool:
        was_waited_for = pool.submit(end_once_waited_for)
        tasks.verify(by="regulator")
    assert was_waited_for.result()
    assert verdicts.latest().by == "regulator"
