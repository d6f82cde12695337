import os
import signal
from multiprocessing.connection import Connection

import pytest

from games.errors import Refusal
from ledger.room.versions import Schedule
from ledger.rounds import workers


def double(schedule, batch):
    if batch == "refuse":
        raise Refusal("bad_value", "no")
    if batch == "die":
        send = Connection._send

        def half(self, data, *rest):
            send(self, data[: len(data) // 2])
            os.kill(os.getpid(), signal.SIGKILL)

        Connection._send = half
    return batch * 2


def priority(schedule, batch):
    return os.nice(0), os.getsid(0)


def results(*batches):
    return list(workers.in_order(double, Schedule(()), enumerate(batches)))


@pytest.fixture(autouse=True)
def workers_at_once(monkeypatch):
    monkeypatch.setattr(workers, "BATCHES_BEFORE_WORKERS", 0)
    monkeypatch.setattr(workers, "_cores", lambda: 2)


def test_results_come_back_in_order():
    assert results(*range(20)) == [(number, 2 * number) for number in range(20)]


def test_workers_give_way_without_lowering_the_session_that_started_them():
    ours = priority(None, None)
    ((_, (niceness, session)),) = workers.in_order(priority, Schedule(()), [(0, 0)])
    assert niceness == min(19, ours[0] + workers.WORKER_NICENESS)
    assert session != ours[1]


@pytest.mark.parametrize(("batch", "error"), [("refuse", Refusal), ("die", workers.WorkerLost)])
def test_a_failure_reaches_the_caller_even_in_the_middle_of_a_result(batch, error):
    with pytest.raises(error):
        results(1, 2, batch, 3, 4, 5, 6, 7)
