"""Handing out tasks and showing their progress, with no other process."""

import logging
import threading
from collections import deque
from concurrent.futures import Future

import numpy as np
import pytest

import gamo_cli
from gamo_cli.workers.backend import Backend
from gamo_cli.workers.dispatch import share_out
from gamo_cli.workers.event_loop import quiet_event_loop
from gamo_cli.workers.pickling import call_kept, call_packed, pack
from gamo_cli.workers.progress import in_parts, progress_bar


class Nothing:
    def compute(self):
        return None


def test_a_bounded_number_of_tasks_is_in_flight():
    submitted = []

    def submit(function, *arguments):
        submitted.append(Future())
        submitted[-1].set_result(function(*arguments))
        return submitted[-1]

    results = share_out(deque(Nothing() for _ in range(50)), Backend(submit, lambda: 3))
    in_flight = [len(submitted) - done for done, _ in enumerate(results)]
    assert len(in_flight) == 50 and max(in_flight) == 6


def test_a_worker_with_another_numpy_is_refused(monkeypatch):
    pickled = pack(dict)
    monkeypatch.setattr(np, "__version__", "2.0.0rc1")
    with pytest.raises(gamo_cli.GamoError, match=r"a worker has numpy 2\.0\.0rc1, and this command has numpy"):
        call_packed(pickled)


def test_a_worker_keeps_a_function_until_many_others_have_come():
    pickled = pack(abs)
    assert call_kept(pickled.name, None, -1) is None
    assert call_kept(pickled.name, pickled, -2) == 2
    assert call_kept(pickled.name, None, -3) == 3
    for _ in range(8):
        other = pack(abs)
        call_kept(other.name, other, 0)
    assert call_kept(pickled.name, None, -4) is None


def test_each_step_moves_a_jobs_bar_by_its_part(monkeypatch):
    amounts = []
    monkeypatch.setattr("gamo_cli.workers.progress._Bar.update", lambda bar, amount: amounts.append(amount))
    with in_parts(100, "job", is_wanted=False) as part:
        with part(40), progress_bar(8, "first step", is_wanted=True) as advance:
            advance(2)
        with part(60), progress_bar(1, "second step", is_wanted=True) as advance:
            advance(5)
    assert amounts == [10, 30, 60, 0]


def test_the_event_loop_logs_nothing_and_leaves_nothing_behind(caplog):
    async def complain():
        logging.getLogger("a_library").error("from the loop")
        return threading.current_thread()

    with pytest.raises(KeyboardInterrupt), quiet_event_loop() as start:
        loop_thread = start(complain()).result()
        logging.getLogger("a_library").error("from the command")
        raise KeyboardInterrupt
    loop_thread.join()
    assert caplog.messages == ["from the command"]
    assert caplog.handler.filters == logging.lastResort.filters == []
