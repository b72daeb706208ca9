"""A real scheduler and real workers on the loopback interface, each in a process and a folder of its own."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import run_tasks
from run_tasks import expected, logged, read_log, wait_until

from feyngraph import InputError, Refusal, evaluate, renormalize
from feyngraph.workers import cluster
from feyngraph.workers.runner import Runner

pytestmark = pytest.mark.slow


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self.start(
            "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, role, *arguments):
        own = self.folder / f"{role}{len(self.processes)}"
        own.mkdir()
        paths = os.pathsep.join([str(Path(run_tasks.__file__).parent), *sys.path])
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard", *arguments]
        environment = os.environ | {"PYTHONPATH": paths, "XDG_CACHE_HOME": str(own), "TMPDIR": str(own)}
        self.processes.append(subprocess.Popen(command, cwd=own, env=environment, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path):
    started = Dask(tmp_path)
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


def test_a_worker_killed_in_mid_run_changes_no_result(dask, tmp_path):
    workers = [dask.worker(), dask.worker()]
    log, hold = tmp_path / "log", tmp_path / "hold"
    hold.touch()
    with Runner(scheduler=dask.address, cache=False) as runner, ThreadPoolExecutor(1) as pool:
        results = pool.submit(runner.map, run_tasks.logged_and_held, [(str(log), n) for n in range(60)])
        try:
            wait_until(lambda: {process for _, process in read_log(log)} == {worker.pid for worker in workers})
            workers[0].kill()  # both are inside a task now
        finally:
            hold.unlink()
        assert results.result(timeout=200) == list(map(expected, range(60)))
    assert len(read_log(log)) == 61


def test_a_calculation_gives_the_same_exact_result_when_a_worker_is_killed(dask, monkeypatch):
    workers = [dask.worker(), dask.worker()]
    with Runner(scheduler=dask.address, cache=False) as runner:
        wait_until(lambda: len(set(runner.map(run_tasks.process_id, [0.05] * 8))) == 2)
    local = renormalize("qcd", 2, jobs=1, cache=False)
    finish = cluster.Schedule.finish
    monkeypatch.setattr(cluster.Schedule, "finish", lambda *arguments: (workers[0].kill(), finish(*arguments)))
    remote = renormalize("qcd", 2, scheduler=dask.address, cache=False)
    assert (remote.Z, remote.beta) == (local.Z, local.beta)
    assert workers[0].wait(timeout=10) != 0
    assert not list(dask.folder.glob("worker*/feyngraph"))


def test_results_are_cached_here_and_failures_are_explained(dask, tmp_path, monkeypatch):
    log = tmp_path / "log"
    tasks = [(str(log), n, 0) for n in range(5)]
    with Runner(scheduler=dask.address) as runner:
        with monkeypatch.context() as patch, pytest.raises(Refusal, match="has had no worker"):
            patch.setattr(cluster, "NO_WORKER_SECONDS", 1)
            runner.map(logged, tasks)
        dask.worker()
        assert runner.map(logged, tasks) == runner.map(logged, tasks) == list(map(expected, range(5)))
        assert len(read_log(log)) == 5
        with pytest.raises(Refusal, match="out of reach"):
            runner.map(run_tasks.refuse_in_a_worker, [os.getpid()])
        with monkeypatch.context() as patch, pytest.raises(Refusal, match="another version of feyngraph"):
            patch.setattr(cluster, "CODE_VERSION", "another")
            runner.map(run_tasks.same, [1])
        dask.scheduler.kill()
        with pytest.raises(Refusal, match=r"connection to the cluster .* was lost"):
            runner.map(run_tasks.same, [2])


def test_an_address_without_a_scheduler_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as unused, pytest.raises(InputError, match="no Dask scheduler answers"):
        unused.bind(("127.0.0.1", 0))
        evaluate("qcd", "gluon gluon", 1, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


_HELD_RUN = """
import sys, run_tasks
from feyngraph import Refusal
from feyngraph.workers.runner import Runner
try:
    with Runner(scheduler=sys.argv[1], cache=False) as runner:
        runner.map(run_tasks.logged_and_held, [(sys.argv[2], n) for n in range(60)])
except Refusal as refusal:
    print(refusal)
"""


@pytest.mark.parametrize("end", ["kill", "terminate"])
def test_a_scheduler_lost_in_mid_run_gives_one_sentence_and_no_traceback(dask, tmp_path, end):
    dask.worker()
    log = tmp_path / "log"
    (tmp_path / "hold").touch()
    paths = os.pathsep.join([str(Path(run_tasks.__file__).parent), *sys.path])
    command = [sys.executable, "-c", _HELD_RUN, dask.address, log]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    dask.processes.append(run := subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths}, text=True, **pipes))
    wait_until(lambda: read_log(log))
    getattr(dask.scheduler, end)()
    assert run.communicate(timeout=100) == (f"the connection to the cluster at {dask.address} was lost\n", "")
