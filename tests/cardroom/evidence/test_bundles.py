import json
import random
import re
import struct
import zlib
from pathlib import Path
from zipfile import ZIP_BZIP2, ZipFile

import pytest
from django.db.models import Q

from audit import checkpoints, keys, log
from audit.models import Record
from cardroom.evidence import layout, writing
from cardroom.evidence.checking import verify_bundle
from cardroom.evidence.layout import BadBundle
from games.errors import Refusal
from ledger import live
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.models import Award
from ledger.rounds.corrections import ask_make_good, ask_void
from ledger.rounds.stored import find_round
from tests.books import DAY, NEXT_DAY, ROOM, WIN, record, round_, set_up
from tests.cardroom.evidence import stranger
from tests.cardroom.evidence.attacks.crude_edits import RAISE
from tests.cardroom.evidence.forger import pack, signed_again, unpack
from tests.cardroom.evidence.room import as_superuser

ROOT = Path(__file__).parents[3]


@pytest.fixture
def export(key, tmp_path):
    def write(row=None, **options):
        path = tmp_path / "bundle.zip"
        with path.open("wb") as out:
            if row:
                writing.write_receipt(row, out, by="regulator", **options)
            else:
                writing.write_day(DAY, out, by="regulator", **options)
        return path

    return write


def without_line(data, index):
    lines = data.splitlines(keepends=True)
    del lines[index]
    return b"".join(lines)


def refusal(path, key, kept=None):
    with pytest.raises(BadBundle) as caught:
        verify_bundle(path, key, kept)
    return str(caught.value)


def begin_live_round():
    whole = round_(WIN, number=77)
    fields = {name: whole[name] for name in ("table", "round", "at")}
    delivery = live.read_delivery(fields | {"first": 0, "events": whole["events"][:-1]})
    live.deliver(delivery, by="P1", device="device")


def test_a_day_among_other_days_and_rules_verifies(key, export, monkeypatch):
    monkeypatch.setattr(writing, "PAGE", 7)
    set_up(ROOM.replace('bank = "2"', 'bank = "3"'))
    days = random.Random(1).choices([DAY, NEXT_DAY], [1, 9], k=150)
    record(*[round_(WIN, number=n, day=day, dealer="Zoë 🂡") for n, day in enumerate(days, 30)])
    path = export()
    verified = verify_bundle(path, key)
    assert verified.rounds == 21 + days.count(DAY)
    of_the_day = Record.objects.filter(day=DAY).count()
    assert verified.contents.records == of_the_day == len(stranger.verify(path, str(key)))
    assert (verified.exported.by, verified.head.size) == ("regulator", log.size())
    royal = json.loads(unpack(path)["results.jsonl"].splitlines()[20])
    won = f"{Award.objects.get().amount_cents / 100:.2f}"
    assert won in [line["due"] for line in royal["lines"]]


def test_a_receipt_has_all_about_its_round_and_nothing_else(key, export):
    royal = find_round("X1", "1")
    ask_void(find_round("P1", "1"), reason="Another round", by="floor")
    for request in (
        ask_make_good(royal, player=royal.players[0], cents=5, payer="house", reason="R", by="a"),
        ask_void(royal, reason="Misdeal", by="a"),
    ):
        decide(number=request.position, approve=True, by="b")
    path = export(royal)
    assert [r["kind"] for r in stranger.verify(path, str(key))] == [
        *("round", "award", "request", "request"),
        *("decision", "make_good", "restatement", "decision", "correction"),
    ]
    verified = verify_bundle(path, key)
    assert (verified.rounds, verified.corrections) == (1, 1)


def test_an_old_key_follows_a_rotation(key, export, tmp_path):
    before = export().rename(tmp_path / "before.zip")
    new = checkpoints.rotate_key(by="administrator")
    after = export()
    assert verify_bundle(before, key).key == key
    assert verify_bundle(after, key).key == verify_bundle(after, new).key == new
    assert stranger.verify(after, str(key))
    assert "older than this key" in refusal(before, new)
    assert "not one of this log's keys" in refusal(after, keys.generate(key.name).verifier)


def test_a_bundle_must_be_asked_to_continue_a_kept_checkpoint(key, export):
    kept = checkpoints.latest().note
    assert "no proof from your kept checkpoint" in refusal(export(), key, kept)


def test_a_round_in_play_is_given_by_hash_only(key, export):
    begin_live_round()
    path = export()
    assert b'"77"' not in b"".join(unpack(path).values())
    assert verify_bundle(path, key).contents.withheld == 1
    assert "withheld" in stranger.verify(path, str(key))[-1]


def test_a_closed_day_may_withhold_nothing(key, export, monkeypatch):
    begin_live_round()
    close_day(day=DAY, by="accountant", reason="In a hurry")
    with pytest.raises(Refusal, match="has a round in play"):
        export()
    monkeypatch.setattr(writing, "_in_play", lambda page: {5})
    assert "records are withheld" in refusal(export(), key)


def test_a_damaged_log_or_an_empty_day_is_not_exported(key, export):
    with pytest.raises(Refusal, match="nothing is recorded"):
        writing.write_day(NEXT_DAY, None, by="regulator")
    as_superuser(RAISE)
    with pytest.raises(Refusal, match="not the ones that were signed"):
        export()


@pytest.mark.parametrize("left_out", [1, 9, 22])
def test_a_record_left_out_shows_even_with_a_sound_proof(key, export, monkeypatch, left_out):
    shown = writing._shown
    monkeypatch.setattr(writing, "_shown", lambda said: shown(said) & ~Q(position=left_out))
    assert "left out" in refusal(export(), key)


def test_the_key_cannot_sign_a_lie_into_a_bundle(key, export):
    path = export()
    files = unpack(path)
    records, results = files["records.jsonl"], files["results.jsonl"]
    for name, data, message in [
        ("records.jsonl", records.replace(b'"50.00"', b'"55.00"', 1), "not the ones"),
        ("records.jsonl", without_line(records, 0), "not the ones"),
        ("records.jsonl", records + records, "out of place"),
        ("records.proof", files["records.proof"] * 2, "not the ones"),
        ("statement.json", files["statement.json"].replace(b":22,", b":21,"), "not the last"),
        ("results.jsonl", results.replace(b"50.00", b"55.00", 1), "P1 round 1 (record 1) does not"),
        ("results.jsonl", without_line(results, -1), "one result for each"),
    ]:
        assert message in refusal(pack(path, signed_again(files | {name: data})), key)


def test_any_file_changed_cut_missing_or_added_fails(key, export):
    checkpoints.rotate_key(by="administrator")
    path, rng = export(since=11), random.Random(1)
    files = unpack(path)
    assert verify_bundle(pack(path, files), key)
    for name, data in files.items():
        changes = [data + b"\n"]
        if data:
            changes += [b"", data[:-1], data + data, without_line(data, -1)]
        for place in rng.sample(range(len(data)), min(len(data), 25)):
            flipped = data[place] ^ 1 << rng.randrange(8)
            changes.append(data[:place] + bytes([flipped]) + data[place + 1 :])
        for changed in changes:
            assert refusal(pack(path, files | {name: changed}), key)
        rest = {other: files[other] for other in files if other != name}
        assert refusal(pack(path, rest), key) == f"the file {name} is missing"
    assert "was added" in refusal(pack(path, files | {"../note": b""}), key)
    with ZipFile(pack(path, files), "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("checkpoint", files["checkpoint"])
    assert "was added" in refusal(path, key)


def test_a_damaged_zip_is_refused_unless_its_files_are_whole(key, export):
    path, rng = export(find_round("P1", "1")), random.Random(2)
    whole, files, refused = path.read_bytes(), unpack(path), 0
    for _ in range(600):
        data, place = bytearray(whole), rng.randrange(len(whole))
        data[place : place + rng.choice([1, 1, 1, 0, 4, len(data)])] = rng.randbytes(1)
        path.write_bytes(data)
        try:
            verify_bundle(path, key)
        except BadBundle:
            refused += 1
        else:
            assert unpack(path) == files
    assert refused > 400


def test_signed_nonsense_gets_a_plain_answer(key, export):
    path, rng = export(find_round("P1", "1")), random.Random(3)
    files = unpack(path)
    for name in layout.LISTED[2][:-1]:
        if name.endswith(".proof"):
            continue
        values = list(re.finditer(rb'(?<=:)(\d+|"[^"]*")', files[name]))
        for junk in (b"null", b"-1", b"[]", b"{}", b'"\xff"', b"9" * 30, b"[" * 9999):
            changes = [
                files[name][: value.start()] + junk + files[name][value.end() :]
                for value in rng.sample(values, min(len(values), 8))
            ]
            for changed in [junk + b"\n", *changes]:
                assert refusal(pack(path, signed_again(files | {name: changed})), key)


def test_bombs_are_refused_unopened(key, export):
    path = export()
    files = unpack(path)
    for changes, message in [
        ({"records.jsonl": bytes(64 << 20)}, "would unpack to 64 MiB"),
        ({"manifest": bytes(2 << 20)}, "too large"),
        ({f"{n:060000}": b"" for n in range(40)}, "too many files"),
    ]:
        assert message in refusal(pack(path, files | changes), key)
    assert "packed in a way" in refusal(pack(path, files, ZIP_BZIP2), key)


def test_nothing_hides_past_a_declared_size(key, export):
    path = export()
    files = unpack(path)
    true, longer = files["results.jsonl"], files["results.jsonl"] + b"{}\n"
    data = pack(path, files | {"results.jsonl": longer}).read_bytes()
    for measure in (zlib.crc32, len):
        data = data.replace(struct.pack("<I", measure(longer)), struct.pack("<I", measure(true)))
    path.write_bytes(data)
    assert unpack(path) == files
    assert refusal(path, key) == "results.jsonl is damaged"


def test_the_format_lists_every_kind_of_record():
    files = [file for app in ("audit", "ledger", "cardroom") for file in (ROOT / app).rglob("*.py")]
    source = "\n".join(file.read_text() for file in files)
    kinds = set(re.findall(r'^    KIND = "(\w+)"', source, re.MULTILINE))
    page = (ROOT / "docs" / "evidence-format.md").read_text()
    assert "round" in kinds
    assert kinds - set(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == set()
