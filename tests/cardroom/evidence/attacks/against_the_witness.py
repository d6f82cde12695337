"""Against the witness."""

import time
from datetime import timedelta

from audit.signed_notes import Note
from cardroom.models import Cosignature
from cardroom.witnesses.cosignatures import Cosigner
from ledger.approvals import decide
from tests.cardroom.evidence.attacks.catalogue import PASSES, attack
from tests.cardroom.evidence.room import (
    WITNESS,
    cosign,
    void,
)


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
