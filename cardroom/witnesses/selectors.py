"""Reads the cosignatures that the room has kept."""

from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from audit.models import Checkpoint
from cardroom.models import Cosignature, WitnessFailure
from cardroom.witnesses.cosignatures import WitnessKey

OVERDUE_AFTER = timedelta(minutes=10)


class Standing(NamedTuple):
    """How far one witness has got."""

    key: WitnessKey
    latest: Cosignature | None
    problem: str
    """Empty if all is well."""


def latest(key: WitnessKey) -> Cosignature | None:
    return Cosignature.objects.filter(witness=str(key)).order_by("size").last()


def standings() -> list[Standing]:
    """The witnesses that are named. If none is, as after a restore, the last one that was."""
    if not settings.WITNESSES and (last := Cosignature.objects.order_by("pk").last()):
        problem = "it gets no checkpoints, since this installation names no witness"
        return [Standing(WitnessKey.parse(last.witness), last, problem)]
    failures = dict(WitnessFailure.objects.values_list("witness", "problem"))
    found = []
    for _, key in settings.WITNESSES:
        last, problem = latest(key), failures.get(str(key), "")
        unseen = Checkpoint.objects.filter(size__gt=last.size if last else 0).order_by("size")
        since = unseen.values_list("at", flat=True).first()
        if not problem and last and since and timezone.now() - since > OVERDUE_AFTER:
            problem = "nothing is being sent to it; check that a worker and the scheduler run"
        found.append(Standing(key, last, problem))
    return found


def for_bundle(last_position: int, size: int) -> list[Cosignature]:
    """Of each witness, its first cosignature that covers a record, and its latest up to `size`."""
    chosen = {}
    for witness in Cosignature.objects.values_list("witness", flat=True).distinct():
        own = Cosignature.objects.filter(witness=witness, size__lte=size).order_by("size")
        for found in (own.filter(size__gt=last_position).first(), own.last()):
            if found:
                chosen[found.size, witness] = found
    return [chosen[place] for place in sorted(chosen)]
