"""Figures are drawn in other processes only for the command line, and those end when it does."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from analysis.drawing import Chart
from analysis.report import figures
from analysis.report.parallel import do_jobs
from tests.support import ROOT
from warehouse.errors import CpueError

SCRIPT = """
import os, signal, sys, time
from pathlib import Path
from analysis.report.parallel import do_jobs

def work(folder):
    (folder / str(os.getpid())).touch()
    time.sleep(0.2)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    try:
        do_jobs(work, [Path(sys.argv[1])] * 5000, 2, lambda done: None)
    except KeyboardInterrupt:
        sys.exit(130)
"""


@pytest.mark.parametrize("processes", [0, 2])
def test_each_job_is_done_once(tmp_path, processes):
    jobs, counts = [tmp_path / str(number) for number in range(6)], []
    do_jobs(Path.mkdir, jobs, processes, counts.append)  # which would raise the second time
    assert sorted(tmp_path.iterdir()) == jobs
    assert counts == [1, 2, 3, 4, 5, 6]


def test_a_jobs_error_reaches_the_caller(tmp_path):
    with pytest.raises(FileExistsError):
        do_jobs(Path.mkdir, [tmp_path], 2, print)


def test_a_worker_that_dies_is_reported_in_words():
    with pytest.raises(CpueError, match="ended abruptly"):
        do_jobs(os._exit, [1], 2, print)


@pytest.mark.parametrize(("in_parallel", "count", "expected"), [(False, 40, 0), (True, 15, 1), (True, 40, 4)])
def test_processes_are_started_only_when_allowed_and_worthwhile(tmp_path, monkeypatch, in_parallel, count, expected):
    asked = []
    monkeypatch.setattr(os, "cpu_count", lambda: 4)
    monkeypatch.setattr(figures, "FIGURES_PER_PROCESS", 8)
    monkeypatch.setattr(figures, "do_jobs", lambda work, jobs, processes, progress: asked.append(processes))
    figures.save_charts([(tmp_path, Chart("name", "", print))] * count, in_parallel)
    assert asked == [expected]


@pytest.fixture
def working(tmp_path):
    """A parent process, and the ids of its two workers, once both have started. All three share one pipe for errors."""
    script, folder = tmp_path / "script.py", tmp_path / "workers"
    script.write_text(SCRIPT, encoding="utf-8")
    folder.mkdir()
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, script, folder], env=environment, stderr=subprocess.PIPE) as parent:
        try:
            deadline = time.monotonic() + 120
            while len(list(folder.iterdir())) < 2:
                assert time.monotonic() < deadline
                time.sleep(0.05)
            yield parent, [int(path.name) for path in folder.iterdir()]
        finally:
            parent.kill()


def test_workers_do_not_outlive_a_killed_parent(working):
    parent, _ = working
    parent.kill()
    _, errors = parent.communicate(timeout=60)  # the pipe stays open while any worker lives
    assert b"Traceback" not in errors


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to a single process")
def test_ctrl_c_stops_the_work_and_prints_nothing(working):
    parent, workers = working
    for process in (*workers, parent.pid):  # as a terminal does
        os.kill(process, signal.SIGINT)
    _, errors = parent.communicate(timeout=120)
    assert (parent.returncode, errors) == (130, b"")
