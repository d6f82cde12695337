"""The same play with nothing going wrong: one thing at a time, in this process."""

import json
import os
from contextlib import redirect_stdout
from datetime import date
from io import StringIO
from multiprocessing import resource_tracker

from cardroom.installation.embedded_postgres import Server
from cardroom.installation.startup import open_books
from tests.faults import books, clerk, play


class Undisturbed:
    def __init__(self, home):
        self._home = home

    def __enter__(self):
        os.environ["CARDROOM_HOME"] = str(self._home)
        open_books()
        resource_tracker.ensure_running()  # Started later, it would pass for the installation's.
        from ledger.room.definition import parse_room_file
        from ledger.room.store import apply_room

        apply_room(parse_room_file(play.whole_room_file()), by="harness")
        return self

    def __exit__(self, *_):
        Server(self._home).stop()

    def run(self, day):
        """Play a day, and return the answers that each table must get."""
        from cardroom.intake.histories import Importer
        from ledger import tally

        refusals = []
        Importer(by="harness", on_refusal=refusals.append).run([day.file])
        assert not refusals, refusals
        answers = {table: list(map(_answer, sent)) for table, sent in day.deliveries.items()}
        with redirect_stdout(StringIO()) as said:
            assert clerk.work(day.day, day.file.parent) == 0, said.getvalue()
        tally.catch_up()
        return answers

    def books(self, since=date.min):
        from django.db import connection

        return books.read(connection.connection, since)


def _answer(delivery):
    from cardroom.api import shapes
    from cardroom.api.media import encode
    from ledger import live

    answer = live.deliver(live.read_delivery(delivery), by="harness", device="1")
    return json.loads(encode(shapes.Answer.of(answer)))
