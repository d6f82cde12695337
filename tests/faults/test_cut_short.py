"""An import that does not reach its end must not cost a royal the rest of the file."""

import signal

import pytest
from django.db.models import F

from cardroom.intake import histories
from games.errors import Refusal
from ledger.closing import close_day
from ledger.jackpots import meters
from ledger.models import UnfinishedImport
from ledger.room.versions import Schedule
from ledger.rounds import workers
from tests.books import DAY, MISS, ROYAL, WIN, columns, round_, set_up, write_lines


def run(path, **hooks):
    return histories.Importer(by="importer", on_refusal=lambda text: None, **hooks).run([path])


@pytest.fixture
def cut_short(db, tmp_path, monkeypatch):
    """A file of which only the royal is in. A contribution that it wins is on the next line."""

    def interrupt(history, imported):
        raise KeyboardInterrupt

    set_up()
    monkeypatch.setattr(histories, "BATCH_ROUNDS", 1)
    file = write_lines(tmp_path / "day.jsonl", [round_(ROYAL, "X1", 3), round_(MISS, "X2", 1)])
    with pytest.raises(KeyboardInterrupt):
        run(file, on_progress=interrupt)
    return file


def test_the_royal_waits_until_the_file_is_imported_again(cut_short, tmp_path):
    run(write_lines(tmp_path / "other.jsonl", [round_(WIN)]))
    run(tmp_path / "mistyped" / cut_short.name)
    assert columns("awards", "amount") == []
    with pytest.raises(Refusal, match=r"import of day\.jsonl; if that was cut short"):
        close_day(day=DAY, by="accountant", reason="Nothing is counted")
    run(cut_short)
    assert columns("awards", "amount") == [("500.50",)]


def test_an_abandoned_file_does_not_hold_the_royal_for_ever(cut_short):
    UnfinishedImport.objects.update(began=F("began") - meters.IMPORT_PATIENCE)
    assert columns("awards", "amount") == [("500.25",)]


class Fatal:
    """Kills the process that unpickles it."""

    def __reduce__(self):
        return signal.raise_signal, (int(signal.SIGKILL),)


def test_a_killed_settling_process_is_put_in_words(monkeypatch):
    monkeypatch.setattr(workers, "BATCHES_BEFORE_WORKERS", 0)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    with pytest.raises(OSError, match="was killed; check the memory"):
        list(workers.in_order(max, Schedule(()), [(None, Fatal())]))
