"""Threads, other processes, Ctrl-C and progress."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import locatrie
from locatrie import KeySet, Query, Rows

# Enough for a build and a search to use the pool of threads.
_numbers = random.Random(1)
KEYS = [_numbers.randbytes(10).hex() for _ in range(60_000)]
QUERY = Query.regex("[a-f]{9}")
# A test that is not over after so many seconds hangs.
PATIENCE = 300


def count_matches(index):
    return len(index.search(QUERY)), len(list(index)), len(Rows(KEYS).search(QUERY))


def expected_counts():
    matches = sum(map(QUERY.is_match, KEYS))
    return matches, len(KEYS), matches


@pytest.fixture
def threads():
    yield locatrie.set_threads
    locatrie.set_threads(None)


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_search_and_build_after_this_one_has(method, tmp_path):
    built = Rows(KEYS)
    built.save(tmp_path / "rows.ltr")
    indexes = [built, locatrie.open(tmp_path / "rows.ltr")]
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map_async(count_matches, indexes).get(PATIENCE) == [expected_counts()] * 2


def test_each_generation_of_forks_gets_working_threads():
    script = """if True:
        import os, signal, locatrie
        rows = [str(number * 7919) for number in range(50_000)]
        for generation in range(3):
            signal.alarm(300)
            assert locatrie.Rows(rows) == rows
            if child := os.fork():
                raise SystemExit(os.waitpid(child, 0)[1] != 0)
    """
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True)


@pytest.mark.parametrize("count", [1, None])
def test_threads_share_an_index_whatever_the_size_of_the_pool(threads, count):
    threads(count)
    rows = Rows(KEYS)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(count_matches, [rows] * 3)) == [expected_counts()] * 3


def feed_without_end(pipe, first):
    """Calls `first` once the build has opened `pipe`, and writes until the build closes it."""
    with pytest.raises(BrokenPipeError), open(pipe, "wb", buffering=0) as out:
        first()
        while True:
            out.write(os.urandom(4096).hex("\n", 8).encode())


def test_ctrl_c_ends_a_build_and_its_work_and_saves_nothing(tmp_path):
    # The build can only begin if it releases the GIL, and only end if it is cancelled.
    os.mkfifo(pipe := tmp_path / "endless")
    main = threading.get_ident()
    with ThreadPoolExecutor(1) as pool:
        fed = pool.submit(feed_without_end, pipe, lambda: signal.pthread_kill(main, signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            locatrie.build(pipe, tmp_path / "out.ltr", memory_limit="100M")
        fed.result(PATIENCE)
    assert os.listdir(tmp_path) == ["endless"]


def test_a_signal_ends_a_build_from_an_iterator_that_runs_no_python():
    script = """if True:
        import itertools, signal, locatrie
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            locatrie.KeySet(itertools.repeat("again"))
        except KeyboardInterrupt:
            print("stopped")
    """
    assert subprocess.check_output([sys.executable, "-c", script], timeout=PATIENCE) == b"stopped\n"


def test_ctrl_c_ends_the_program(tmp_path):
    os.mkfifo(pipe := tmp_path / "silent")
    command = [sys.executable, "-m", "locatrie", "build", pipe, "-o", tmp_path / "out.ltr"]
    with subprocess.Popen(command) as program, open(pipe, "wb"):
        program.send_signal(signal.SIGINT)
        assert program.wait(PATIENCE) == -signal.SIGINT


def test_progress_rises_to_one_on_the_calling_thread():
    heard = []
    KeySet(KEYS, progress=lambda *report: heard.append((*report, threading.get_ident())))
    stages, shares, threads = zip(*heard, strict=True)
    assert (stages[0], shares[0], stages[-1], shares[-1]) == ("reading", 0, "done", 1)
    assert list(shares) == sorted(shares) and set(threads) == {threading.get_ident()}


def test_an_exception_in_the_callback_ends_the_build():
    with pytest.raises(ZeroDivisionError):
        Rows(KEYS, progress=lambda stage, share: 1 / share)
