"""Makes any bundle that someone with the room's key could. It shares no code with the writer."""

import json
from base64 import b64encode
from hashlib import sha256
from zipfile import ZIP_DEFLATED, ZipFile

from audit import keys, merkle
from audit.envelope import unseal
from audit.models import Record
from audit.signed_notes import Head, Note
from cardroom.evidence import layout, results
from ledger.room.store import schedule

CONTEXT = {"room": "room", "person": "people", "token": "people"}


def unpack(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(path, files, method=ZIP_DEFLATED):
    with ZipFile(path, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def signed_again(files, format_=2):
    listing = "".join(
        f"{name} {len(files[name])} {sha256(files[name]).hexdigest()}\n"
        for name in layout.LISTED[format_]
    )
    manifest = Note.sign(f"cardroom evidence {format_}\n{listing}", keys.signer())
    return files | {"manifest": str(manifest)}


def text(data):
    return b64encode(data).decode()


def leaf(body):
    return sha256(b"\0" + body.encode()).digest()


def lines(items):
    return "".join(f"{item}\n" for item in items).encode()


class Forger:
    """A copy of the log. Add to it, choose what `pinned` and `shown` hold, and `export`."""

    def __init__(self, day):
        self.day = str(day)
        self.bodies = list(Record.objects.order_by("position").values_list("body", flat=True))
        self.pinned = set(range(len(self.bodies)))
        """The records that the next pin will list."""

    def record(self, position):
        return json.loads(self.bodies[position])

    def of_the_day(self):
        return [n for n in sorted(self.pinned) if self.record(n).get("day") == self.day]

    def append(self, record):
        position = len(self.bodies)
        placed = record | {"position": position, "previous": text(leaf(self.bodies[-1]))}
        self.bodies.append(json.dumps(placed, separators=(",", ":")))
        self.pinned.add(position)

    def root(self, leaves):
        if len(leaves) == 1:
            return leaf(self.bodies[leaves[0]])
        half = 1 << (len(leaves) - 1).bit_length() - 1
        return sha256(b"\1" + self.root(leaves[:half]) + self.root(leaves[half:])).digest()

    def proof(self, path):
        return [text(self.root(leaves)) for leaves in path]

    def listing(self, positions):
        series = {}
        for position in sorted(positions):
            record = self.record(position)
            if name := record.get("day") or CONTEXT.get(record["kind"]):
                count, first, _, chain = series.get(name, (0, position, 0, bytes(32)))
                chain = sha256(chain + leaf(self.bodies[position])).digest()
                series[name] = count + 1, first, position, chain
        return "".join(f"{k} {n} {a} {z} {text(h)}\n" for k, (n, a, z, h) in sorted(series.items()))

    def pin_line(self, size, positions):
        proof = self.proof(merkle.inclusion_path(size - 1, size))
        listing = self.listing(positions)
        return json.dumps({"record": self.bodies[size - 1], "proof": proof, "listing": listing})

    def export(self, path, *, since, witnessed=(), hide=(), show_pins=True, format_=2, **stated):
        """`since` and `witnessed` are true checkpoints, whose pins the forger cannot change."""
        day = [n for n in self.of_the_day() if n not in hide]
        kinds = CONTEXT if format_ == 2 else ["room"]
        context = [n for n in sorted(self.pinned) if self.record(n)["kind"] in kinds]
        shown = sorted({*day, *context} - set(hide))
        old_sizes = [Head.of(Note.parse(note)).size for note in (since, *witnessed)]
        rooms = [n for n in shown if self.record(n)["kind"] == "room"]
        data = {"day": self.day, "count": len(day), "closed": True, "rooms": rooms}
        data |= {"since": old_sizes[0], **stated}
        if format_ == 2:
            data["pin"] = text(sha256(self.listing(self.pinned).encode()).digest())
        at = self.record(-1)["at"]
        self.append({"v": 1, "kind": "evidence", "at": at, "by": "manager", "data": data})

        size, signer = len(self.bodies), keys.signer()
        head = Head(signer.verifier.name, size, self.root(range(size)))
        stored = [unseal(self.bodies[n]) for n in shown]
        awards = results.awards_in(one for one in stored if one.kind in results.AWARD_KINDS)
        rounds = [
            self.bodies[e.position].encode() for e in stored if e.kind in results.SETTLED_KINDS
        ]
        gaps = zip([-1, *shown], [*shown, size], strict=True)
        between = [block for a, z in gaps for block in merkle.blocks(a + 1, z)]
        old_pins = [self.pin_line(n, range(n)) for n in sorted(set(old_sizes)) if show_pins]
        files = {
            "checkpoint": str(Note.sign(head.text, signer)).encode(),
            "keys.jsonl": b"",
            "statement.json": lines(self.bodies[-1:]),
            "statement.proof": lines(self.proof(merkle.inclusion_path(size - 1, size))),
            "since.proof": lines(self.proof(merkle.consistency_path(old_sizes[0], size))),
            "records.jsonl": lines(self.bodies[n] for n in shown),
            "records.proof": lines(self.proof(range(b.start, b.stop) for b in between)),
            "results.jsonl": lines(
                r.decode() for r in results.settle_all(rounds, schedule(), awards)
            ),
            "pins.jsonl": lines([*old_pins, self.pin_line(size, self.pinned)]),
            "witnessed.jsonl": lines(
                json.dumps(
                    {"checkpoint": note, "proof": self.proof(merkle.consistency_path(n, size))}
                )
                for note, n in zip(witnessed, old_sizes[1:], strict=True)
            ),
        }
        files = {name: files[name] for name in layout.LISTED[format_]}
        return pack(path, signed_again(files, format_))
