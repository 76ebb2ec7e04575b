"""The settings and code in the guides to choosing a model and to coming from R."""

import re
import shutil
import subprocess
import tomllib

import pandas as pd
import pytest

from analysis.pipeline.plan import Plan
from analysis.standardisation.settings import Model
from analysis.trust.checks import CHECKS
from tests.support import ROOT, rows
from tests.test_docs import blocks, read
from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths
from warehouse.settings.fishery import Fishery

DEMO = (ROOT / "warehouse/simulation/demo.toml").read_text(encoding="utf-8")
SECTIONS = {
    "model": '[model.shown]\nfishery = "shown"',
    "fishery": '[fishery.shown]\nspecies = "HAK"',
    "production": '[production.stock]\nmethod = "state-space"\nstock = "HAK4"\nindex = "summer"',
}


def settings_in_tables(page):
    """The `key = value` lines of each cell that is under the heading Settings or Try."""
    for table in re.findall(r"(?:^\|.*\n)+", read(page), re.MULTILINE):
        header, _, *body = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)] for line in table.splitlines())
        for row in body:
            for heading, cell in zip(header, row, strict=True):
                if heading in ("Settings", "Try") and (lines := re.findall(r"`([\w.]+ = [^`]+)`", cell)):
                    yield lines


def in_sections(lines):
    sections = dict(SECTIONS)
    for line in lines:
        (key,) = tomllib.loads(line)
        kind = "model" if key in Model.model_fields else "fishery" if key in Fishery.model_fields else "production"
        if key == "species":
            sections["fishery"] = f"[fishery.shown]\n{line}"
        else:
            sections[kind] += f"\n{line}"
    return "\n".join(sections.values())


def check_beside_the_demo(text, folder):
    """As a command checks cpue.toml before it loads anything: its keys, values, terms and columns."""
    for name in ("vertices.csv", "triangles.csv"):
        (folder / name).touch()
    (folder / "cpue.toml").write_text(f"{DEMO}\n{text}", encoding="utf-8")
    Plan.read(ProjectPaths.at(folder))


@pytest.mark.parametrize("page", ["choosing-a-model.md", "from-r.md"])
def test_the_settings_in_tables_are_valid(page, tmp_path):
    cells = list(settings_in_tables(page))
    assert len(cells) > 20
    for lines in cells:
        check_beside_the_demo(in_sections(lines), tmp_path)


@pytest.mark.parametrize("page", ["choosing-a-model.md", "methods/spatial.md", "methods/surveys.md"])
def test_whole_sections_are_valid(page, tmp_path):
    for text in blocks(page, "toml"):
        check_beside_the_demo(text, tmp_path)


@pytest.mark.parametrize("line", ['terms = ["misspelt"]', "misspelt = 1", "core = { misspelt = 1 }"])
def test_a_wrong_setting_would_be_noticed(line, tmp_path):
    with pytest.raises(SettingsError, match="misspelt"):
        check_beside_the_demo(in_sections([line]), tmp_path)


def test_every_check_has_advice(demo):
    names = {*CHECKS, *(name for (name,) in rows(demo, "select check_name from results.model_check"))}
    assert {name for name in names if f"`{name}`" not in read("choosing-a-model.md")} == set()


def test_the_comparison_of_families_runs(demo, tmp_path, monkeypatch):
    (tmp_path / "demo").mkdir()
    for name in ("cpue.toml", "warehouse.duckdb"):
        shutil.copy(demo / name, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    (code,), names = blocks("choosing-a-model.md", "python"), {}
    exec(code, names)
    assert names["indices"].shape == (20, 3)
    assert (names["indices"].iloc[-1] < names["indices"].iloc[0] / 2).all()


@pytest.fixture
def stored_index():
    results = pd.read_csv(ROOT / "tests/against_r/results.csv")
    return results.query("model == 'lognormal' and quantity == 'index'").value.tolist()


def test_the_python_example_gives_the_index_that_r_did(stored_index, monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,), names = blocks("from-r.md", "python"), {}
    exec(code, names)
    assert names["fit"].index.value.tolist() == pytest.approx(stored_index, rel=1e-8)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_so_does_the_r_example(stored_index):
    code = blocks("from-r.md", "r")[0]
    done = subprocess.run(["Rscript", "-"], input=code, cwd=ROOT, capture_output=True, text=True, check=True)
    assert [float(value) for value in done.stdout.split()] == pytest.approx(stored_index, rel=1e-6)
