"""Targets for bundles and backups: as they come, and with their checksums and signatures mended."""

import io
import shutil
from contextlib import suppress
from hashlib import sha256
from unittest.mock import patch

import msgspec
from django.db import connection

from audit import checkpoints, keys, log, merkle
from audit.envelope import leaf_hash, unseal
from audit.models import Record
from audit.pins import Listing, series_of
from audit.signed_notes import Head, Note, to_base64
from audit.verification import verify_log
from cardroom.backups import archive, contents
from cardroom.backups.restoring import restore
from cardroom.backups.saving import back_up
from cardroom.evidence import checking, layout, results
from cardroom.evidence.writing import write_day
from games.errors import Refusal
from ledger.records import AwardRecord, RoomRecord
from ledger.room.versions import Schedule
from tests.fuzz import books, seeds
from tests.fuzz.zips import packed, parts_if_sound, unpacked


class Bundles:
    def __init__(self, folder):
        head = write_day(seeds.DAY, io.BytesIO(), by="fuzzer")
        self.log, self._kept = "\n".join(_bodies()).encode(), checkpoints.latest().note
        # So that the bundle has a change of key, and a proof from a kept checkpoint.
        checkpoints.rotate_key(by="fuzzer")
        write_day(seeds.DAY, out := io.BytesIO(), by="fuzzer", since=head.size)
        self._file, self._signer = folder / "bundle.zip", keys.signer()
        self.honest = out.getvalue()
        self._parts = unpacked(self.honest)
        self._verified = self._verify(self.honest, self._kept)

    def changed(self, data):
        self._verify(data, self._kept)
        assert unpacked(data) == self._parts, "a changed bundle verified"

    def signed_again(self, data):
        """The manifest is the room's own. The checkpoint still stands in the way."""
        verified = self._verify(self._with_manifest(parts_if_sound(data)), self._kept)
        assert _gist(verified) == _gist(self._verified), "other records verified under it"

    def signed_log(self, data):
        """A dishonest room signs any records at all, the last of them its statement."""
        *records, statement = data.split(b"\n")
        tree = merkle.Frontier()
        for body in records:
            tree.add(leaf_hash(body))
        path = merkle.inclusion_path(len(records), len(records) + 1)
        proof = [_root(records[span.start : span.stop]) for span in path]
        tree.add(leaf := leaf_hash(statement))
        head = Head(self._signer.verifier.name, tree.size, tree.root())
        parts = {
            layout.CHECKPOINT: str(Note.sign(head.text, self._signer)).encode(),
            layout.KEYS: b"",
            layout.SINCE_PROOF: b"",
            layout.STATEMENT: statement + b"\n",
            layout.STATEMENT_PROOF: _lines(to_base64(hash_).encode() for hash_ in proof),
            layout.RECORDS: _lines(records),
            layout.RECORDS_PROOF: _lines([to_base64(leaf).encode()]),
            layout.RESULTS: _lines(_results(records)),
            layout.PINS: _lines(_pins(records, statement, proof)),
        }
        verified = self._verify(self._with_manifest(self._parts | parts))
        assert verified.contents.records == sum(bool(unseal(body).day) for body in records)

    def _with_manifest(self, parts):
        listed = ((name, parts.get(name, b"")) for name in layout.LISTED[layout.FORMAT])
        listing = "".join(f"{n} {len(part)} {sha256(part).hexdigest()}\n" for n, part in listed)
        manifest = Note.sign(f"{layout.TITLE.format(layout.FORMAT)}\n{listing}", self._signer)
        return packed(parts | {layout.MANIFEST: str(manifest).encode()})

    def _verify(self, data, kept=None):
        self._file.write_bytes(data)
        return checking.verify_bundle(self._file, self._signer.verifier, kept)


def _lines(lines):
    return b"".join(line + b"\n" for line in lines)


def _root(bodies):
    tree = merkle.Frontier()
    for body in bodies:
        tree.add(leaf_hash(body))
    return tree.root()


def _gist(verified):
    return verified.exported, verified.head, verified.contents.records, verified.contents.kinds


def _pins(records, statement, proof):
    with suppress(Exception):  # The verifier meets the same trouble, and must refuse.
        listing = Listing()
        for body in records:
            stored = unseal(body)
            listing.add(series_of(stored.kind, stored.day), stored.position, leaf_hash(body))
        return [msgspec.json.encode(layout.PinLine(statement.decode(), proof, listing.text()))]
    return []


def _results(records):
    def of(*kinds):
        return [body for body in records if unseal(body).kind in kinds]

    with suppress(Exception):  # The verifier meets the same trouble, and must refuse.
        rooms = Schedule(body.decode() for body in of(RoomRecord.KIND))
        awards = results.awards_in(map(unseal, of(AwardRecord.KIND)))
        return list(results.settle_all(of(*results.SETTLED_KINDS), rooms, awards))
    return []


class Backups:
    def __init__(self, folder):
        self._file, self._secrets = folder / "backup.zip", folder / "restored-secrets"
        back_up(self._file, by="fuzzer")
        self.honest = self._file.read_bytes()
        self._bodies = _bodies()

    def restore(self, data):
        self._file.write_bytes(data)
        shutil.rmtree(self._secrets, ignore_errors=True)
        elsewhere = patch.object(contents, "secret_path", self._secrets.joinpath)
        with archive.opened(self._file) as backup, books.undone(), elsewhere:
            _empty_the_books()
            restore(backup)
            assert log.size() == backup.manifest.records
            if verify_log().problems:
                raise Refusal("bad_backup", "the restored log failed verification")
            assert _bodies() == self._bodies, "another log verified"
            books.check_balances()


def _bodies():
    return list(Record.objects.order_by("position").values_list("body", flat=True))


def _empty_the_books():
    ours = ("audit_", "ledger_", *contents.tables())
    with connection.cursor() as cursor:
        tables = [name for name in connection.introspection.table_names() if name.startswith(ours)]
        cursor.execute(
            "SET LOCAL session_replication_role = replica;"
            + "".join(f"DELETE FROM {table};" for table in tables)
            + "SET LOCAL session_replication_role = origin"
        )
