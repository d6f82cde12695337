"""A verifier that follows docs/evidence-format.md step by step, and imports nothing of ours."""

import json
from base64 import b64decode
from hashlib import sha256
from zipfile import ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey


def signed_text(note, vkey):
    name, key_id, key = vkey.split("+", 2)
    text, _, signatures = note.rpartition("\n\n")
    for line in signatures.splitlines():
        _, signer, signature = line.split(" ")
        if (signer, b64decode(signature)[:4].hex()) == (name, key_id):
            public = Ed25519PublicKey.from_public_bytes(b64decode(key)[1:])
            public.verify(b64decode(signature)[4:], f"{text}\n".encode())
            return text.split("\n")
    raise AssertionError("not signed")


def subtree(start, stop, leaves, proof):
    size = stop - start
    if size == 1 and start in leaves:
        return leaves[start]
    if size & (size - 1) == 0 and not any(start <= position < stop for position in leaves):
        return b64decode(proof.pop(0))
    middle = start + (1 << (size - 1).bit_length() - 1)
    left = subtree(start, middle, leaves, proof)
    return sha256(b"\1" + left + subtree(middle, stop, leaves, proof)).digest()


def verify(bundle, vkey):
    """Gives the records, less the rooms."""
    with ZipFile(bundle) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    lines = {name: data.split(b"\n")[:-1] for name, data in files.items()}

    for record in map(json.loads, lines["keys.jsonl"]):
        old, new, note = (record["data"][field] for field in ("old", "new", "note"))
        if old == vkey:
            text = ["cardroom key handover", str(record["position"]), old, new]
            assert signed_text(note, old) == signed_text(note, new) == text
            vkey = new

    title, *listed = signed_text(files.pop("manifest").decode(), vkey)
    assert title == "cardroom evidence 2"
    assert sorted(listed) == sorted(
        f"{name} {len(data)} {sha256(data).hexdigest()}" for name, data in files.items()
    )
    origin, size, root = signed_text(files["checkpoint"].decode(), vkey)
    size, root = int(size), b64decode(root)
    assert origin == vkey.split("+")[0]

    hash_ = sha256(b"\0" + lines["statement.json"][0]).digest()
    for sibling in lines["statement.proof"]:
        hash_ = sha256(b"\1" + b64decode(sibling) + hash_).digest()
    statement = json.loads(files["statement.json"])
    assert (hash_, statement["kind"], statement["position"]) == (root, "evidence", size - 1)

    records = list(map(json.loads, lines["records.jsonl"]))
    leaves = {
        r["position"]: b64decode(r["withheld"]) if "withheld" in r else sha256(b"\0" + raw).digest()
        for r, raw in zip(records, lines["records.jsonl"], strict=True)
    }
    assert list(leaves) == sorted(r["position"] for r in records)
    assert subtree(0, size, leaves, lines["records.proof"]) == root
    assert not lines["records.proof"]

    stated = statement["data"]
    assert [r["position"] for r in records if r.get("kind") == "room"] == stated["rooms"]
    rest = [r for r in records if r.get("kind") != "room"]
    assert all(r["day"] == stated["day"] for r in rest if "withheld" not in r)
    if "positions" in stated:
        assert [r["position"] for r in rest] == stated["positions"]
    else:
        assert [r["day_index"] for r in rest] == list(range(stated["count"]))
    settled = [r["position"] for r in rest if r.get("kind") in {"round", "correction"}]
    assert [json.loads(line)["position"] for line in lines["results.jsonl"]] == settled
    return rest
