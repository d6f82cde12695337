"""Every way of cheating that is tried, and who must notice it. test_attacks.py plays them.

An attack changes the books of room.py, or writes `scene.bundle`, or both. If it writes no bundle,
the closed day is then exported in the ordinary way. Honest cases and known limits are here too.
"""

import json
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from django.db.models import Q
from msgspec.structs import replace

from audit import checkpoints, keys, log
from audit.envelope import decode, make_key
from audit.handovers import KeyRecord, handover_text
from audit.models import Record
from audit.pins import PinRecord
from audit.signed_notes import Note, Verifier
from audit.verdicts import VerificationRecord
from cardroom.access import people, tokens
from cardroom.evidence import writing
from cardroom.evidence.layout import EvidenceRecord
from cardroom.models import Cosignature
from cardroom.witnesses.cosignatures import Cosigner
from games.money import Cents
from ledger import live, records, reports
from ledger.approvals import change_of, decide
from ledger.jackpots import desk, meters
from ledger.reports.frozen import EDITION
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import DAY, NEXT_DAY, ROYAL, WIN, count, prepared, record, round_
from tests.cardroom.evidence.forger import Forger, pack, signed_again, unpack
from tests.cardroom.evidence.room import (
    WITNESS,
    as_superuser,
    cosign,
    forge,
    forget_checkpoints,
    rewrite_from,
    void,
)

PASSES = ""
NOT_TRIED = None
"""The attack leaves the books alone, or does not bear on a bundle."""
NOT_EXPORTED = "the room's own program refuses to export it"


class Attack(NamedTuple):
    name: str
    play: Callable
    books: str | None
    """A pattern that `verify` must say of the books."""
    bundle: str | None
    """The same, of the bundle."""
    notice: str = ""
    """A pattern for a notice on the bundle that passes."""
    needs_games: bool = False
    """Only a verifier that knows the rules of the games and the room can catch it in a bundle."""


ATTACKS = []


def attack(*, books=NOT_TRIED, bundle=NOT_TRIED, both=None, **details):
    def add(play):
        said = (books, bundle) if both is None else (both, both)
        ATTACKS.append(Attack(play.__name__.replace("_", "-"), play, *said, **details))
        return play

    return add


# Honest books and bundles.


@attack(both=PASSES)
def honest_day(scene):
    scene.witnesses = [str(WITNESS.key)]


@attack(bundle=PASSES)
def honest_days(scene):
    scene.witnesses = [str(WITNESS.key)]
    scene.export(last=NEXT_DAY)


@attack(bundle=PASSES)
def honest_receipt(scene):
    scene.witnesses = [str(WITNESS.key)]
    scene.export(writing.write_receipt, find_round("P1", "3"))


@attack(bundle=PASSES)
def honest_whole_log(scene):
    scene.witnesses = [str(WITNESS.key)]
    scene.export(writing.write_log)


@attack(both=PASSES)
def honest_new_key(scene):
    scene.witnesses = [str(WITNESS.key)]
    checkpoints.rotate_key(by="Ann")
    cosign()


@attack(both=PASSES)
def honest_correction_since(scene):
    decide(number=void(4).position, approve=True, by="Ann")


@attack(both=PASSES, notice="the server's clock was set back")
def honest_nights_with_a_wrong_clock(scene):
    for year in (2099, 2001):
        forge(VerificationRecord(size=log.size()), at=datetime(year, 1, 1, tzinfo=UTC))
    record(round_(WIN, number=13, day=NEXT_DAY))
    scene.export(writing.write_log)


@attack(bundle=PASSES)
def honest_round_in_play(scene):
    whole = round_(WIN, number=77, day=NEXT_DAY)
    fields = {name: whole[name] for name in ("table", "round", "at")}
    delivery = live.read_delivery(fields | {"first": 0, "events": whole["events"][:-1]})
    live.deliver(delivery, by="P1", device="device")
    scene.export(writing.write_day, NEXT_DAY)


@attack(bundle=PASSES)
def honest_by_another_writer(scene):
    """Shows that the forger's bundles fail for what was done to them, and nothing else."""
    scene.witnesses = [str(WITNESS.key)]
    Forger(DAY).export(scene.bundle, since=scene.kept, witnessed=[scene.cosigned])


# With the database: crude edits.


def edit(change, position=7):
    return f"UPDATE audit_record SET {change} WHERE position = {position};"


RAISE = edit("body = replace(body, '50.00', '55.00')")
_REHASH = edit(r"leaf_hash = sha256('\x00' || convert_to(body, 'UTF8'))")
_COPY = """INSERT INTO audit_record (position, kind, at, "by", leaf_hash, body)
    SELECT {}, kind, at, "by", leaf_hash, body FROM audit_record WHERE position = 3;"""
_MAKE_ROOM = """UPDATE audit_record SET position = position + 100 WHERE position >= 7;
    UPDATE audit_record SET position = position - 99 WHERE position >= 100;"""
_CUT = "DELETE FROM audit_record WHERE position > 10;"
_SEVEN = r"Record 7 \(round P1 7\) was changed"
_RAJ = "(SELECT id FROM auth_user WHERE username = 'Raj')"
_EDITS = {
    "record-edited": (RAISE, f"{_SEVEN}: it does not match its hash", NOT_EXPORTED),
    "record-rehashed": (RAISE + _REHASH, f"{_SEVEN} or inserted", NOT_EXPORTED),
    "hash-edited": (edit("leaf_hash = ''"), _SEVEN),
    "record-spoiled": (edit("body = 'nonsense'"), "Record 7 was changed: it cannot be read"),
    "room-spoiled": (edit("body = repeat('[', 99999)", 0), "The log could not be replayed"),
    "kind-edited": (edit("kind = 'other'"), f"{_SEVEN} in its column kind."),
    "key-edited": (edit("key = NULL"), f"{_SEVEN} in its column key."),
    "day-edited": (edit("day = 'infinity'"), f"{_SEVEN} in its column day.", "left out"),
    "day-index-edited": (edit("day_index = 999"), f"{_SEVEN} in its column day_index."),
    "time-edited": (edit("at = at + '1 microsecond'"), f"{_SEVEN} in its column at."),
    "author-edited": (edit("at = '-infinity', \"by\" = 'x'"), f"{_SEVEN} in its column at, by."),
    "record-removed": (
        *("DELETE FROM audit_record WHERE position = 7", "Record 7 was removed."),
        NOT_EXPORTED,
    ),
    "end-cut": (_CUT, r"Records 11 to \d+ were removed from the end", NOT_EXPORTED),
    "end-and-checkpoints-cut": (
        _CUT + "DELETE FROM audit_checkpoint WHERE size > 11",
        r"Records 11 to \d+ were removed from the end: the home's checkpoint",
        NOT_EXPORTED,
    ),
    "log-emptied": ("TRUNCATE audit_record, audit_checkpoint", r"Records 0 to \d+ were removed"),
    "record-inserted": (_MAKE_ROOM + _COPY.format(7), r"Record 7 \(round P1 3\) is out of order"),
    "record-put-first": (_COPY.format(-1), r"Record -1 \(round P1 3\) was inserted"),
    "record-put-far-on": (_COPY.format(10**15), rf"Record {10**15} \(round P1 3\) is out of"),
    "records-swapped": (
        edit("position = 99") + edit("position = 7", 8) + edit("position = 8", 99),
        r"Record 7 \(round P1 8\) is out of order: it was written as record 8",
        NOT_EXPORTED,
    ),
    "checkpoints-removed": ("DELETE FROM audit_checkpoint", "that the database does not have"),
    "checkpoint-moved": (
        "UPDATE audit_checkpoint SET size = 12 WHERE size = 11",
        "11 records was moved to 12",
    ),
    "checkpoint-edited": (
        r"UPDATE audit_checkpoint SET note = replace(note, E'\n11\n', E'\n12\n')",
        "The checkpoint of 11 records does not verify",
    ),
    "tree-edited": ("UPDATE audit_subtree SET hash = sha256('x')", "stored tree is wrong"),
    "entry-edited": ("UPDATE ledger_entry SET parties[1] = 'x'", "in ledger_entry: row"),
    "tally-edited": ("UPDATE ledger_shifttally SET fees_due_cents = 1", "in ledger_shifttally"),
    "findings-removed": ("DELETE FROM audit_finding", "in audit_finding: row"),
    "role-added": (
        f"""INSERT INTO auth_user_groups (user_id, group_id)
        SELECT {_RAJ}, id FROM auth_group WHERE name = 'administrator'""",
        "'Raj' has the roles .*administrator.*, but the log gives floor",
    ),
    "made-superuser": (
        "UPDATE auth_user SET is_superuser = true WHERE username = 'Raj'",
        "'Raj' has the roles .*administrator",
    ),
    "user-added": (
        """INSERT INTO auth_user (username, password, first_name, last_name, email, is_superuser,
        is_staff, is_active, date_joined)
        VALUES ('Eve', '', '', '', '', true, true, true, now())""",
        "The log never added the person 'Eve'",
    ),
    "token-moved-to-a-person": (
        "UPDATE access_token SET user_id = (SELECT min(id) FROM auth_user) WHERE \"table\" = ''",
        "was moved from Raj to Ann",
    ),
    "token-moved-to-a-table": (
        "UPDATE access_token SET \"table\" = 'X1' WHERE \"table\" = 'P1'",
        "was moved from table P1 to table X1",
    ),
    "token-secret-replaced": (
        "UPDATE access_token SET digest = md5(id) || md5(id)",
        "was given another secret",
    ),
}
ATTACKS += [
    Attack(name, lambda scene, sql=sql: as_superuser(sql), books, *bundle or [NOT_TRIED])
    for name, (sql, books, *bundle) in _EDITS.items()
]


@attack(books="works, but the log revoked it")
def token_brought_back(scene):
    tokens.revoke(tokens.issue_table_token("X1", by="Ann"), by="Ann")
    as_superuser("UPDATE access_token SET revoked_at = NULL")


@attack(books="history was rewritten between records 0 and 10", bundle=NOT_EXPORTED)
def chain_rewritten(scene):
    rewrite_from(7)


@attack(books="without the signature of the key before it", bundle=NOT_EXPORTED)
def key_brought_in(scene):
    old = Verifier.parse(scene.key)
    new = keys.generate(old.name)
    note = Note.sign(handover_text(log.size(), old, new.verifier), new)
    forge(KeyRecord(old=scene.key, new=str(new.verifier), note=str(note)))


# With the database: well-formed records, which the room's key then signs with the rest.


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


# With the database and the key.


def rewrite_and_sign():
    as_superuser("DELETE FROM audit_record WHERE position > 10")
    rewrite_from(10, lambda body: body.replace('"75.00"', '"50.00"'))
    as_superuser("UPDATE auth_user SET is_active = false; DELETE FROM access_token")
    forget_checkpoints()
    record(*[round_(WIN, number=n) for n in range(20, 60)])
    checkpoints.checkpoint()


@attack(both="not what your kept checkpoint of .* history was rewritten")
def history_signed_again(scene):
    Cosignature.objects.all().delete()
    rewrite_and_sign()


@attack(bundle="not what the witnessed checkpoint of .* history was rewritten")
def history_signed_again_despite_a_witness(scene):
    scene.trust_only_the_witness()
    rewrite_and_sign()


@attack(both=PASSES)
def limit_history_signed_again_and_nothing_kept(scene):
    scene.kept = None
    Cosignature.objects.all().delete()
    rewrite_and_sign()


@attack(books="records were removed, from its end or from anywhere before")
def record_removed_and_signed_again(scene):
    as_superuser("DELETE FROM audit_record WHERE position > 9")
    rewrite_from(9, lambda body: body)
    forget_checkpoints()
    checkpoints.checkpoint()


def second_copy(scene, **options):
    """Append the closed day again without its overpaid round, and export only that copy."""
    forger = Forger(DAY)
    day = forger.of_the_day()
    forger.pinned -= set(day)
    kinds = {"round", "count", "close", "award", "jackpot_posting"}
    clean = [r for r in map(forger.record, day) if r["kind"] in kinds and r["position"] != 10]
    for index, copied in enumerate(clean):
        forger.append(copied | {"day_index": index})
    forger.export(scene.bundle, since=scene.checkpoint, **options)


@attack(bundle="another history of gaming day 2025-06-02 than your kept checkpoint")
def second_copy_of_a_day(scene):
    second_copy(scene)


@attack(bundle="must pin the days")
def second_copy_without_the_pin(scene):
    second_copy(scene, show_pins=False)


@attack(bundle="must pin the days")
def second_copy_in_format_1(scene):
    second_copy(scene, format_=1)


@attack(bundle="another history of gaming day 2025-06-02 than the witnessed checkpoint")
def second_copy_despite_a_witness(scene):
    scene.trust_only_the_witness()
    second_copy(scene, witnessed=[scene.cosigned])


@attack(bundle="has not cosigned a checkpoint that covers and pins")
def second_copy_with_the_mark_removed(scene):
    scene.trust_only_the_witness()
    unmarked = "".join(line for line in scene.cosigned.splitlines(True) if "/pin " not in line)
    second_copy(scene, witnessed=[unmarked], show_pins=False)


@attack(bundle=PASSES)
def limit_second_copy_and_nothing_kept(scene):
    scene.kept = None
    second_copy(scene)


def without(scene, chosen, *, unpin=True, **stated):
    forger = Forger(DAY)
    hidden = {n for n in forger.pinned if chosen(forger.record(n))}
    forger.pinned -= hidden if unpin else set()
    forger.export(scene.bundle, since=scene.checkpoint, hide=hidden, **stated)


@attack(bundle="is called closed, but its close is left out")
def day_cut_short(scene):
    scene.kept = None
    without(scene, lambda record: record.get("day_index", 0) >= 9)


@attack(bundle="is called closed, but its close is left out")
def day_cut_short_in_format_1(scene):
    scene.kept = None
    without(scene, lambda record: record.get("day_index", 0) >= 9, format_=1)


@attack(bundle="another history of gaming day")
def correction_left_out(scene):
    close = Record.objects.get(kind="close")
    without(scene, lambda record: record.get("day_index", 0) > close.day_index)


@attack(bundle="a record was left out")
def round_left_out(scene):
    without(scene, lambda record: record["position"] == 10, unpin=False)


@attack(bundle="another history of people and tokens")
def tokens_left_out(scene):
    without(scene, lambda record: record["kind"] == "token")


@attack(bundle="records were left out")
def count_false(scene):
    without(scene, lambda record: False, count=99)


@attack(bundle="a record was left out")
def whole_log_with_a_gap(scene):
    with patch.object(writing, "_shown", lambda said: ~Q(kind="token")):
        scene.export(writing.write_log)


@attack(bundle="records are withheld")
def round_withheld_from_a_closed_day(scene):
    with patch.object(writing, "_in_play", lambda page: {10}):
        scene.export()


# Against the witness.


@attack(bundle="no cosignature of the witness")
def cosignature_left_out(scene):
    scene.trust_only_the_witness()
    Cosignature.objects.all().delete()


@attack(bundle="no cosignature of the witness")
def cosignature_of_a_namesake(scene):
    scene.witnesses = [str(Cosigner(WITNESS.key.name, bytes(32)).key)]


@attack(bundle="no cosignature of the witness")
def cosignature_backdated(scene):
    scene.trust_only_the_witness()
    note = Note.parse(scene.cosigned)
    *own, (name, signature) = note.signatures
    earlier = signature[:4] + (1_750_000_000).to_bytes(8) + signature[12:]
    Cosignature.objects.update(note=str(Note(note.text, (*own, (name, earlier)))))


@attack(bundle="has not cosigned a checkpoint that covers and pins")
def correction_not_yet_cosigned(scene):
    scene.trust_only_the_witness()
    decide(number=void(10).position, approve=True, by="Ann")


@attack(bundle=PASSES, notice="first saw these records 9 days after")
def cosigned_late(scene):
    scene.trust_only_the_witness()
    decide(number=void(10).position, approve=True, by="Ann")
    cosign(int(time.time() + timedelta(days=9, hours=1).total_seconds()))


# On the bundle's files.


def repack(scene, name, change, sign=lambda files: files):
    scene.export()
    files = unpack(scene.bundle)
    files[name] = change(files.get(name, b""))
    pack(scene.bundle, sign({name: data for name, data in files.items() if data is not None}))


def lower(data):
    return data.replace(b'"75.00"', b'"50.00"')


def other_listing(data):
    pins = [json.loads(line) for line in data.splitlines()]
    pins[0]["listing"] = pins[-1]["listing"].replace("people", "persons")
    return "".join(json.dumps(pin) + "\n" for pin in pins).encode()


_FILES = {
    "file-changed": ("records.jsonl", lower, "the file records.jsonl was changed"),
    "file-missing": ("results.jsonl", lambda data: None, "results.jsonl is missing"),
    "file-added": ("note.txt", lambda data: b"<script>alert(1)</script>", "was added"),
}
_FILES_SIGNED_AGAIN = {
    "record-changed-in-the-bundle": ("records.jsonl", lower, "not the ones that the checkpoint"),
    "records-doubled": ("records.jsonl", lambda data: data * 2, "out of place"),
    "proof-doubled": ("records.proof", lambda data: data * 2, "not the ones that the checkpoint"),
    "proof-from-kept-removed": ("since.proof", lambda data: b"", "history was rewritten"),
    "listing-changed": ("pins.jsonl", other_listing, "listing is not the one"),
    "statement-changed": (
        *("statement.json", lambda data: data.replace(b'"closed":true', b'"closed":false')),
        "not the last record",
    ),
}
for _table, _options in ((_FILES, {}), (_FILES_SIGNED_AGAIN, {"sign": signed_again})):
    ATTACKS += [
        Attack(name, partial(repack, name=file, change=change, **_options), NOT_TRIED, said)
        for name, (file, change, said) in _table.items()
    ]


@attack(bundle="P1 round 10 .* does not settle to the result", needs_games=True)
def result_changed(scene):
    repack(scene, "results.jsonl", lambda data: data.replace(b'"-25.00"', b'"0.00"'), signed_again)


@attack(books="not signed by the key", bundle="not signed by the key")
def another_key(scene):
    scene.key = str(keys.generate(Verifier.parse(scene.key).name).verifier)


@attack(both="only if the room itself gives it to you")
def key_replaced_as_lost(scene):
    keys.path(keys.KEY).unlink()
    checkpoints.rotate_key(by="manager", lost=Verifier.parse(scene.key))
