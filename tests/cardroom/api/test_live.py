import json
from argparse import ArgumentParser
from datetime import UTC, date, datetime, timedelta

import psycopg
import pytest
from django.db import OperationalError, connection, transaction

from audit import log
from audit.models import Finding, Record
from cardroom.cli.commands import finish
from cardroom.demo.loading import SAMPLE
from games.errors import Refusal
from games.parsing import parse_round
from ledger import closing, live, rebuilding, tally, tasks
from ledger.jackpots import meters
from ledger.live import intake
from ledger.models import Award, Balance, OpenRound, Round
from tests.api import (
    DAY,
    DEALT,
    HOLE,
    PAID,
    ROYAL,
    Api,
    codes,
    deliveries,
    from_file,
    ok,
    open_room,
    problem,
    round_of,
)
from tests.rooms import ROOM_FILE


def later(minutes):
    return datetime.now(UTC) + timedelta(minutes=minutes)


def to_pay(lines):
    return [(line["seat"], line["wager"], line["settled"]) for line in lines]


def books():
    tally.catch_up()
    columns = [f.name for f in Round._meta.fields if f.name not in {"position", "source"}]
    return (
        sorted(Round.objects.values_list(*columns), key=lambda row: row[3:5]),
        sorted(Balance.objects.exclude(cents=0).values_list("day", "account", "party", "cents")),
        sorted(Finding.objects.values_list("ref", "message", "owed_cents")),
    )


def test_the_dealer_can_pay_from_the_settlement(table):
    dealt = table.begin(round_of(DEALT))
    assert (dealt["state"], dealt["next"], dealt["settlement"]) == ("in_play", 12, None)
    exposure = {"bank": "60.00", "wagered": "90.00", "worst_case": "108.00"}
    assert dealt["exposure"] == {**exposure, "worst_case_now": "108.00"}

    over = ok(table.go_on(dealt, hands_over=True))
    assert to_pay(over["settlement"]["lines"]) == [(2, "base", "50.00"), (3, "base", "10.00")]
    assert over["settlement"]["lines"][1]["uncovered"] == "30.00"

    first = ok(table.go_on(over, "pay 2 50"))
    assert (first["state"], codes(first)) == ("hands_over", [])
    second = ok(table.go_on(first, "pay 3 40"))
    assert [(f["code"], f["owed"]) for f in second["findings"]] == [("payout_mismatch", "-30.00")]
    assert not Round.objects.exists()

    assert ok(table.go_on(second, finished=True))["findings"] == second["findings"]
    assert Round.objects.values_list("source", "bank_moved_cents").get() == ("live", -9000)
    assert not OpenRound.objects.exists()


def test_a_wager_that_is_never_paid_is_a_finding_only_at_the_finish(table):
    paid = table.begin(round_of(f"{DEALT}, pay 2 50"))
    assert (paid["state"], codes(paid)) == ("hands_over", [])
    assert codes(ok(table.go_on(paid, finished=True))) == ["payout_mismatch"]


def test_findings_come_with_the_event_that_causes_them(table):
    answer = table.begin(round_of("bank 1 500, bet 2 50"))
    for script, found in [
        ("fee 2 1", ["fee_mismatch"]),
        ("bet 3 300", ["fee_mismatch", "wager_limit"]),
        ("deal 2=TQ 3=T9 bank=T8, 2 hit", ["fee_mismatch", "wager_limit", "illegal_decision"]),
    ]:
        answer = ok(table.go_on(answer, script))
        assert codes(answer) == found


def test_doubles_add_to_the_exposure(table):
    answer = table.begin(round_of("bank 1 500, bet 2 50, deal 2=65 bank=T8, 2 double"))
    assert list(answer["exposure"].values()) == ["500.00", "100.00", "60.00", "120.00"]


@pytest.mark.parametrize(
    "script",
    [
        "bet 1 10, bet 2 10, deal 1=T6 2=T5 bank=T9, 1=K, pay 1 -10",
        "bet 1 10, bet 2 10, deal 1=AK 2=T5 bank=59, pay 1 15",
        "bet 1 10, deal 1=T6 bank=A9, bet 1 5 insurance, pay 1 -5 insurance",
    ],
)
def test_an_early_payout_does_not_end_the_hands(texas, script):
    answer = texas.begin(round_of(script, table="X1"))
    assert (answer["state"], answer["settlement"], codes(answer)) == ("in_play", None, [])


def test_a_retry_writes_nothing_and_gets_the_same_answer_for_ever(table):
    sent = deliveries(round_of(PAID))
    ids = {"table": "P1", "round": "1"}
    sent.insert(12, {**ids, "first": 12, "hands_over": True})
    sent.append({**ids, "first": 14, "finished": True})
    answers = []
    for delivery in sent:
        answers.append(ok(table.send(delivery)))
        size = log.size()
        assert ok(table.send(delivery)) == answers[-1]
        assert log.size() == size
    assert [ok(table.send(delivery)) for delivery in sent] == answers
    assert ok(table.post("live/rounds/", round_of(PAID))) == answers[-1]
    assert log.size() == size


@pytest.mark.parametrize(("place", "step"), [(0, "writing"), (1, "append_alone")])
def test_a_retry_that_overtakes_its_original_is_not_written_twice(table, monkeypatch, place, step):
    *earlier, retried = deliveries(round_of(DEALT))[: place + 1]
    for delivery in earlier:
        ok(table.send(delivery))
    write, overtaken = getattr(log, step), []

    def after_the_retry(*arguments, **options):
        monkeypatch.setattr(log, step, write)
        overtaken.append(ok(table.send(retried)))
        return write(*arguments, **options)

    monkeypatch.setattr(log, step, after_the_retry)
    assert [ok(table.send(retried))] == overtaken
    assert Record.objects.filter(kind="events").count() == place + 1


def test_other_content_is_a_conflict_and_a_gap_names_the_event(table):
    sent = deliveries(round_of(DEALT))
    assert table.send(sent[3]).json()["expected"] == 0
    assert problem(table.send(sent[0], at=None)) == (400, "missing_field")
    for delivery in sent[:3]:
        ok(table.send(delivery))
    size = log.size()
    gap = table.send(sent[5])
    assert (problem(gap), gap.json()["expected"]) == ((409, "gap"), 3)
    for changed in (
        {**sent[1], "events": sent[2]["events"]},
        {**sent[0], "dealer": "D2"},
        {**sent[1], "finished": True},
        {**sent[1], "hands_over": True},
    ):
        assert problem(table.send(changed)) == (409, "conflict")
    assert log.size() == size


def test_a_finished_round_takes_nothing_more(table):
    done = ok(table.post("live/rounds/", round_of(DEALT)))
    assert problem(table.go_on(done, "pay 2 50")) == (409, "conflict")
    assert problem(table.post("live/rounds/", {**round_of(DEALT), "dealer": None}))[0] == 409


def test_a_round_that_cannot_be_settled_is_refused_and_can_still_be_voided(table):
    dealt = table.begin(round_of("bet 2 50, deal 2=TQ bank=T8"))
    assert problem(table.go_on(dealt, finished=True)) == (400, "bad_round")
    assert ok(table.go_on(dealt, "void", finished=True))["settlement"]["status"] == "void"


def test_an_open_round_keeps_room_for_a_void(table):
    full = table.begin(round_of(", ".join(["burn=2"] * 1999)))
    assert problem(table.go_on(full, "burn=2")) == (413, "too_large")
    assert ok(table.go_on(full, "void", finished=True))["next"] == 2000


def test_a_table_catches_up_with_a_result_for_each_item(table):
    table.begin(round_of(DEALT))
    items = [
        round_of(PAID),
        round_of(PAID, "2", table="X1"),
        {**round_of(PAID, "3"), "at": "noon"},
        *deliveries(round_of(DEALT, "4"))[:2],
        round_of(PAID, "5"),
    ]
    results = ok(table.post("live/batch/", deliveries=items))["results"]
    assert [result["status"] for result in results] == [200, 403, 400, 200, 200, 200]
    assert results[2]["problem"]["field"] == "at"
    assert ok(table.post("live/batch/", deliveries=items))["results"] == results
    assert sorted(Round.objects.values_list("number", flat=True)) == ["1", "5"]
    assert OpenRound.objects.get().number == "4"


def test_live_and_file_give_the_same_books(db):
    open_room((SAMPLE / "room.toml").read_text())
    rounds = [json.loads(line) for line in (SAMPLE / "rounds.jsonl").read_text().splitlines()]
    with transaction.atomic():
        from_file(*rounds)
        notable = {*Finding.objects.values_list("table", "round")}
        notable |= {*Award.objects.values_list("table", "round")}
        transaction.set_rollback(True)
    rounds = [r for n, r in enumerate(rounds) if n % 16 == 0 or (r["table"], r["round"]) in notable]
    with transaction.atomic():
        from_file(*rounds)
        imported = books()
        transaction.set_rollback(True)
    assert imported[2]

    for number, round_ in enumerate(sorted(rounds, key=lambda round_: round_["at"])):
        events, step = round_["events"], (1, 7, 13, 99)[min(number % 8, 3)]
        for first in range(0, len(events), step):
            part = {"first": first, "events": events[first : first + step]}
            delivery = live.read_delivery(
                {**round_, **part, "finished": first + step >= len(events)}
            )
            live.deliver(delivery, by="table", device="one", catching_up=True)
    assert books() == imported
    assert set(from_file(*rounds)) == {"duplicate"}
    assert rebuilding.compare() == []


def test_a_round_from_a_file_is_a_retry_when_its_table_sends_it(table):
    from_file(round_of(PAID))
    size = log.size()
    assert ok(table.post("live/rounds/", round_of(PAID)))["state"] == "finished"
    assert ok(table.send(deliveries(round_of(PAID))[4]))["state"] == "in_play"
    assert log.size() == size


def test_a_royal_is_fixed_at_the_flop(texas):
    flop = texas.begin(round_of(ROYAL, table="X1"))
    assert to_pay(flop["side_bets"]) == [(1, "texas21", "750.00"), (1, "progressive", "500.25")]
    assert meters.meter("royal") == 500_00

    other = ok(texas.post("live/rounds/", round_of(ROYAL, "2", table="X1", time="18:59")))
    assert (1, "progressive", "500.25") in to_pay(other["settlement"]["lines"])

    short = ok(texas.go_on(flop, "pay 1 750 texas21, pay 1 500 progressive"))
    assert (short["state"], short["findings"][0]["owed"]) == ("in_play", "0.25")
    done = ok(texas.go_on(short, "pay 1 0.25 progressive, pay 1 15", finished=True))
    assert (done["settlement"]["status"], codes(done)) == ("settled", [])
    assert texas.begin(round_of(ROYAL, table="X1")) == flop
    assert Award.objects.count() == 2
    assert rebuilding.compare() == []


def test_a_round_keeps_its_rules_when_the_room_changes(table):
    dealt = table.begin(round_of(DEALT))
    open_room(ROOM_FILE.replace('player = "0.50"', 'player = "1"'))
    assert codes(ok(table.go_on(dealt, finished=True))) == []
    assert not Finding.objects.exclude(code="clock").exists()


def test_a_round_left_open_is_flagged_once_and_only_then_may_a_person_end_it(table, accountant):
    table.begin(round_of(DEALT))
    (row,) = accountant.rows("open-rounds/")
    ending = f"open-rounds/{row['id']}/finish/"
    live.sweep(later(14))
    assert problem(accountant.post(ending)) == (409, "round_in_play")

    live.sweep(later(16))
    live.sweep(later(17))
    assert Finding.objects.get().code == "round_left_open"
    assert accountant.rows("open-rounds/")[0]["overdue"]
    assert rebuilding.compare() == []

    assert problem(accountant.post(ending, void_reson="Power cut")) == (400, "unknown_field")
    assert ok(accountant.post(ending, void_reason="Power cut"))["settlement"]["status"] == "void"
    assert [r["status"] for r in accountant.rows("rounds/", finding="round_left_open")] == ["void"]
    assert rebuilding.compare() == []


def test_shortening_the_wait_does_not_lay_open_a_round_in_play(table):
    table.begin(round_of(DEALT))
    open_room(ROOM_FILE.replace("[room]", "[room]\nopen_round_minutes = 1"))
    live.sweep(later(5))
    assert not Finding.objects.exists()


def test_the_task_finishes_a_round_whose_table_has_moved_on(table, monkeypatch):
    table.begin(round_of(DEALT, "1", time="18:58"))
    table.begin(round_of(PAID, "2", time="18:59"))
    table.begin(round_of(PAID, "3"))
    tasks.tally_new_records()
    assert not Round.objects.exists()
    monkeypatch.setattr("ledger.live.overdue.GRACE", timedelta(0))
    tasks.tally_new_records()
    assert Round.objects.get().number == "2"
    assert tally.tallied() == log.size()


def test_a_round_in_play_stops_the_close_and_is_held_if_the_day_closes_anyway(table, accountant):
    dealt = table.begin(round_of(DEALT))
    with pytest.raises(Refusal, match="P1 round 1 is still in play"):
        closing.close_day(day=date.fromisoformat(DAY), by="Ana")
    ok(accountant.post(f"days/{DAY}/close/", reason="The table is down"))

    held = ok(table.go_on(dealt, finished=True), 202)
    royal = round_of(ROYAL, table="X1")
    texas = Api.for_table("X1")
    whole = ok(texas.post("live/rounds/", royal), 202)
    assert (held["state"], Round.objects.count(), Award.objects.count()) == ("held", 0, 0)
    for answer in (held, whole):
        ok(accountant.post(f"requests/{answer['request']}/decision/", approve=True))
    assert list(Round.objects.values_list("status", flat=True)) == ["settled", "settled"]
    assert ok(table.go_on(dealt, finished=True), 202) == held
    assert ok(texas.post("live/rounds/", royal), 202) == whole
    assert rebuilding.compare() == []


def test_a_rebuild_restores_the_rounds_in_play(table):
    for delivery in deliveries(round_of(DEALT)):
        ok(table.send(delivery))
    ok(table.go_on(table.begin(round_of(DEALT, "2")), finished=True))
    before = list(OpenRound.objects.values())
    OpenRound.objects.all().delete()
    assert [difference.table for difference in rebuilding.rebuild()] == ["ledger_openround"]
    assert list(OpenRound.objects.values()) == before


@pytest.mark.parametrize(
    ("error", "code"), [(log.LogBusy(), "busy"), (OperationalError("deadlock"), "unavailable")]
)
def test_contention_is_retryable(table, monkeypatch, error, code):
    def fail(*_, **__):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(intake, "record_rounds", fail)
        dealt = table.begin(round_of(DEALT))
        for response in (
            table.go_on(dealt, finished=True),
            table.post("live/batch/", deliveries=[round_of(DEALT)]),
        ):
            assert (problem(response), response["Retry-After"]) == ((503, code), "1")
    assert OpenRound.objects.exists()
    assert ok(table.go_on(dealt, finished=True))["state"] == "finished"


def test_one_event_takes_few_queries(table, django_assert_max_num_queries):
    *earlier, last = deliveries(round_of(DEALT))
    for delivery in earlier:
        ok(table.send(delivery))
    with django_assert_max_num_queries(10):
        assert ok(table.send(last))["next"] == HOLE + 1


def test_ids_may_hold_slashes_spaces_accents_and_emoji(db):
    name, number = "Salón 2/ñ 🂡", "a/b c%\\0"
    open_room(ROOM_FILE.replace('"P1"', f'"{name}"'))
    table, reader = Api.for_table(name), Api.for_person("Zoë", "regulator")
    round_ = {**round_of(DEALT, number, name), "note": "é 🎲 \\u0000"}
    dealt = table.begin(round_)
    table.begin({**round_, "round": f"{number} 2"})
    ok(table.go_on(dealt, finished=True))
    (row,) = reader.rows("rounds/", table=name, round=number)
    events = reader.get(f"rounds/{row['id']}/events/").content
    assert parse_round(events) == parse_round(json.dumps(round_).encode())
    assert rebuilding.compare() == []


def test_a_table_does_not_wait_for_ever_behind_another_writer(
    transactional_db, postgres, monkeypatch
):
    open_room()
    table = Api.for_table("P1")
    monkeypatch.setattr(intake, "WAIT_MS", 1)
    with psycopg.connect(postgres.url(connection.settings_dict["NAME"])) as importer:
        importer.execute("SELECT pg_advisory_xact_lock(%s)", [log.LOG_LOCK])
        assert problem(table.post("live/rounds/", round_of(PAID))) == (503, "busy")
    monkeypatch.undo()
    assert ok(table.post("live/rounds/", round_of(PAID)))["state"] == "finished"


def test_the_command_voids_a_flagged_round(table, monkeypatch, capsys):
    table.begin(round_of(DEALT))
    monkeypatch.setattr(finish, "open_books", lambda: None)
    parser = ArgumentParser()
    finish.add_arguments(parser)
    args = parser.parse_args(["P1", "1", "--void", "Power cut", "--by", "Flo"])
    with pytest.raises(Refusal, match="only its table"):
        finish.run(args)
    live.sweep(later(16))
    assert finish.run(args) == 0
    assert capsys.readouterr().out == "P1 round 1 is void. It is in the books.\n"
    assert Record.objects.get(kind="round").by == "Flo"


def test_an_earlier_round_with_a_mistyped_year_does_not_end_the_ones_after_it(table):
    ok(table.post("live/rounds/", round_of(PAID, "1") | {"at": "2062-01-01T19:00:00Z"}))
    table.begin(round_of(PAID, "2"))
    live.sweep(later(2))
    assert list(Round.objects.values_list("number", flat=True)) == ["1"]
