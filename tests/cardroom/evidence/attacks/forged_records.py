"""With the database: well-formed records, which the room's key then signs with the rest."""

from datetime import UTC, datetime
from unittest.mock import patch

from msgspec.structs import replace

from audit import log
from audit.envelope import decode, make_key
from audit.models import Record
from audit.pins import PinRecord
from cardroom.access import people, tokens
from cardroom.evidence import writing
from cardroom.evidence.layout import EvidenceRecord
from games.money import Cents
from ledger import records, reports
from ledger.approvals import change_of, decide
from ledger.jackpots import desk, meters
from ledger.reports.frozen import EDITION
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import DAY, NEXT_DAY, ROYAL, WIN, count, prepared, round_
from tests.cardroom.evidence.attacks.catalogue import PASSES, attack
from tests.cardroom.evidence.room import (
    as_superuser,
    forge,
    void,
)


def voiding(number, **fields):
    """A request to void a round, and the record that its approval would write."""
    request = void(number)
    return request.position, replace(change_of(request), **{"request": request.position} | fields)


def decision(request, by, *, approved=True):
    forge(records.DecisionRecord(request=request, approved=approved), day=DAY, by=by)


def late_round(number, day=DAY, script=WIN, table="P1", **fields):
    data = decode(prepared(round_(script, table, number, day=day)).draft.data, records.RoundRecord)
    return replace(data, **fields)


@attack(both=r"\(correction\) is a change that nobody asked for")
def correction_unasked(scene):
    forge(voiding(10, request=None)[1], day=DAY)


@attack(both=r"\(jackpot_adjustment\) is a change that nobody asked for")
def adjustment_unasked(scene):
    forge(
        records.AdjustmentRecord(jackpot="royal", amount=Cents(-500), cause="malfunction"), day=DAY
    )


@attack(both=r"cites request \d+, which was not decided")
def correction_undecided(scene):
    forge(voiding(10)[1], day=DAY)


@attack(both=r"cites request \d+, which was rejected")
def correction_rejected(scene):
    request, change = voiding(10)
    decide(number=request, approve=False, by="Ann", note="It stands")
    forge(change, day=DAY)


@attack(both=r"decides request \d+ a second time")
def rejection_overruled(scene):
    request, change = voiding(10)
    decide(number=request, approve=False, by="Ann", note="It stands")
    decision(request, "Ann")
    forge(change, day=DAY)


@attack(both="approval of their own request")
def correction_self_approved(scene):
    request, change = voiding(10)
    decision(request, "RAJ")
    forge(change, day=DAY)


@attack(both=r"is not the change that request \d+ asked for")
def correction_cites_another(scene):
    other, _ = voiding(9)
    decision(other, "Ann")
    forge(voiding(10, request=other)[1], day=DAY)


@attack(both=r"cites request \d+, which was carried out before")
def approval_used_twice(scene):
    forge(voiding(10, request=Record.objects.get(kind="request").position)[1], day=DAY)


@attack(both="cites record 5, which is no request")
def correction_cites_a_round(scene):
    forge(voiding(10, request=5)[1], day=DAY)


@attack(both=PASSES, notice="Ann approved request .* who had issued them token")
def approved_with_the_askers_token(scene):
    tokens.issue_user_token(people.person("Ann"), by="Raj")
    decide(number=void(10).position, approve=True, by="Ann")


@attack(both="after its close, with no approval")
def round_added_after_the_close(scene):
    forge(late_round(50), day=DAY, key=records.round_key("P1", "50"))


def append_twice(scene, key):
    with log.writing():
        draft = prepared(round_(WIN, number=11, day=NEXT_DAY)).draft
        log.append([draft._replace(key=key)], by="importer")
    with patch.object(writing.tally, "catch_up"):
        scene.export(writing.write_day, NEXT_DAY)


@attack(both="is there twice")
def round_twice(scene):
    as_superuser("ALTER TABLE audit_record DROP CONSTRAINT record_key_once")
    append_twice(scene, records.round_key("P1", "11"))


@attack(both="lacks its round's key")
def round_twice_under_another_key(scene):
    append_twice(scene, records.round_key("P1", "11b"))


@attack(both="goes back to edition 1")
def round_under_an_old_edition(scene):
    forge(late_round(50, NEXT_DAY, edition=1), day=NEXT_DAY, key=records.round_key("P1", "50"))
    scene.export(writing.write_day, NEXT_DAY)


@attack(both="not the rules of table 'P1'", needs_games=True)
def round_under_other_rules(scene):
    data = late_round(50, NEXT_DAY, "bet 1 10, deal 1=T9 bank=T8", "X1")
    data.round.table = "P1"
    forge(data, day=NEXT_DAY, key=records.round_key("P1", "50"))
    scene.export(writing.write_day, NEXT_DAY)


@attack(both="counted and verified by one person")
def counted_by_one_person(scene):
    box = {"table": "P1", "shift": "day", "box": "collection", "amount": Cents(600)}
    forge(records.CountRecord(counted_by="Ann Lee", verified_by="ann lee", **box), day=NEXT_DAY)
    scene.export(writing.write_day, NEXT_DAY)


def award_ten_times_the_meter():
    desk.post(name="royal", day=NEXT_DAY, by="keeper")
    royal = round_(ROYAL, "X1", 3, day=NEXT_DAY)
    record_rounds([prepared(royal)], by="importer")
    row, meter = find_round("X1", "3"), meters.meter("royal")
    won = records.AwardRecord(
        jackpot="royal",
        table="X1",
        round="3",
        at=row.at,
        shift="day",
        amount=Cents(10 * meter),
        contribution=Cents(row.contribution_cents),
        seed=Cents(desk.find_jackpot("royal").seed_cents),
    )
    forge(won, day=NEXT_DAY, key=make_key("award", "X1", "3"))


@attack(books="but the meter gave", bundle="but these records put at most", needs_games=True)
def award_too_large(scene):
    award_ten_times_the_meter()
    scene.export(writing.write_day, NEXT_DAY)


@attack(both=r"is dated 2019-01-01, [\d,]+ days before an earlier record")
def record_backdated(scene):
    data = records.DepositRecord(jackpot="royal", amount=Cents(100), reference="D9")
    forge(data, day=NEXT_DAY, at=datetime(2019, 1, 1, tzinfo=UTC))
    scene.export(writing.write_day, NEXT_DAY)


@attack(both="is an export that counted 5 records")
def export_miscounted(scene):
    forge(EvidenceRecord(day=DAY, count=5, closed=True, rooms=[0]))
    scene.export(writing.write_log)


@attack(both="pins other records than the log's days have")
def pin_false(scene):
    forge(PinRecord(pin=bytes(32)))
    scene.export(writing.write_log)


def sign_a_false_drop(edition):
    """Lower what the box should hold, freeze the reports from the rows, and rebuild."""
    count(1_00, day=NEXT_DAY)
    as_superuser("UPDATE ledger_shifttally SET collection_cents = 100 WHERE day = %s", [NEXT_DAY])
    frozen = reports.freeze(NEXT_DAY)
    at = datetime.now(UTC)
    close = records.CloseRecord(room="Test", day=NEXT_DAY, at=at, edition=edition, reports=frozen)
    forge(close, day=NEXT_DAY, key=make_key("close", NEXT_DAY))


@attack(books="signed a false drop report: it has .*balanced.*; the log gives .*short")
def drop_report_false(scene):
    sign_a_false_drop(EDITION)


@attack(books="(?s)goes back to edition 1.*signed a false drop report")
def drop_report_false_under_an_old_edition(scene):
    sign_a_false_drop(1)
