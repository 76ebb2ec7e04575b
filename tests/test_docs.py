"""The manual's commands and code run, what it prints is what they print, and its reference is up to date."""

import argparse
import re
import runpy
import shlex
import shutil
import tomllib
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.standardisation.settings import Model
from analysis.trust.checks import CHECKS
from cpue.cli import parser
from tests.support import ROOT, append, blank_figures, copy_of, cpue, frame, rows
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings, read_settings
from warehouse.simulation.demo import AREAS
from warehouse.simulation.fleet import simulate_fleet

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def read(page):
    return (DOCS / page).read_text(encoding="utf-8")


def blocks(page, language):
    found = [text for kind, text in FENCE.findall(read(page)) if kind == language]
    assert found
    return found


def commands(script):
    """Each command's words. A line that starts with a space continues the one above."""
    return [shlex.split(line, comments=True) for line in re.split(r"\n(?! )", script.strip())]


def run(words, folder, with_messages=False):
    """A `cpue` command, as if typed in `folder`."""
    assert words[0] == "cpue"
    project = words[words.index("--project") + 1] if "--project" in words else "."
    with chdir(folder):
        outcome = cpue(project, *words[1:])
    return outcome.out + outcome.err * with_messages


def apply(diff, path):
    """Each change starts with a line of the file, less its comment, which is either removed or added after."""
    lines = path.read_text(encoding="utf-8").splitlines()
    for change in diff.strip("\n").split("\n\n"):
        first, *added = change.splitlines()
        place = [line.partition("#")[0].strip() for line in lines].index(first[1:])
        kept = [] if first.startswith("-") else [lines[place]]
        lines[place : place + 1] = [*kept, *(line.removeprefix("+") for line in added)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def follow(page, folder, printed):
    """A page, block by block, starting in `folder`. What each shell block printed is kept, by its place on the page."""
    for place, (kind, text) in enumerate(FENCE.findall(read(page))):
        if kind == "toml":
            shutil.copy(folder / "cpue.toml", printed / "first.toml")
            append(folder / "cpue.toml", f"\n{text}")
        elif kind == "diff":
            apply(text, folder / "cpue.toml")
        for words in commands(text) if kind == "sh" else ():
            if words[0] == "mkdir":
                (folder / words[1]).mkdir()
            elif words[0] == "cp":
                shutil.copy(ROOT / words[1].removeprefix("../"), folder / words[2])
            elif words[0] == "cd":
                folder /= words[1]
            else:
                append(printed / f"{place}.txt", run(words, folder, with_messages=True))


def assert_prints_what_it_shows(page, printed):
    shown = [(place, text) for place, (kind, text) in enumerate(FENCE.findall(read(page))) if kind == "text"]
    assert len(shown) > 2
    for place, text in shown:
        command = max(int(path.stem) for path in printed.glob("*.txt") if int(path.stem) < place)
        assert text in (printed / f"{command}.txt").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def tutorial(built):
    with blank_figures():
        return built("tutorial", lambda home: follow("tutorial.md", home, home))


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(tutorial):
    assert_prints_what_it_shows("tutorial.md", tutorial)
    assert (tutorial / "hake/logbook.csv").read_text(encoding="utf-8").startswith(blocks("tutorial.md", "csv")[0])
    assert (tutorial / "hake/output/exports/hake_cpue_casal2.csl2").is_file()


@pytest.mark.slow
def test_the_second_year_prints_what_it_shows(tutorial, tmp_path):
    project = copy_of(tutorial / "hake", tmp_path)
    with blank_figures():
        follow("second-year.md", project, tmp_path)
    assert_prints_what_it_shows("second-year.md", tmp_path)
    report = (project / "output/report.html").read_text(encoding="utf-8")
    ((label,),) = rows(project, "select vessel_label from marts.vessel_label where vessel_id = '3036'")
    assert re.search(rf"Revised records.*?The vessel is {label}\. They are in File 1\.", report)
    assert not re.search(r"(?<![\w+/])3036(?![\w+/])|logbook\.csv", report)


@pytest.mark.slow
def test_the_readme_takes_a_logbook_to_an_export(tutorial, tmp_path):
    init, *rest = commands(blocks(ROOT / "README.md", "sh")[1])
    shutil.copy(ROOT / "examples/tutorial/logbook.csv", tmp_path)
    run(init, tmp_path)
    assert "hake_cpue" in tomllib.loads((tmp_path / "hake/cpue.toml").read_text(encoding="utf-8"))["model"]
    # The tutorial's project stands in for the reader's edits.
    shutil.copytree(tutorial / "hake", tmp_path / "hake", dirs_exist_ok=True)
    shutil.copy(tutorial / "first.toml", tmp_path / "hake/cpue.toml")
    with blank_figures():
        *_, export = [run(words, tmp_path) for words in rest]
    assert [line.split()[0] for line in export.splitlines()[1:]] == [*map(str, range(1990, 1998)), "-9999"]


@pytest.mark.slow
def test_the_python_guide_runs(demo, tmp_path, monkeypatch, capsys):
    shutil.copytree(demo, tmp_path / "demo", ignore=shutil.ignore_patterns("output", ".cpue"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in blocks("python.md", "python"):
        exec(code, names)
    assert sorted(names["stored"].value) == pytest.approx(sorted(names["fit"].index.value))
    assert len(names["by_depth"].query("lower_95 < value < upper_95")) == 3
    assert names["shape"].estimates["shape"].item() == pytest.approx(0.5, abs=0.2)
    assert "Did you mean 'vessel_id'?" in capsys.readouterr().out
    assert Path("index.png").is_file()
    assert all(f"cpue.{name}(" in read("python.md") for name in analysis.__all__)


def test_the_guides_commands_and_queries_run_on_the_demo(demo, tmp_path):
    project = copy_of(demo, tmp_path)
    for script in (*blocks("exports.md", "sh"), *blocks("data-managers.md", "sh")):
        for words in commands(script):
            assert run(words, project) or words == ["cpue", "refresh"]
    # Those with Jinja are dbt's files, which test_own_project.py builds.
    for sql in (sql for sql in blocks("data-managers.md", "sql") if "{{" not in sql):
        assert rows(project, sql)


@pytest.mark.parametrize("page", ["files.md", "formats.md", "report.md", "confidentiality.md", "reference/grooming.md"])
def test_settings_shown_are_valid(page, tmp_path):
    for text in blocks(page, "toml"):
        (tmp_path / "cpue.toml").write_text(text, encoding="utf-8")
        assert read_settings(ProjectPaths.at(tmp_path), {"model": Model})[0] != Settings()


@pytest.fixture(scope="module")
def published(built):
    """The examples that follow a paper, as one project, so that dbt starts once."""

    def make(folder):
        for name in ("scampi", "bay_of_plenty", "hake_indices", "hake_recipe"):
            example = ROOT / "examples" / name
            for file in (*example.glob("*.csv"), *example.glob("*.py")):
                shutil.copy(file, folder)
            append(folder / "cpue.toml", (example / "cpue.toml").read_text(encoding="utf-8"))
        runpy.run_path(str(folder / "simulate.py"))
        with blank_figures():
            cpue(folder, "run")

    return built("published", make)


@pytest.mark.slow
def test_the_published_examples_run(published):
    assert rows(published, "select count(*) from results.production_estimate where b0_t > 0") == [(5,)]
    assert rows(published, "select year from results.extreme_year where direction = 'low'") == [(1985,)]


@pytest.mark.slow
def test_the_printed_hake_indices_are_compared(published):
    printed = pd.read_csv(ROOT / "examples/hake_indices/printed_indices.csv")
    # The paper scales each to a geometric mean of 1, and its intervals are even in logs. A slip in typing would show.
    logs = np.log(printed.set_index(["series", "year"]))
    assert logs.value.groupby("series").mean().abs().max() < 0.004
    rounding = 0.005 / np.exp(logs)
    off_centre = (logs.value - (logs.lower_95 + logs.upper_95) / 2).abs()
    assert (off_centre < rounding.value + (rounding.lower_95 + rounding.upper_95) / 2).all()
    fits = frame(published, "from results.shape_estimate where cpue_series like 'printed%'").set_index("analysis")
    values = logs.reset_index().pivot(index="year", columns="series", values="value")
    assert len(fits) == 6
    for fit in fits.itertuples():
        assert fit.correlation == pytest.approx(values[fit.cpue_series].corr(values[fit.reference_series]))
    assert (fits.correlation.filter(like="models_") > 0.85).tolist() == [True] * 3  # which the paper calls similar
    assert fits.correlation["area_404_and_the_rest"] < 0.5


@pytest.mark.slow
def test_the_hake_recipe_follows_the_simulated_abundance(published):
    truth = np.log(simulate_fleet(24_000, areas=AREAS).abundance.HAK)
    indices = frame(published, "from results.cpue_index").pivot(
        index="fishing_year", columns="analysis", values="value"
    )
    assert indices.shape == (12, 5)
    errors = np.log(indices).sub(truth[indices.index], axis="index").std()
    assert (errors < np.where(errors.index.str.startswith("area_404"), 0.15, 0.08)).all(), errors
    paired = "select count(*) from marts.paired_index where reference_series = 'summer:spawning'"
    assert rows(published, paired) == [(2 * 12,)]
    figures = {path.stem for path in (published / "output/figures").iterdir()}
    assert figures >= {"outside_404_mixed_random_effects", "survey_summer_subset_biomass"}
    tables = {path.stem for path in (published / "output/tables").iterdir()}
    assert tables >= {"fishery_outside_404_crowding", "fishery_area_404_total"}


def test_the_longline_guide_shows_its_examples_settings():
    settings = (ROOT / "examples/longline/cpue.toml").read_text(encoding="utf-8")
    assert [text for text in blocks("longline.md", "toml") if text not in settings] == []


@pytest.mark.slow
def test_the_longline_guide_runs(tmp_path):
    project = shutil.copytree(ROOT / "examples/longline", tmp_path / "examples/longline")
    with blank_figures():
        _, steps, index, _, export = [
            run(words, tmp_path) for script in blocks("longline.md", "sh") for words in commands(script)
        ]
    assert "3779" in steps
    assert len(index.splitlines()) == 2 + 3 * 8 * 4
    assert "2011 2.5 1 " in export
    declines = dict(
        rows(project, "select analysis, 1 - relative_value from results.cpue_index where fishing_year = 2018")
    )
    assert declines["equal_cells"] == pytest.approx(declines["base"], abs=0.03)
    assert declines["without_vessels"] < declines["base"] / 2
    assert rows(project, "select count(distinct checksum) from results.predictive_score") == [(1,)]


def test_the_reference_is_up_to_date():
    for path, text in runpy.run_path(str(DOCS / "generate.py"))["pages"]().items():
        assert read(path) == text, "Run: python docs/generate.py"


def test_every_setting_has_a_real_type():
    generate = runpy.run_path(str(DOCS / "generate.py"))
    for page, pattern in (("settings", r"`\w+`"), ("grooming", r"`\w+` \| `\w+`")):
        row = rf"^\| {pattern} \| ([^|]+) \|[^|]*\|[^|]*\|$"
        types = re.findall(row, "\n".join(generate[page]()), re.MULTILINE)
        assert len(types) > 15
        assert [words for words in types if re.search(r"(?i)\b(any|object)\b", words)] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in read(ROOT / "README.md")] == []


@pytest.mark.parametrize("page", [ROOT / "CONTRIBUTING.md", DOCS / "architecture.md"], ids=lambda page: page.name)
def test_the_files_that_are_named_for_contributors_exist(page):
    tops = ("analysis", "warehouse", "cpue", "dbt_project", "sql", "tests", "docs", "benchmarks", "examples", "tools")
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for top in tops for path in (ROOT / top, *(ROOT / top).rglob("*"))]
    named = re.findall(r"`([\w/]+(?:/|\.py|\.sql|\.yml|\.R))`", read(page))
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name.rstrip('/')}") for path in paths)] == []


def test_the_architecture_page_has_every_package():
    packages = [path.parent.name for top in ("analysis", "warehouse") for path in (ROOT / top).glob("*/__init__.py")]
    assert [name for name in packages if f"{name}/" not in read("architecture.md")] == []


def test_the_reference_has_every_curated_table(demo):
    tables = rows(demo, "select table_schema || '.' || table_name from information_schema.tables")
    curated = {name for (name,) in tables if name.startswith(("raw.", "marts.", "results."))}
    assert curated == set(re.findall(r"`((?:raw|marts|results)\.\w+)`", read("reference/tables.md")))


def test_every_command_and_option_is_documented():
    (choices,) = (action.choices for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    page = read("commands.md")
    assert set(re.findall(r"^\| `cpue (\w+)", page, re.MULTILINE)) == set(choices)
    options = {option for command in choices.values() for option in re.findall(r"--[a-z-]+", command.format_help())}
    assert set(re.findall(r"--[a-z][a-z-]+", page)) == {*options, "--version"}


def test_every_saved_query_and_trust_check_is_documented():
    assert all(f"`{query.stem}`" in read("data-managers.md") for query in (ROOT / "sql").glob("*.sql"))
    stated = dict(re.findall(r"^\| `(\w+)` \|.*\| (at (?:least|most) \S+) \|$", read("report.md"), re.MULTILINE))
    words = {"minimum": "at least", "maximum": "at most"}
    limits = {name: check.limit for name, check in CHECKS.items()}
    assert stated == {name: f"{words[own.limit_is]} {own.limit:{own.style}}" for name, own in limits.items()}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
