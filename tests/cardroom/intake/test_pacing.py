"""How an import shares the log with the tables."""

from itertools import count

import pytest
from django.db.models import Count

from audit.models import Record
from cardroom.intake import histories, pacing
from games.parsing import build_round
from ledger import live
from ledger.room.store import schedule
from ledger.rounds.prepare import prepare
from tests.books import MISS, WIN, round_, set_up, write_lines


@pytest.mark.django_db
@pytest.mark.parametrize(("in_play", "turns"), [(False, [5]), (True, [2, 2, 1])])
def test_turns_are_short_only_while_a_table_is_in_play(tmp_path, monkeypatch, in_play, turns):
    set_up()
    monkeypatch.setattr(pacing, "SHORT_TURN_ROUNDS", 2)
    if in_play:
        live.deliver(live.read_delivery({**round_(MISS, "X1"), "first": 0}), by="X1", device="1")
    rounds = [round_(WIN, number=number) for number in range(5)]
    rounds.insert(3, round_(WIN, "P9"))
    refusals = []
    importer = histories.Importer(by="importer", on_refusal=refusals.append)
    assert importer.run([write_lines(tmp_path / "day.jsonl", rounds)]).recorded == 5
    assert ["line 4" in refusal for refusal in refusals] == [True]
    written_together = Record.objects.filter(kind="round").values_list("at").order_by("at")
    assert [size for _, size in written_together.annotate(Count("pk"))] == turns


@pytest.mark.django_db
def test_turns_are_short_for_a_batch_after_someone_else_has_written(monkeypatch):
    set_up()
    monkeypatch.setattr(pacing, "SHORT_TURN_ROUNDS", 2)
    monkeypatch.setattr(pacing, "PAUSE_PER_TURN", 0)
    importer, table = pacing.PacedWriter("importer"), pacing.PacedWriter("table")
    numbers = count()
    for writer in (importer, table, importer, importer, importer):
        rounds = [build_round(round_(WIN, number=next(numbers))) for _ in range(3)]
        writer.record([prepare(one, schedule(), "file") for one in rounds])
    imported = Record.objects.filter(by="importer").values_list("at").order_by("at")
    assert [size for _, size in imported.annotate(Count("pk"))] == [3, 3, 2, 1, 3]
