"""Functions for a Runner, in a module that its workers can import."""

import os
import time
from pathlib import Path

from flint import fmpq

from feynrules.errors import Refusal
from feynrules.exact.series import gamma_series


def same(task):
    return task


def process_id(seconds):
    time.sleep(seconds)
    return os.getpid()


def logged(task):
    """An exact result, and a line in a log for each time that it is worked out."""
    log, number, seconds = task
    with open(log, "a") as file:
        print(number, os.getpid(), file=file)
    time.sleep(seconds)
    return expected(number)


def expected(number):
    return gamma_series(1, 1, 3) * fmpq(number, 7)


def read_log(log):
    """(task, process) for each start of `logged`."""
    text = Path(log).read_text() if Path(log).exists() else ""
    lines = text.split("\n")[:-1]  # another process may be in the middle of writing the last one
    return [tuple(map(int, line.split())) for line in lines]


def refuse_in_a_worker(parent):
    if os.getpid() != parent:
        raise Refusal("this is out of reach")
    time.sleep(0.05)


def die_in_a_worker(task):
    parent, number, mark = task
    if os.getpid() != parent:
        Path(mark).touch()
        os._exit(1)
    if not Path(mark).exists():
        time.sleep(0.1)
    return number


def wait_until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "the awaited state never came"
        time.sleep(0.05)
    return value


def logged_until_shared(task):
    """Slow until two processes have taken part, and while a file "hold" lies beside the log."""
    log, number = task
    slow = len({process for _, process in read_log(log)[:1500]}) < 2 or Path(log).with_name("hold").exists()
    return logged((log, number, 0.05 * slow))


def logged_and_held(task):
    """Does not end while a file "hold" lies beside the log."""
    result = logged((*task, 0))
    wait_until(lambda: not Path(task[0]).with_name("hold").exists())
    return result
