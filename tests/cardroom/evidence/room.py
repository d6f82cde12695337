"""Small honest books with a closed day, and the means that a dishonest room has to change them."""

import time
from datetime import UTC, datetime
from datetime import time as time_of_day
from unittest.mock import patch

import msgspec
from django.db import connection

from audit import checkpoints, keys, log
from audit.envelope import Draft, leaf_hash, seal, unseal
from audit.models import Record
from audit.signed_notes import Head, Note
from cardroom.access import people, tokens
from cardroom.evidence import writing
from cardroom.models import Cosignature
from cardroom.witnesses.cosignatures import Cosigner
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.jackpots import desk
from ledger.rebuilding import rebuild
from ledger.rounds.corrections import ask_void
from ledger.rounds.stored import find_round
from tests.books import DAY, MISS, NEXT_DAY, ROYAL, WIN, count, record, round_, set_up

WITNESS = Cosigner("gaming.example/w1", bytes(range(32)))
OVERPAID = WIN.replace("pay 2 50", "pay 2 75")


def keep_books():
    """Record N is P1 round N, up to 10, and the last is overpaid. Returns the kept checkpoint."""
    set_up()
    record(*[round_(WIN, number=n) for n in range(1, 10)], round_(OVERPAID, number=10))
    checkpoints.checkpoint()
    desk.post(name="royal", at=datetime.combine(DAY, time_of_day(6)), by="keeper")
    record(round_(MISS, "X1", 1), round_(ROYAL, "X1", 2))
    people.add_user("Ann", ["administrator"], by="owner")
    tokens.issue_user_token(people.add_user("Raj", ["floor"], by="owner"), by="owner")
    tokens.issue_table_token("P1", by="Ann")
    count(25_00)
    close_day(day=DAY, by="Ann", reason="The boxes are being traced")
    decide(number=void(3).position, approve=True, by="Ann")
    record(*[round_(WIN, number=n, day=NEXT_DAY) for n in (11, 12)])
    return cosign()


def void(number):
    return ask_void(find_round("P1", str(number)), reason="A card left the table", by="Raj")


def cosign(seconds=None):
    """Sign a checkpoint, and have the witness cosign it."""
    signed = checkpoints.checkpoint()
    note, seconds = Note.parse(signed.note), seconds or int(time.time())
    cosigned = str(Note(note.text, (*note.signatures, WITNESS.signature(note.text, seconds))))
    at = datetime.fromtimestamp(seconds, UTC)
    Cosignature.objects.create(witness=str(WITNESS.key), size=signed.size, at=at, note=cosigned)
    return cosigned


def as_superuser(sql, parameters=None):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(sql, parameters)
        cursor.execute("SET LOCAL session_replication_role = origin")


def forge(payload, *, day=None, key=None, by="manager", at=None):
    """Append a well-formed record, and make the rows agree with it."""
    with log.writing(), patch.object(log, "datetime") as clock:
        clock.now.return_value = at or datetime.now(UTC)
        (stored,) = log.append([Draft.of(payload, day=day, key=key)], by=by)
    rebuild()
    return stored.position


def rewrite_from(position, change=lambda body: body.replace('"50.00"', '"55.00"')):
    """Change a record, and make the hashes, the chain and the books agree with it."""
    previous = Record.objects.get(position=position - 1).leaf_hash
    for row in Record.objects.filter(position__gte=position).order_by("position"):
        body = change(row.body) if row.position == position else row.body
        body = seal(msgspec.structs.replace(unseal(body), previous=previous))
        previous = leaf_hash(body)
        as_superuser(
            "UPDATE audit_record SET body = %s, leaf_hash = %s WHERE position = %s",
            [body.decode(), previous, row.position],
        )
    rebuild()


def forget_checkpoints():
    """What is left to do before a rewritten log can be signed again."""
    as_superuser("DELETE FROM audit_checkpoint; DELETE FROM audit_cachedseries")
    keys.path(keys.CHECKPOINT).unlink()


class Scene:
    """One attack's files, and what the regulator then brings to the check."""

    def __init__(self, folder, cosigned):
        self.bundle = folder / "bundle.zip"
        self.key = keys.verifier_key()
        self.cosigned = cosigned
        self.checkpoint = cosigned[: cosigned.rindex("— ")]
        self.kept = self.checkpoint
        self.witnesses = []

    def trust_only_the_witness(self):
        self.kept, self.witnesses = None, [str(WITNESS.key)]

    @property
    def since(self):
        return Head.of(Note.parse(self.kept)).size if self.kept else 0

    def export(self, write=writing.write_day, *subject, **options):
        subject = subject or ((DAY,) if write is writing.write_day else ())
        with self.bundle.open("wb") as out:
            write(*subject, out, by="manager", since=self.since, **options)
