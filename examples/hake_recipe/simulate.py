"""Writes data/: the simulated extract and surveys of `cpue demo`, with nothing fitted."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from warehouse.paths import ProjectPaths
from warehouse.simulation.demo import write_demo

FILES = ("effort.txt", "catch.txt", "landing.txt", "vessel.txt", "excluded_event.txt", "soi.csv", "summer_t_*.txt")

data = Path(__file__).with_name("data")
data.mkdir(exist_ok=True)
with TemporaryDirectory() as folder:
    write_demo(ProjectPaths.at(Path(folder)))
    for pattern in FILES:
        for file in Path(folder, "data").glob(pattern):
            shutil.copy(file, data)
