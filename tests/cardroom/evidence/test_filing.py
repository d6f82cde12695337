"""Which rules, day and shift a round is filed under: the same verdict on books and bundles."""

from datetime import datetime, timedelta

import msgspec
import pytest

from audit import log
from audit.envelope import decode
from cardroom.cli import main
from cardroom.evidence import rounds, writing
from cardroom.evidence.checking import verify_bundle
from cardroom.evidence.layout import BadBundle
from cardroom.evidence.verify_books import verify_books
from games.parsing import canonical, parse_round
from ledger import live
from ledger.approvals import ask, decide
from ledger.closing import close_day
from ledger.rebuilding import rebuild
from ledger.records import CorrectionRecord, RoundRecord
from ledger.room.store import schedule
from ledger.room.versions import Schedule
from ledger.rounds.corrections import ask_misread, ask_void
from ledger.rounds.prepare import Prepared, prepare
from ledger.rounds.record import ask_late_round, record_rounds
from ledger.rounds.stored import find_round, record_of
from tests.books import DAY, NEXT_DAY, ROOM, WIN, prepared, record, round_, set_up

DEARER = ROOM.replace('bank = "2"', 'bank = "3"')
PLAIN = "bet 1 10, deal 1=T9 bank=T8"


@pytest.fixture
def export(key, tmp_path):
    def write(subject=DAY):
        path = tmp_path / "bundle.zip"
        with path.open("wb") as out:
            writer = writing.write_day if subject in (DAY, NEXT_DAY) else writing.write_receipt
            writer(subject, out, by="regulator")
        return path

    return write


@pytest.fixture
def notices(key, export):
    """Of books that verify, as does the day's bundle, with the same notices."""

    def both():
        verdict = verify_books(by="regulator")
        said = verdict.notices
        assert verdict.problems == []
        assert verify_bundle(export(), key).notices == said
        return said

    return both


@pytest.fixture
def fault(key, export):
    """The one problem of the books, for which the bundle fails too."""

    def both(subject=DAY):
        (problem,) = verify_books(by="regulator").problems
        with pytest.raises(BadBundle) as caught:
            verify_bundle(export(subject), key)
        assert problem.lower() == f"{caught.value}.".lower()
        return problem

    return both


@pytest.fixture
def days_pass(monkeypatch):
    class Later(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=2)

    return lambda: monkeypatch.setattr(log, "datetime", Later)


def book_as(honest, day=DAY, **changes):
    data = msgspec.structs.replace(decode(honest.draft.data, RoundRecord), **changes)
    assert record_rounds([Prepared.of(data, day, schedule())], by="writer") == ["recorded"]


def book_texas_on_p1():
    honest = prepared(round_(PLAIN, "X1", 50))
    played = decode(honest.draft.data, RoundRecord).round
    book_as(honest, round=msgspec.structs.replace(played, table="P1"))


def approve(request):
    decide(number=request.position, approve=True, by="boss")


def deliver(number, first, stop=None):
    whole = round_(WIN, number=number)
    fields = {name: whole[name] for name in ("table", "round", "at")}
    fields |= {"first": first, "events": whole["events"][first:stop], "finished": stop is None}
    live.deliver(live.read_delivery(fields), by="P1", device="device")


def test_another_tables_rules_fail(fault):
    book_texas_on_p1()
    assert "(P1 round 50) was settled under 'texas', which were not the rules" in fault()


def test_rules_that_start_on_a_later_day_fail(fault):
    set_up(f'{ROOM}\n[[tables]]\nid = "P1"\nrules = "texas"\nfrom = {NEXT_DAY}')
    book_texas_on_p1()
    assert "not the rules of table 'P1' that day" in fault()


def test_a_version_from_after_the_record_fails(fault):
    honest, later = prepared(round_(WIN, number=50)), log.size() + 1
    draft = honest.draft._replace(data=honest.draft.data.replace(b'"room":0', b'"room":%d' % later))
    record_rounds([Prepared(draft, honest.booking)], by="writer")
    set_up(ROOM.replace("Test Club", "New Club"))
    rebuild()
    assert f"names record {later}, which is no earlier room record" in fault()


@pytest.mark.parametrize(("day", "shift"), [(NEXT_DAY, "day"), (DAY, "swing"), (DAY, "brunch")])
def test_another_day_or_shift_fails(fault, day, shift):
    book_as(prepared(round_(WIN, number=50)), day, shift=shift)
    assert f"its time falls in gaming day {DAY}, shift 'day'" in fault(day)
    assert fault(find_round("P1", "50"))


def test_other_time_zone_data_is_a_notice(notices):
    book_as(prepared(round_(WIN, number=50, minute=7 * 60 + 30)), shift="swing")
    (notice,) = notices()
    assert "if local time were an hour off" in notice


def test_an_import_that_the_room_overtook_gets_one_notice(notices, days_pass, key, export, capsys):
    ready = [prepared(round_(WIN, number=n)) for n in (50, 51)]
    ready.append(prepared(round_(PLAIN, "X1", 52)))
    set_up(DEARER)
    days_pass()
    record_rounds(ready, by="importer")
    record(round_(WIN, number=53))
    (notice,) = notices()
    assert notice.startswith("2 rounds of P1, imported, kept the rules 'pure' of room record 0.")
    assert "of room record 23, differ in: fees." in notice
    assert "records 24 to 25" in notice
    assert main(["verify", str(export(find_round("P1", "50"))), "--key", str(key)]) == 0
    assert "Notice: 1 round of P1" in capsys.readouterr().out


def test_a_changed_jackpot_rate_is_a_difference(notices):
    ready = prepared(round_(PLAIN, "X1", 50))
    set_up(ROOM.replace("[jackpots.royal]", '[jackpots.royal]\nrate = "0.50"'))
    record_rounds([ready], by="importer")
    assert "differ in: jackpot." in notices()[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Test Club", "New Club"),
        ('"pure"\nfrom', '"texas"\nfrom = 2026-01-01\n[[tables]]\nid = "P1"\nrules = "pure"\nfrom'),
        ("America/Los_Angeles", "Pacific/Honolulu"),
        ('day = "06:00"', 'morning = "06:00"'),
        ('id = "P1"', 'id = "P2"'),
    ],
)
def test_a_change_that_leaves_the_rules_alone_says_nothing(notices, old, new):
    ready = prepared(round_(WIN, number=50))
    assert set_up(ROOM.replace(old, new))
    record_rounds([ready], by="importer")
    record(round_(WIN, number=51))
    assert notices() == []


def test_a_dropped_table_takes_old_rules_and_the_new_clock(notices, key, export):
    set_up(DEARER.replace('id = "P1"', 'id = "P2"').replace('day = "06', 'morning = "06'))
    record(round_(WIN, number=50))
    row = find_round("P1", "50")
    assert (row.room_version, row.shift) == (0, "morning")
    assert notices() == verify_bundle(export(row), key).notices == []


def test_a_live_round_keeps_the_rules_that_it_opened_under(notices, days_pass, key, export):
    deliver(50, 0, 3)
    set_up(DEARER)
    days_pass()
    deliver(50, 3)
    (notice,) = notices()
    assert "from a live table" in notice
    assert verify_bundle(export(find_round("P1", "50")), key).notices == [notice]


def test_a_late_round_keeps_the_rules_that_it_was_asked_under(notices, days_pass):
    close_day(day=DAY, by="accountant", reason="In a hurry")
    keyed = prepare(parse_round(canonical(round_(WIN, number=50))), schedule(), "keyed")
    request = ask_late_round(keyed, reason="Found", by="floor")
    set_up(DEARER)
    days_pass()
    approve(request)
    (notice,) = notices()
    assert "approved late" in notice


@pytest.mark.parametrize("source", ["keyed", "live"])
def test_a_single_request_may_lose_a_race_but_not_by_days(notices, fault, days_pass, source):
    first, second = (prepared(round_(WIN, number=n)) for n in (50, 51))
    set_up(DEARER)
    book_as(first, source=source)
    assert len(notices()) == 1
    days_pass()
    book_as(second, source=source)
    assert "(P1 round 51) was settled under room record 0, which had been replaced" in fault()


def test_a_live_round_that_opened_long_after_the_change_fails(fault, days_pass, monkeypatch):
    old = schedule()
    set_up(DEARER)
    days_pass()
    place = Schedule.place
    monkeypatch.setattr(Schedule, "place", lambda _, table, at: place(old, table, at))
    deliver(50, 0, 3)
    deliver(50, 3)
    assert "had been replaced" in fault()


def test_corrections_keep_their_rounds_rules_in_silence(notices, days_pass):
    set_up(DEARER.replace('day = "06', 'morning = "06'))
    days_pass()
    why = {"reason": "Video", "by": "floor"}
    approve(ask_misread(find_round("P1", "1"), event=4, card="9S", **why))
    approve(ask_void(find_round("P1", "1"), **why))
    assert notices() == []


@pytest.mark.parametrize("changes", [{"room": 23}, {"shift": "swing"}, {"corrects": 2}])
def test_a_correction_that_moves_its_round_fails(fault, changes):
    set_up(DEARER)
    was = msgspec.structs.asdict(record_of(find_round("P1", "1")))
    change = CorrectionRecord(**was | {"corrects": 1} | changes)
    why = {"summary": "Amend", "reason": "Video", "table": "P1", "number": "1"}
    approve(ask(kind="amend", change=change, day=DAY, by="floor", **why))
    assert "which it corrects" in fault()


def test_a_receipt_with_one_version_verifies_and_says_so(key, export, monkeypatch):
    set_up(ROOM.replace('id = "P1"', 'id = "P2"').replace('day = "06', 'morning = "06'))
    record(round_(WIN, number=50))
    write = writing._write

    only_one = {"rooms": [0], "every_room": False}

    def with_one_version(state, *rest):
        return write(lambda days: msgspec.structs.replace(state(days), **only_one), *rest)

    monkeypatch.setattr(writing, "_write", with_one_version)
    assert verify_bundle(export(find_round("P1", "50")), key).notices == [rounds.ONE_VERSION]
