"""The report is for a chair, and names no table or setting. The analyst's page has all that it leaves out."""

import ast
import json
import re
from dataclasses import replace
from functools import partial
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from analysis.drawing import Chart
from analysis.pipeline.kinds import KINDS
from analysis.report.analyst.images import Images, chart_digest
from analysis.report.confidentiality.level_series import LevelScreen
from analysis.report.statuses import REASON_IS_TECHNICAL, REASON_WITHHELD, as_reported
from analysis.words import Calendar, Wording
from cpue import Project
from tests.support import blank_figures, set_report
from warehouse.errors import CpueError
from warehouse.findings import PUBLIC, Audience, Columns, Private, Technical, caution, text_from_json, text_to_json
from warehouse.paths import PACKAGE
from warehouse.settings import Settings
from warehouse.store.results import Standing, set_status

CODE = re.compile(
    r"`|\b(?:raw|marts|results|config|staging|intermediate|meta)\.[a-z]|cpue\.toml|\[\[?[a-z]+[].]"
    r"|\bcpue (?:run|refresh|fit|report|status|query|export|accept|bridge|init|dbt)\b|\b[a-z][a-z_0-9]+ = "
)
SNAKE_CASE = re.compile(r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b")
INSTRUCTION = re.compile(
    r"(?:^|[.:;] )(?:Set|Use|Try|Add|Give|Check|Run|Load|Remove|Raise|Consider|Merge|Narrow|Correct|Put|Take) [a-z`\"]"
)


def keys_of(schema):
    if not isinstance(schema, dict):
        return set().union(*map(keys_of, schema)) if isinstance(schema, list) else set()
    return set(schema.get("properties", ())).union(*map(keys_of, schema.values()))


@pytest.fixture(scope="module")
def keys():
    return keys_of([own.model_json_schema() for own in (Settings, *(kind.settings for kind in KINDS.values()))])


def faults(text, keys):
    return [*CODE.findall(text), *INSTRUCTION.findall(text), *keys.intersection(SNAKE_CASE.findall(text))]


class Visible(HTMLParser):
    """Each run of text on a page, outside its provenance."""

    def __init__(self, path):
        super().__init__()
        self.texts, self._hidden_by = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        if (self._hidden_by and tag == self._hidden_by[0]) or (
            not self._hidden_by and (tag == "style" or ("id", "provenance") in attrs)
        ):
            self._hidden_by.append(tag)

    def handle_endtag(self, tag):
        if self._hidden_by and tag == self._hidden_by[0]:
            self._hidden_by.pop()

    def handle_data(self, data):
        if not self._hidden_by and data.strip():
            self.texts.append(data.strip())


@pytest.fixture(params=["small", "demo"])
def either(request):
    return request.getfixturevalue(request.param)


def test_the_scan_finds_each_kind_of_fault(keys):
    bad = ("See raw.rejected.", "Set it.", "its `per`", "in cpue.toml", "cpue run", "folds = 3", "no top_species")
    assert all(faults(text, keys) for text in bad)
    assert not faults("Fewer than 30 records in 1991 (p = 0.02), by the results. Fitted with cpue 1.0.", keys)


def test_a_report_names_no_table_or_setting_and_gives_no_instruction(either, keys):
    texts = Visible(either / "output" / "report.html").texts
    assert len(texts) > 200
    assert {text: found for text in texts if (found := faults(text, keys))} == {}


def test_a_report_that_names_vessels_gives_no_instruction_and_the_analyst_has_the_whole_error(project, keys):
    error = "No record of Kea is left. Set `years` in cpue.toml."
    (project / "cpue.toml").unlink()
    with duckdb.connect(project / "warehouse.duckdb") as con:
        set_report(con, confidential=False)
        set_status(con, "fixed", "model", "failed", error)
    with blank_figures():
        texts = Visible(Project(project).report()).texts
    assert {text: found for text in texts if (found := faults(text, keys))} == {}
    assert "No record of Kea is left." in " ".join(texts)
    assert error in " ".join(Visible(project / "confidential" / "analyst.html").texts[:12])


def test_public_messages_are_plain(either, keys):
    messages = Project(either).query("select distinct public_message from results.finding").public_message
    assert {text: found for text in messages if (found := faults(text, keys))} == {}


MAKERS = {"serious", "caution", "note", "Finding", "Check", "Variant"}
# Where a maker's arguments stop being words for everyone. Its first is a code.
REMEDY_AT = {"Finding": 3, "Check": 4, "Variant": 4}


def public_strings(node, assigned):
    """The strings that an argument can put in a public message, following names that are assigned in its function."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value:
        yield node.value
    elif isinstance(node, ast.Name):
        for value in assigned.get(node.id, ()):
            yield from public_strings(value, assigned | {node.id: ()})
    elif isinstance(node, ast.Call):
        name = getattr(node.func, "id", "")
        for argument in (
            node.args[1:] if name in ("Private", "Technical") else node.args * (name in ("listed", "tuple"))
        ):
            yield from public_strings(argument, assigned)
    elif isinstance(node, ast.Tuple | ast.List | ast.Starred | ast.IfExp | ast.BinOp | ast.ListComp):
        for child in ast.iter_child_nodes(node):
            yield from public_strings(child, assigned)


def public_wording(path):
    for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if not isinstance(function, ast.FunctionDef):
            continue
        assigned = {}
        for node in ast.walk(function):
            if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign):
                assigned.setdefault(ast.unparse(getattr(node, "target", None) or node.targets[0]), []).append(
                    node.value
                )
        for call in ast.walk(function):
            if isinstance(call, ast.Call) and (maker := getattr(call.func, "id", "")) in MAKERS:
                end = 7 if (maker, path.parent.name) == ("Check", "state_space") else REMEDY_AT.get(maker)
                causes = call.args[5:6] * (maker == "Variant") + [
                    own.value for own in call.keywords if own.arg == "cause"
                ]
                for argument in (*call.args[1:end], *causes):
                    yield from public_strings(argument, assigned)


def test_the_public_wording_of_every_finding_in_the_source_is_plain():
    """Those of exports are only printed, so have no public."""
    paths = [path for part in ("analysis", "warehouse") for path in (PACKAGE.parent / part).rglob("*.py")]
    paths = [path for path in paths if path.parent.name != "export" and "findings import" in path.read_text("utf-8")]
    texts = {text for path in paths for text in public_wording(path)}
    assert len(texts) > 300
    assert {text for text in texts if CODE.search(text) or SNAKE_CASE.search(text) or INSTRUCTION.search(text)} == set()


def test_each_audience_has_its_own_words():
    text = Columns(["bottom_depth_m"]), " is odd in ", Private("a.csv", "a file"), Technical(": see raw.rejected"), "."
    finding = caution("odd", *text, Private(" Set `x`.", is_technical=True), remedy="Check it.")
    finding = replace(finding, text=text_from_json(text_to_json(finding.text)))
    assert finding.sentence() == "bottom_depth_m is odd in a.csv: see raw.rejected. Set `x`. Check it."
    assert finding.sentence(Wording()) == "bottom depth is odd in a.csv."
    assert finding.sentence(PUBLIC) == "bottom depth is odd in a file."
    carried = finding.fixed_for(Audience(is_public=True))
    assert carried.message() == "bottom_depth_m is odd in a file: see raw.rejected."
    assert carried.message(Wording()) == finding.message(PUBLIC)


@pytest.mark.parametrize(
    ("kind", "is_confidential", "error", "reported"),
    [
        ("model", True, "Kea caught nothing. Leave it out.", REASON_WITHHELD),
        ("model", False, "Kea caught nothing. Leave it out.", "Kea caught nothing."),
        ("model", False, "No record is left: speed_kn is missing. Map it.", "No record is left."),
        ("production", True, "use_cvs names no index. Correct it.", REASON_IS_TECHNICAL),
        ("comparison", True, "It has none in marts.series.", REASON_IS_TECHNICAL),
    ],
)
def test_a_report_gives_the_cause_of_a_failure_only_if_it_is_plain(kind, is_confidential, error, reported):
    standing = Standing(kind, "failed", error, None, None)
    assert as_reported(standing, None, is_confidential, LevelScreen()).message == reported


def test_the_analysts_page_has_every_finding_and_remedy_and_the_key(either):
    project, page = Project(either), either / "confidential" / "analyst.html"
    texts = Visible(page).texts
    assert texts[0].startswith("Confidential")
    assert texts[1].startswith("CONFIDENTIAL")
    findings = project.query("select kind, message, remedy from results.finding")
    assert {text.strip() for text in findings.stack().dropna()} <= set(texts)
    labels = project.query("select vessel_label, vessel_id from marts.vessel_label")
    assert set(labels.itertuples(index=False, name=None)) <= set(pairwise(texts))
    models = project.query("select analysis from results.analysis_status where kind = 'model'").analysis
    assert texts.count("results.cpue_index") == texts.count("results.model_check") == len(models)


def test_the_analysts_page_has_every_figure(small):
    figures = sum(len(Project(small).result(name).figures) for name in ("stepwise", "fixed"))
    assert (small / "confidential" / "analyst.html").read_text(encoding="utf-8").count("<figure>") == figures


def test_nothing_in_the_output_leads_to_the_analysts_page(small):
    assert "analyst.html" not in (small / "output" / "report.html").read_text(encoding="utf-8")
    assert not [path for path in (small / "output").rglob("*") if "analyst" in path.name]
    assert "analyst.*" in (small / "confidential" / ".gitignore").read_text(encoding="utf-8").split()


def test_the_page_is_one_of_a_runs_outputs(project):
    noted = json.loads(Project(project).query("select value from meta.state where name = 'run'").value[0])
    assert "../confidential/analyst.html" in noted["outputs"]


def test_a_page_that_is_held_open_is_named(project, monkeypatch):
    move = Path.replace

    def refusing(path, target):
        if Path(target).name == "analyst.html":
            raise PermissionError
        return move(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(CpueError, match=r"analyst\.html cannot be replaced"):
        Project(project).report()


def chart_of(*values):
    return Chart("name", "A caption.", partial(print, pd.DataFrame({"year": [1990, 1991], "value": values})))


def test_charts_share_a_digest_only_if_they_draw_the_same():
    chart = chart_of(1.0, 2.0)
    assert chart_digest(chart) == chart_digest(replace(chart_of(1.0, 2.0), name="other", caption=""))
    others = chart_of(1.0, 2.0001), chart_of(2.0, 1.0), replace(chart, size=(1, 1))
    assert len(set(map(chart_digest, (chart, *others, replace(chart, calendar=Calendar(10, True)))))) == 5


def test_only_new_figures_are_drawn_and_old_ones_are_removed(tmp_path):
    def drawn(**charts):
        images = Images(tmp_path, charts, {tmp_path / "of_report" / "a.png": chart_of(1.0, 1.0)})
        jobs = images.jobs()
        for path, _ in jobs:
            path.write_bytes(b"image")
        images.keep()
        return len(jobs)

    assert drawn(same=chart_of(1.0, 1.0), own=chart_of(1.0, 2.0)) == 1
    assert drawn(same=chart_of(1.0, 1.0), own=chart_of(1.0, 2.0)) == 0
    assert drawn(own=chart_of(1.0, 3.0)) == 1
    assert len(list(tmp_path.iterdir())) == 1
