"""The rows of the large tables that a replay from a baseline needs, and compares.

They are those of the earliest gaming day that a new record touches, and of all later days. Each
day's rows are copied from the live tables, put back as they were at the baseline, and checked
against the baseline's hash of them.
"""

from datetime import date

from django.db.models import F, Min, Q

from audit import log
from audit.bulk import copy_lines, copy_rows, fetch
from audit.copy_text import NULL, copy_text
from audit.models import Record
from audit.repairs import Difference
from audit.reviews import ReviewRecord
from ledger.journal import ROWS_PER_RECORD
from ledger.models import BankShare, Entry, Movement, Round
from ledger.rebuilding.baselines import LARGE, Baseline, DayDigests
from ledger.rebuilding.tables import EXAMPLES, Table, Tables, execute
from ledger.records import CorrectionRecord, DecisionRecord, RequestRecord, RoundRecord
from ledger.room.store import schedule
from ledger.rounds.checks import REACH
from ledger.rounds.prepare import SHARE_COLUMNS, RoundRow, book
from ledger.rounds.stored import award_of

ROUNDS, SHARES, ENTRIES, MOVEMENTS = LARGE
_TOUCH_NO_ROUND = (ReviewRecord.KIND, RequestRecord.KIND, DecisionRecord.KIND)

# The rotation and shoe checks look back from a table's first new round.
_RUN_UP = """
    INSERT INTO {0.second} ({0.listed})
    SELECT earlier.* FROM unnest(%s::text[]) AS name, LATERAL (
        SELECT {0.listed} FROM {0.live}
        WHERE "table" = name COLLATE "C" AND at < %s AND day < %s AND position < %s
        ORDER BY at DESC LIMIT %s
    ) AS earlier
    ON CONFLICT DO NOTHING
"""
_DIGESTS = """
    SELECT day, sha256(string_agg(hash, '' ORDER BY hash)) FROM (
        SELECT {day} AS day, sha256(convert_to(ROW({columns})::text, 'UTF8')) AS hash
        FROM {table} WHERE {among}
    ) AS hashed GROUP BY day
"""


class Window:
    def __init__(
        self, tables: Tables, start: Baseline | None = None, closing: date | None = None
    ) -> None:
        """With no `start`, it is the whole of the books. `closing` is a day about to be closed."""
        self._tables, self._start = tables, start
        self._size = start.size if start else 0
        self._since = date.min
        self._reposted: list[tuple[int, int]] = []
        """Rounds whose rows have changed since: each one's position, and its version's then."""
        if start:
            with tables.live():
                self._reposted = self._find_reposted()
                self._since = self._first_day(closing)

    def _find_reposted(self) -> list[tuple[int, int]]:
        new = Entry.objects.filter(id__gte=self._size * ROWS_PER_RECORD, round__lt=self._size)
        changed = Q(corrected_by__gte=self._size) | Q(
            pk__in=set(new.values_list("round", flat=True))
        )
        rows = Round.objects.filter(changed, position__lt=self._size)
        found = []
        for position, corrected_by in rows.values_list("position", "corrected_by"):
            version = corrected_by or position
            while version >= self._size:
                version = min(version - 1, log.get(version).read(CorrectionRecord).corrects)
            found.append((position, version))
        return found

    def _first_day(self, closing: date | None) -> date:
        new = Record.objects.filter(position__gte=self._size).exclude(kind__in=_TOUCH_NO_ROUND)
        days = [closing, *new.values_list("day", flat=True).distinct()]
        days += [log.get(version).day for _, version in self._reposted]
        first = min(filter(None, days), default=date.max)
        # A close shows what its day took from earlier ones, beside their old figures.
        late = Entry.objects.filter(day__gte=first).exclude(day=F("played"))
        return min(first, late.aggregate(played=Min("played"))["played"] or first)

    def condition(self, table: str) -> str:
        """SQL that picks the table's rows in the window, and those of new records."""
        if not self._start or table not in LARGE:
            return "true"
        return f"({self._of_the_days(table)}) OR NOT ({self._is_old(table)})"

    def _of_the_days(self, table: str) -> str:
        since = f"date '{self._since}'"
        if not self._start:
            return "true"
        if table == SHARES:
            return f"round_id IN (SELECT position FROM pg_temp.{ROUNDS} WHERE day >= {since})"
        if table == ENTRIES:
            # As `day >= since`, in the terms of the indexes.
            return f"played >= {since} OR (NOT (day = played) AND day >= {since})"
        if table == MOVEMENTS:
            days = ",".join(map(str, self._start.meter_days))
            return f"day >= {since} OR day = ANY('{{{days}}}')"
        return f"day >= {since}"

    def _is_old(self, table: str) -> str:
        if table == ROUNDS:
            return f"position < {self._size}"
        return f"id < {self._size * ROWS_PER_RECORD}"

    def fill(self) -> list[Difference]:
        """Copy the window into the second set, and name the days that are not as they were."""
        reposted = f"'{{{','.join(str(position) for position, _ in self._reposted)}}}'"
        unchanged = {ROUNDS: f"position <> ALL({reposted})", SHARES: f"round_id <> ALL({reposted})"}
        for name in LARGE:
            table = self._tables[name]
            among = self._of_the_days(name), self._is_old(name), unchanged.get(name, "true")
            execute(
                f"INSERT INTO {table.second} ({table.listed}) SELECT {table.listed} "
                f"FROM {table.live} WHERE ({') AND ('.join(among)})"
            )
        self._book_as_then()
        differences = list(filter(None, (self._changed(self._tables[name]) for name in LARGE)))
        if self._since != date.max:
            rooms = schedule()
            tables = {name for version in rooms.versions.values() for name in version.room.tables}
            until = rooms.current.room.clock.end_of(self._since)
            run_up = _RUN_UP.format(self._tables[ROUNDS])
            execute(run_up, sorted(tables), until, self._since, self._size, REACH)
        return differences

    def _book_as_then(self) -> None:
        for position, version in self._reposted:
            stored = log.get(version)
            data = stored.read(RoundRecord)
            awarded = award_of(data.round.table, data.round.round)
            booking = book(data, stored.gaming_day, schedule(), awarded)
            own = copy_text((position, NULL if version == position else version))
            row = f"{own}\t{booking.row}"
            copy_lines(Round, ("position", "corrected_by", *RoundRow.__struct_fields__), [row])
            ids = enumerate(booking.shares, version * ROWS_PER_RECORD)
            shares = [(id_, position, *share) for id_, share in ids]
            copy_rows(BankShare, ("id", "round_id", *SHARE_COLUMNS), shares)

    def _changed(self, table: Table) -> Difference | None:
        now, vouched = self._digests(table), self._vouched(table.name)
        then = {day: vouched[day] for day in vouched if self._has(table.name, day)}
        days = sorted(day for day in now | then if now.get(day) != then.get(day))
        examples = [f"a row of {day} was changed" for day in days[:EXAMPLES]]
        return Difference(table.name, len(days), examples) if days else None

    def digests(self) -> DayDigests:
        """For the next baseline: the window's days as they are now, and the others' as before."""
        return {
            name: {day: old for day, old in self._vouched(name).items() if not self._has(name, day)}
            | self._digests(self._tables[name])
            for name in LARGE
        }

    def meter_days(self) -> list[date]:
        last = Movement.objects.order_by("jackpot", "-id").distinct("jackpot")
        return sorted(set(last.values_list("day", flat=True)))

    def _has(self, table: str, day: date) -> bool:
        meter_days = self._start.meter_days if self._start and table == MOVEMENTS else ()
        return day >= self._since or day in meter_days

    def _vouched(self, table: str) -> dict[date, bytes]:
        return self._start.days[table] if self._start else {}

    def _digests(self, table: Table) -> dict[date, bytes]:
        day, columns = "day", table.columns
        if table.name == SHARES:
            # A share's id tells only which record last posted its round.
            day = f"(SELECT day FROM pg_temp.{ROUNDS} WHERE position = round_id)"
            columns = [column for column in columns if column != '"id"']
        query = _DIGESTS.format(
            day=day,
            columns=", ".join(columns),
            table=table.second,
            among=self._of_the_days(table.name),
        )
        return dict(fetch(query))
