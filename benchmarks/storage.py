"""What a live event costs on disk when it comes in a request of its own, table by table.

Whole rounds are sent, by 300 tables in turn, so the figure includes each round's own record, its
postings and the tree. The rounds keep the simulator's times, so each also has a `clock` finding.
"""

from collections import Counter
from itertools import zip_longest
from pathlib import Path

from benchmarks import live, workload
from benchmarks.rig import Books, books, show
from games.parsing import parse_json

ROUNDS = 1200
WORTH_SHOWING = 2
"""Bytes an event."""

_SIZES = """
    SELECT relname, pg_table_size(oid) FROM pg_class
    WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('r', 'i')
"""


def main(folder: Path, rounds: int) -> None:
    (today,) = workload.histories(folder, rounds)
    with books(folder) as room:
        room.open_here()
        from audit.checkpoints import checkpoint_after_commit
        from cardroom.access.usernames import device_name
        from ledger import tally
        from ledger.live import deliver, read_delivery

        before, sent = _sizes(room), 0
        queues = [live.deliveries(played, 0) for played in live.by_table(today).values()]
        for turn in zip_longest(*queues):
            for body in filter(None, turn):
                delivery = read_delivery(parse_json(body.encode()))
                deliver(delivery, by=device_name(delivery.table), device="0123456789ab")
                sent += 1
            tally.catch_up()
        checkpoint_after_commit()
        grown = _sizes(room) - before
        for name, size in grown.most_common():
            if size >= WORTH_SHOWING * sent:
                show(name, f"{size / sent:,.0f} B/event")
        show(f"{sent:,} events, in all", f"{grown.total() / sent:,.0f} B/event")
        room.run("verify")


def _sizes(room: Books) -> Counter[str]:
    with room.connect() as connection:
        return Counter(dict(connection.execute(_SIZES).fetchall()))
