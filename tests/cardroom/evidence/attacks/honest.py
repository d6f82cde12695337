"""Honest books and bundles, which must pass."""

from datetime import UTC, datetime

from audit import checkpoints, log
from audit.verdicts import VerificationRecord
from cardroom.evidence import writing
from ledger import live
from ledger.approvals import decide
from ledger.rounds.stored import find_round
from tests.books import DAY, NEXT_DAY, WIN, record, round_
from tests.cardroom.evidence.attacks.catalogue import PASSES, attack
from tests.cardroom.evidence.forger import Forger
from tests.cardroom.evidence.room import (
    WITNESS,
    cosign,
    forge,
    void,
)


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
