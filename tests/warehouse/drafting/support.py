"""Drafting settings from files, and loading the files with them."""

import tomllib
from contextlib import chdir

import pandas as pd

from analysis.pipeline.plan import Plan
from tests.support import cpue, load
from warehouse.checks.raw import check_raw
from warehouse.paths import ProjectPaths

SIZE = 240


class Drafted:
    """The settings drafted from some files, and what they load. Any options follow the files' names."""

    def __init__(self, folder, *names):
        with chdir(folder):
            self.printed = cpue("project", "init", "--from", *map(str, names)).out
        root = folder / "project"
        self.text = (root / "cpue.toml").read_text(encoding="utf-8")
        self.settings = tomllib.loads(self.text)
        self.source = self.settings["source"][0]
        self.guessed = self.source.get("guessed", [])
        self.model = next(iter(self.settings.get("model", {}).values()), None)
        self.fishery = next(iter(self.settings.get("fishery", {}).values()), None)
        self.con = load(root, *self.settings["source"])
        check_raw(self.con, Plan.read(ProjectPaths.at(root)).settings)

    def values(self, column, table="effort"):
        return [
            value for (value,) in self.con.execute(f'select {column} from raw."{table}" order by record_id').fetchall()
        ]

    def caught(self, measure="catch_kg"):
        return dict(self.con.execute(f"select species, sum({measure}) from raw.catch group by 1").fetchall())

    def is_doubtful(self, key):
        return any(line.startswith(key) and "CHECK" in line for line in self.text.splitlines())


def drafted(folder, columns, *answers, name="log.csv", **options):
    pd.DataFrame(columns).to_csv(folder / name, index=False, **options)
    return Drafted(folder, name, *answers)
