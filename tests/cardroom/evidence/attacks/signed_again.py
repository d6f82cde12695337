"""With the database and the key."""

from unittest.mock import patch

from django.db.models import Q

from audit import checkpoints
from audit.models import Record
from cardroom.evidence import writing
from cardroom.models import Cosignature
from tests.books import DAY, WIN, record, round_
from tests.cardroom.evidence.attacks.catalogue import PASSES, attack
from tests.cardroom.evidence.forger import Forger
from tests.cardroom.evidence.room import (
    as_superuser,
    forget_checkpoints,
    rewrite_from,
)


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
