"""A run that has ended leaves no task running on the user's executor."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import matheur
from tests.exact.listed import Listed

BEGUN, STOPPED, RELEASED = threading.Event(), threading.Event(), threading.Event()


class Endless(Listed):
    def minimise(self, zone, run):
        BEGUN.set()
        while run.budget.stop_reason is None and not RELEASED.is_set():
            time.sleep(0.01)
        STOPPED.set()


def is_stopped_on(executor):
    for event in (BEGUN, STOPPED, RELEASED):
        event.clear()
    budget = matheur.Budget()
    threading.Thread(target=lambda: (BEGUN.wait(120), budget.interrupt()), daemon=True).start()
    run = matheur.Run(budget, np.random.default_rng(0), executor=executor)
    try:
        outcome = matheur.EpsilonConstraint().solve(Endless([(1, 2)]), run)
        assert (outcome.status, outcome.stop_reason) == ("partial", "interrupted")
        return STOPPED.wait(60)
    finally:
        RELEASED.set()


def test_a_task_on_this_machine_stops():
    with ThreadPoolExecutor(1) as executor:
        assert is_stopped_on(executor)


def test_a_task_on_dask_stops_without_a_shared_disk(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("matheur.runtime.cancellation._token_check", lambda _: None)
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "n_workers": 1,
    }
    with distributed.Client(processes=False, set_as_default=False, **options) as client:
        assert is_stopped_on(client.get_executor(pure=False))
