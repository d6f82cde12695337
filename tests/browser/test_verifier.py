"""The offline verifier in Chromium, from a file. Any request or console line fails a test."""

import random
import unicodedata
from collections import defaultdict
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_STORED, ZipFile

import pytest

from audit import checkpoints, keys
from audit.signed_notes import Verifier
from cardroom.evidence import writing
from cardroom.witnesses import sending
from cardroom.witnesses.cosignatures import Cosigner
from ledger.closing import close_day
from tests import books
from tests.witnesses import running_witness

FROZEN = Path(__file__).parents[1] / "frozen" / "v1"
DAY, KEY = FROZEN / "day.zip", (FROZEN / "key.txt").read_text().strip()
HOSTILE = "<img src=x onerror=alert(1)>"


def chosen(content, name="bundle.zip"):
    return {"name": name, "mimeType": "application/zip", "buffer": content}


def packed_again(change=dict, method=ZIP_DEFLATED, **options):
    with ZipFile(DAY) as bundle:
        files = change({name: bundle.read(name) for name in bundle.namelist()})
    with ZipFile(out := BytesIO(), "w", method) as bundle:
        for name, content in files.items():
            with bundle.open(name, "w", **options) as entry:
                entry.write(content)
    return out.getvalue()


def test_a_witnessed_day_from_the_room_to_the_auditor(
    verifier, transactional_db, tmp_path, screenshot
):
    books.set_up()
    books.record(*(books.round_(books.WIN, number=n) for n in range(1, 6)))
    close_day(day=books.DAY, by="accountant", reason="Not counted")
    key = Verifier.parse(keys.verifier_key())
    with running_witness(tmp_path / "witness", key) as witness:
        kept = checkpoints.checkpoint()
        assert sending.send(witness) is None
    writing.write_day(books.DAY, out := BytesIO(), by="Ann Lee", since=kept.size)

    verifier.page.get_by_role("button", name="Clear").click()
    screenshot(verifier.page, "verifier-empty")
    verifier.drop(
        {
            "evidence.zip": out.getvalue(),
            # As Notepad and PowerShell save them.
            "key.txt": f"{key}\r\n".encode("utf-16"),
            "kept.txt": kept.note.replace("\n", "\r\n").encode("utf-8-sig"),
            "witness.txt": str(witness.key).encode(),
        }
    )
    state, text = verifier.result()
    screenshot(verifier.page, "verifier-passed")
    assert state == "passed", text
    assert f"gaming day {books.DAY} (closed)" in text
    assert "these days have these records and no others" in text
    assert "The witness gaming.example/w1 cosigned all of them at" in text
    assert verifier.page.get_by_text("It does not settle the rounds again.").is_visible()

    stranger = Cosigner("gaming.example/w1", bytes(32)).key
    state, text = verifier.check(chosen(out.getvalue()), key, witnesses=[stranger])
    screenshot(verifier.page, "verifier-failed")
    assert (state, "no cosignature by the witness" in text) == ("failed", True)

    books.record(books.round_(books.WIN, number=6, day=books.NEXT_DAY))
    writing.write_day(books.NEXT_DAY, out := BytesIO(), by="Ann Lee")
    state, text = verifier.check(chosen(out.getvalue()), key, witnesses=[witness.key])
    assert (state, "no checkpoint that fixes all" in text) == ("failed", True)


def test_a_bundles_text_stays_text(verifier, transactional_db):
    room = books.ROOM.splitlines()
    name = next(line for line in room if line.startswith("name"))
    books.set_up(books.ROOM.replace(name, f'name = "{HOSTILE}"'))
    books.record(books.round_(books.WIN))
    writing.write_day(books.DAY, out := BytesIO(), by=HOSTILE)
    state, text = verifier.check(chosen(out.getvalue()), keys.verifier_key())
    assert (state, text.count(HOSTILE)) == ("passed", 2)
    assert verifier.page.locator("img").count() == 0

    added = packed_again(lambda files: files | {f"{HOSTILE}\u202e": b""})
    state, text = verifier.check(chosen(added, name=f"{HOSTILE}.zip"), KEY)
    assert (state, text.count(HOSTILE), "\u202e" in text) == ("failed", 2, False)
    assert verifier.page.locator("img").count() == 0


@pytest.mark.parametrize("options", [{"method": ZIP_STORED}, {"force_zip64": True}], ids=str)
def test_the_same_files_zipped_otherwise_pass(verifier, options):
    state, text = verifier.check(chosen(packed_again(**options)), KEY)
    assert (state, "format 1" in text, "rests on the room's key" in text) == ("passed", True, True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a zip"),
        (DAY.read_bytes()[:-30], "not a zip"),
        (b"junk" + DAY.read_bytes(), "not a zip"),
        (packed_again(method=ZIP_BZIP2), "packed in a way"),
        (packed_again(lambda files: files | {"checkpoint": bytes(2 << 20)}), "too large"),
        (packed_again(lambda files: files | {"records.jsonl": bytes(48 << 20)}), "would unpack"),
        (packed_again(lambda files: files | {"manifest": b"\xff"}), "not UTF-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_bundle_fails_in_words(verifier, content, words):
    state, text = verifier.check(chosen(content), KEY)
    assert (state, words in text) == ("failed", True), text


def test_no_flipped_bit_passes_unless_the_files_are_unchanged(verifier):
    whole, dice = packed_again(method=ZIP_STORED), random.Random(5)
    with ZipFile(BytesIO(whole)) as bundle:
        starts = [(i.header_offset + 30 + len(i.filename), i.file_size) for i in bundle.infolist()]
    flip = """async ([whole, places, key]) => {
        const trust = {key: parseKey(key, ROOM_KEY), witnesses: []}, ends = [];
        for (const place of places) {
            const changed = new Uint8Array(whole);
            changed[place] ^= 1 << place % 8;
            const checked = Zip.open(new Blob([changed])).then((zip) => verifyBundle(zip, trust));
            ends.push(await checked.then(() => "passed", (error) => error.constructor.name));
        }
        return ends;
    }"""
    places = [start + dice.randrange(size) for start, size in starts * 3 if size]
    ends = verifier.page.evaluate(flip, [list(whole), [len(whole), *places], KEY])
    assert ends == ["passed", *["Failure"] * len(places)]


def test_a_mistake_of_the_readers_is_not_blamed_on_the_room(verifier):
    verifier.check(DAY, KEY)
    for label, advice in (
        ("A witness's key", "a witness's key"),
        ("The room's key", "a room's key"),
    ):
        verifier.page.get_by_label(label).fill("cardroom/nonsense")
        verifier.page.locator("#result[data-state=waiting]", has_text=f"not {advice}").wait_for()
    verifier.page.get_by_label("The room's key").fill(KEY)
    verifier.page.get_by_label("A witness's key").fill("")
    assert verifier.result().state == "passed"


def test_its_own_sha256_is_right_at_every_length_and_cut(verifier):
    data = random.Random(1).randbytes(300)
    script = """(data) => data.map((_, size) => {
        const bytes = new Uint8Array(data.slice(0, size));
        return toHex(sha256(bytes.subarray(0, size % 71), bytes.subarray(size % 71)));
    })"""
    expected = [sha256(data[:size]).hexdigest() for size in range(len(data))]
    assert verifier.page.evaluate(script, list(data)) == expected


def test_it_folds_letters_as_unicode_does(verifier):
    letters = [c for c in map(chr, range(0x2000)) if unicodedata.category(c) in {"Lu", "Ll", "Lt"}]
    folded = verifier.page.evaluate("(all) => [...all].map(person)", "".join(letters))

    def classes(folds):
        alike = defaultdict(set)
        for letter, fold in zip(letters, folds, strict=True):
            alike[fold].add(letter)
        return set(map(frozenset, alike.values()))

    assert classes(folded) == classes(map(str.casefold, letters))
