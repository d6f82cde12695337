"""The results in a bundle. The writer and the verifier settle by this same code."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import msgspec

from audit.envelope import Envelope, Payload, decode
from ledger.records import AwardRecord, AwardRevisedRecord, CorrectionRecord, RoundRecord
from ledger.room.versions import Schedule
from ledger.rounds import workers
from ledger.rounds.prepare import settle_record

SETTLED_KINDS = (RoundRecord.KIND, CorrectionRecord.KIND)
AWARD_KINDS = (AwardRecord.KIND, AwardRevisedRecord.KIND)
BATCH_ROUNDS = 250
BATCH_BYTES = 2 << 20

Awards = Mapping[tuple[str, str], int]
"""Cents by table and round."""


class _StoredRound(Payload):
    """Read in one go, where `unseal` and `read` would pass over the events twice."""

    position: int
    data: RoundRecord


_decode = msgspec.json.Decoder(dict[str, Any]).decode


def awards_in(envelopes: Iterable[Envelope]) -> Awards:
    """From records of AWARD_KINDS, in order. A revision has all the fields that are needed."""
    awards = (envelope.read(AwardRevisedRecord) for envelope in envelopes)
    return {(award.table, award.round): int(award.amount) for award in awards}


def settle_all(bodies: Iterable[bytes], schedule: Schedule, awards: Awards) -> Iterator[bytes]:
    """A line of JSON for each round or correction record."""
    batches = ((None, (awards, batch)) for batch in _batches(bodies))
    for _, lines in workers.in_order(_settle, schedule, batches):
        yield from lines


def agree(ours: bytes, theirs: bytes) -> bool:
    """Whether two results are the same, but for messages, which a release may reword."""
    right, stated = _decode(ours), _decode(theirs)
    for finding in right["findings"] + stated["findings"]:
        del finding["message"]
    return right == stated


def _batches(bodies: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    for body in bodies:
        batch.append(body)
        size += len(body)
        if len(batch) == BATCH_ROUNDS or size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _settle(schedule: Schedule, work: tuple[Awards, list[bytes]]) -> list[bytes]:
    awards, bodies = work
    lines = []
    for body in bodies:
        stored = decode(body, _StoredRound)
        data = stored.data
        settlement = settle_record(data, schedule, awards.get((data.round.table, data.round.round)))
        result = {"position": stored.position, **settlement.as_json()}
        if data.edition == 1:
            del result["undecided"], result["banks"]  # Bundles of that edition never had them.
        lines.append(msgspec.json.encode(result))
    return lines
