import threading

from checks import refused
from threadpoolctl import threadpool_info, threadpool_limits

import epimend as em
from epimend.execution.pools import Threads
from epimend.execution.runner import Runner, _thread_pools


def test_tasks_are_handed_over_in_a_window_and_come_back_in_order(monkeypatch):
    submitted, ahead, submit = [], [], Threads.submit
    monkeypatch.setattr(Threads, "submit", lambda *x: submitted.append(x) or submit(*x))

    def progress(phase, done, total):
        ahead.append(len(submitted) - done)

    with Runner({"workers": 2, "progress": progress}) as runner:
        assert runner.map("", pow, 2, range(300)) == [2**k for k in range(300)]
    assert 2 <= max(ahead) <= 8


def test_a_refused_thread_is_one_message(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with refused("fewer --workers", em.EpimendError), Runner({}) as runner:
        runner.map("", pow, 2, [1])


def test_blas_has_one_thread_during_a_study_and_its_own_number_after():
    def threads():
        return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

    _thread_pools.cache_clear()
    with threadpool_limits(2, "blas"):
        with Runner({"workers": 2}):
            assert threads() == {1}
        assert threads() == {2}
