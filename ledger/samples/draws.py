"""Drawing a sample of video at random, and recording its review.

Each table's day is cut into stretches. Each stretch gets a ticket that only the seed, the table
and the time decide, and the lowest tickets are drawn. So anyone can repeat a draw from its record.
"""

import heapq
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from hashlib import sha256

from django.utils import timezone

from audit import log
from audit.envelope import Envelope
from audit.projection import projects, record
from games import values
from games.errors import Refusal
from ledger.models import Clip, Count, Draw
from ledger.room.store import schedule
from ledger.room.versions import Schedule
from ledger.samples.records import ClipRecord, DrawRecord, Stretch

USUAL_CLIPS, MAX_CLIPS = 20, 500
MIN_MINUTES, USUAL_MINUTES, MAX_MINUTES = 5, 15, 240
MAX_DAYS = 92
MAX_STRETCHES = 500_000
IDS_TO_A_DRAW = 1000

_ONLY_TABLES_WITH_RULES = "samples are taken at counted tables that have `rules`"


def ticket(seed: str, stretch: Stretch) -> bytes:
    return sha256(f"{seed} {stretch.table} {int(stretch.start.timestamp())}".encode()).digest()


def draw(
    *,
    first: date,
    last: date,
    by: str,
    clips: int = USUAL_CLIPS,
    minutes: int = USUAL_MINUTES,
    tables: Sequence[str] = (),
    seed: str = "",
) -> Draw:
    """Choose clips from these gaming days: at `tables`, or else at all that take samples."""
    values.under("clips", values.whole(1, MAX_CLIPS), clips)
    values.under("minutes", values.whole(MIN_MINUTES, MAX_MINUTES), minutes)
    if not 0 <= (last - first).days < MAX_DAYS:
        message = f"must be the first day, or within {MAX_DAYS} days from it"
        raise Refusal("bad_value", message, field="last")
    days = [first + timedelta(days=later) for later in range((last - first).days + 1)]
    rooms, earlier = schedule(), Draw.objects.count()
    open_to_it = _tables_by_day(rooms, days, tables)
    if sum(map(len, open_to_it.values())) * 24 * 60 // minutes > MAX_STRETCHES:
        message = "that is too much video for one draw; take fewer days or tables"
        raise Refusal("too_large", message, field="last")
    population = list(_stretches(rooms, open_to_it, timedelta(minutes=minutes)))
    if len(population) < clips:
        message = (
            f"only {len(population):,} can be drawn; time still to come, shifts marked closed "
            "and video that an earlier draw chose are left out"
        )
        raise Refusal("bad_value", message, field="clips")
    used = seed or secrets.token_hex(8)
    chosen = heapq.nsmallest(clips, population, key=lambda stretch: ticket(used, stretch))
    drawn = DrawRecord(
        first=first,
        last=last,
        tables=sorted(set().union(*open_to_it.values())),
        minutes=minutes,
        seed=used,
        seed_given=bool(seed),
        population=len(population),
        clips=sorted(chosen, key=lambda stretch: (stretch.start, stretch.table)),
    )
    # The lock is taken only now, since live tables wait for it.
    with log.writing():
        if Draw.objects.count() != earlier:
            raise Refusal("conflict", "someone has just drawn a sample; look at that one first")
        return Draw.objects.get(position=record(drawn, by=by).position)


def _tables_by_day(rooms: Schedule, days: list[date], asked: Sequence[str]) -> dict[date, set[str]]:
    by_day = {day: set(rooms.sampled_tables(day)) for day in days}
    sampled = set().union(*by_day.values())
    try:
        wanted = {rooms.table_named(table) for table in asked} or sampled
    except Refusal as refusal:
        raise Refusal(refusal.code, refusal.message, field="tables") from None
    if not wanted or wanted - sampled:
        which = f"{min(wanted - sampled)} is not one" if wanted else "the room has none"
        message = f"{_ONLY_TABLES_WITH_RULES}, and {which} on these days"
        raise Refusal("unknown_table", message, field="tables")
    return {day: tables & wanted for day, tables in by_day.items()}


def _stretches(
    rooms: Schedule, tables_by_day: dict[date, set[str]], length: timedelta
) -> Iterator[Stretch]:
    """All that may be drawn. None is still to come, so no dealer can be warned of one."""
    clock, now, days = rooms.current.room.clock, timezone.now(), list(tables_by_day)
    marks = Count.objects.filter(day__in=days, closed=True, superseded_by=None)
    closed = set(marks.values_list("day", "table", "shift"))
    taken = defaultdict(list)
    for clip in Clip.objects.filter(day__in=days):
        taken[clip.day, clip.table].append(clip)
    for day, tables in tables_by_day.items():
        start, day_ends = clock.start_of(day), clock.end_of(day)
        while start < day_ends and (end := min(start + length, day_ends)) <= now:
            shifts = {clock.place(moment)[1] for moment in (start, end - timedelta.resolution)}
            for table in tables:
                was_closed = all((day, table, shift) in closed for shift in shifts)
                is_taken = any(c.start < end and start < c.end for c in taken[day, table])
                if not (was_closed or is_taken):
                    yield Stretch(table, day, start, end)
            start = end


@projects(DrawRecord)
def _project_draw(envelope: Envelope, data: DrawRecord) -> None:
    asked = ("first", "last", "minutes", "seed", "seed_given", "population")
    drawn = Draw.objects.create(
        position=envelope.position,
        at=envelope.at,
        by=envelope.by,
        **{name: getattr(data, name) for name in asked},
    )
    Clip.objects.bulk_create(
        Clip(id=id_, draw=drawn, table=clip.table, day=clip.day, start=clip.start, end=clip.end)
        for id_, clip in enumerate(data.clips, envelope.position * IDS_TO_A_DRAW + 1)
    )


def review(*, clip: int, status: str, by: str, note: str = "") -> Clip:
    """Say that a clip's rounds are all in, or why it has none. `waiting` opens it again."""
    status = values.under("status", values.one_of(*Clip.Status.values), status)
    with log.writing():
        row = Clip.objects.filter(id=clip).first()
        if row is None:
            raise Refusal("not_found", f"there is no clip {clip}", field="clip")
        if problem := _against(status, has_rounds=row.rounds().exists()):
            raise Refusal("conflict", problem, field="status")
        if status == Clip.Status.NO_VIDEO and not note.strip():
            raise Refusal("missing_field", "say what became of the video", field="note")
        if (row.status, row.note) != (status, note):
            record(ClipRecord(clip=clip, status=status, note=note), by=by)
        return Clip.objects.get(id=clip)


def _against(status: str, *, has_rounds: bool) -> str:
    if status == Clip.Status.REVIEWED and not has_rounds:
        return "no round in the books began in this clip; record its rounds, or say it had no play"
    if status in {Clip.Status.NO_PLAY, Clip.Status.NO_VIDEO} and has_rounds:
        return "the books have rounds that began in this clip"
    return ""


@projects(ClipRecord)
def _project_review(envelope: Envelope, data: ClipRecord) -> None:
    marked = {"status": data.status, "note": data.note, "marked_by": envelope.by}
    Clip.objects.filter(id=data.clip).update(**marked)
