"""On the bundle's files, and on the key that signs them."""

import json
from functools import partial

from audit import checkpoints, keys
from audit.signed_notes import Verifier
from tests.cardroom.evidence.attacks.catalogue import (
    ATTACKS,
    NOT_TRIED,
    Attack,
    attack,
)
from tests.cardroom.evidence.forger import pack, signed_again, unpack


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
