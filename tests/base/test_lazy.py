import threading

import pytest

from epimend.base.lazy import SharedWork


def test_threads_share_jobs_and_each_waits_for_all():
    both_working, done, seen = threading.Barrier(2, timeout=30), [], []
    work = SharedWork([lambda k=k: (both_working.wait(), done.append(k)) for k in range(2)])
    threads = [
        threading.Thread(target=lambda: (work.finish(), seen.append(sorted(done))))
        for _ in range(2)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == [[0, 1], [0, 1]]


def test_a_job_that_failed_is_not_taken_for_done():
    outcomes = [None, MemoryError()]

    def job():
        if error := outcomes.pop():
            raise error

    work = SharedWork([job])
    with pytest.raises(MemoryError):
        work.finish()
    work.finish()
    assert not outcomes
