import os
import time

import pytest

from analysis.report import workers
from analysis.report.workers import Workers


def sign(path):
    """The parent's first job waits until a worker has taken one, so that both are seen to work."""
    parent = int(path.parent.name)
    (path.parent / f"by_{os.getpid()}").touch()
    deadline = time.monotonic() + 120
    while len(list(path.parent.glob("by_*"))) < 2 and time.monotonic() < deadline:
        time.sleep(0.05)
    if path.name.startswith("fatal") and os.getpid() != parent:
        os._exit(1)
    with path.open("a") as file:
        file.write("x")


@pytest.mark.parametrize("kind", ["plain", "fatal"])
def test_each_job_is_done_once_even_if_a_worker_dies(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(workers, "JOBS_A_WORKER", 6)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    folder, counts = tmp_path / str(os.getpid()), []
    folder.mkdir()
    jobs = [folder / f"{kind}_{i}" for i in range(6)]
    with Workers() as pool:
        pool.share(sign, jobs, counts.append)
    assert [job.read_text() for job in jobs] == ["x"] * 6
    assert counts == [1, 2, 3, 4, 5, 6]
    assert len(list(folder.glob("by_*"))) == 2
