"""The same play with nothing going wrong: one thing at a time, in this process."""

import json
import os

from cardroom.installation.embedded_postgres import Server
from cardroom.installation.startup import open_books
from tests.faults import books, play


class Undisturbed:
    def __init__(self, home):
        self._home = home

    def __enter__(self):
        os.environ["CARDROOM_HOME"] = str(self._home)
        open_books()
        from ledger.room.definition import parse_room_file
        from ledger.room.store import apply_room

        apply_room(parse_room_file(play.room_file()), by="harness")
        return self

    def __exit__(self, *_):
        Server(self._home).stop()

    def run(self, day):
        """The answers that each table must get, and the books at the end of the day."""
        from django.db import connection

        from cardroom.intake.histories import Importer
        from ledger import tally

        refusals = []
        Importer(by="harness", on_refusal=refusals.append).run([day.file])
        assert not refusals, refusals
        answers = {table: list(map(_answer, sent)) for table, sent in day.deliveries.items()}
        tally.catch_up()
        return answers, books.read(connection.connection)


def _answer(delivery):
    from cardroom.api import shapes
    from cardroom.api.media import encode
    from ledger import live

    answer = live.deliver(live.read_delivery(delivery), by="harness", device="1")
    return json.loads(encode(shapes.Answer.of(answer)))
