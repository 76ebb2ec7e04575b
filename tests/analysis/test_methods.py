"""The methods section says what the stored fits did."""

import json
import re
import shutil
from dataclasses import replace
from pkgutil import resolve_name

import duckdb
import grimp
import numpy as np
import pandas as pd
import pytest

from analysis import fit_production, standardise
from analysis.document import Text
from analysis.kind import Kind
from analysis.pipeline.kinds import KINDS, RUNNERS
from analysis.production.methods import production
from analysis.prose import Fitted
from analysis.report.appendix import split
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.methods.references import WORKS, references
from analysis.report.sections.methods.section import methods
from analysis.standardisation.methods.general import standardisation
from tests.analysis.production.test_production import BASELINE, CATCH, INDEX
from tests.support import edit, rows
from warehouse.build.config_tables import FISHERY, RULE, SUBAREA, config_rows, write_config
from warehouse.settings import Settings
from warehouse.settings.section import validated
from warehouse.store.results import set_status, write_results


def words(node):
    if node["is"] == "section":
        return "\n".join([node["title"], *map(words, node["children"])])
    lines = node.get("entries") or [" | ".join(row) for row in node.get("rows", ())] or [node.get("text", "")]
    return "\n".join(lines)


def methods_of(con, is_confidential=True):
    contents = Contents(con)
    body, detail = split([methods(contents.reader, contents.analyses, contents.calendars, is_confidential)])
    return "\n".join(words(Page().node(section)) for section in (*detail, *body))


def described(describe, fit):
    fitted = Fitted("it", fit._options, fit._frames, set(fit.findings.kind))
    return "\n".join(words(Page().node(block)) for block in describe([fitted]))


@pytest.fixture
def con(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        yield con


def test_it_follows_the_stored_fits_and_not_todays_settings(project):
    edit(project / "cpue.toml", 'per = "duration_h"', 'family = "gamma"')
    edit(project / "cpue.toml", "catch_share = 0.8", "catch_share = 0.6")
    with duckdb.connect(project / "warehouse.duckdb") as con:
        text = methods_of(con)
    ((used,),) = rows(project, "select records from results.model_summary where analysis = 'fixed'")
    ((core, vessels),) = rows(
        project,
        "select count(distinct vessel_id) filter (is_core), count(distinct vessel_id) from marts.fishery_effort "
        "where fishery = 'hake'",
    )
    assert f"A lognormal model was fitted to {used:,} records of the ling fishery, in 5 years" in text
    assert "the log of the catch (kg) per hour" in text
    assert "together took 80% of the total, and had fished in at least 3 consecutive years" in text
    assert f"The core fleet was {core} of {vessels} vessels" in text
    assert "chose from vessel, month, skipper and bottom depth (quadratic)" in text
    assert "No grooming rule was applied" in text
    assert not re.search("gamma|60%|Tweedie|random terms|Matérn|Harley|Out of date", text)


def test_it_says_what_it_cannot_vouch_for(con):
    write_results(con, "mine", fit_production(CATCH, INDEX, **BASELINE).to_results())
    set_status(con, "fixed", "model", "stale", "Its data have changed.")
    set_status(con, "broken", "model", "failed", "No record is left.")
    con.execute("""update results.run set settings = '{"from_the_future": 1}' where analysis = 'stepwise'""")
    text = methods_of(con)
    for caveat in ("Out of date: fixed.", "from Python: mine.", "a result: broken.", "the settings: stepwise."):
        assert caveat in text
    assert re.findall("^Model (.*)", text, re.MULTILINE) == ["fixed", "mine"]
    assert "earlier release" not in text
    con.execute("""update results.run set settings = '{"fishery": "hake"}' where analysis = 'stepwise'""")
    assert "may differ from those described: stepwise." in methods_of(con)


def describe_made_up(fits):
    return [Text(f"{fit.name} was made up, with {fit.options.family} errors.") for fit in fits]


def test_a_new_kind_writes_its_own_part(con, monkeypatch):
    described_by = f"{__name__}:describe_made_up"
    kind = replace(KINDS["model"], name="made_up", described_by=described_by, methods_title="Made-up analyses")
    monkeypatch.setitem(KINDS, "made_up", kind)
    con.execute("update results.analysis_status set kind = 'made_up' where analysis = 'fixed'")
    text = methods_of(con)
    assert text.endswith("\nMade-up analyses\nfixed was made up, with lognormal errors.")
    assert re.findall("^Model (.*)", text, re.MULTILINE) == ["stepwise"]


def test_a_kind_cannot_be_declared_without_its_methods():
    declared = {key: value for key, value in vars(KINDS["model"]).items() if key != "described_by"}
    with pytest.raises(TypeError, match="described_by"):
        Kind(**declared)


@pytest.fixture(scope="module")
def imported():
    return grimp.build_graph("analysis", exclude_type_checking_imports=True, cache_dir=None)


@pytest.mark.parametrize("name", KINDS)
def test_editing_a_methods_text_refits_nothing(imported, name):
    runner = RUNNERS[name].partition(":")[0]
    assert resolve_name(KINDS[name].described_by).__module__ not in imported.find_upstream_modules(runner)


def test_grooming_limits_and_filters_are_those_of_the_last_refresh(con):
    given = {
        "grooming": {"rules": {"latitude_sign": False, "catch_above_total": {"max_ratio": 1.25}}},
        "subarea": {"far": {"box": {"west": 179, "east": 183.5, "south": -45, "north": -42}}},
        "fishery": {"hake": {"species": "HAK", "months": [1, 11], "exclude_areas": ["401"], "depth_m": [300, 1200]}},
    }
    tables = config_rows(validated(Settings, given))
    write_config(con, {table: tables[table] for table in (RULE, SUBAREA, FISHERY)})
    text = methods_of(con)
    assert re.search(r"^Catch above total \|.*\| A ratio of up to 1.25 passes.$", text, re.MULTILINE)
    assert "switched off: latitude sign." in text
    assert "Latitude sign |" not in text
    assert "far: from 179° E eastward to 176.5° W, between 45° S and 42° S." in text
    assert "were in November or January, were not in area 401 and had a bottom depth of 300 to 1,200 m." in text


def test_settings_that_name_a_vessel_are_withheld(con):
    con.execute("update raw.source_file set settings = ?", [json.dumps({"skip": {"Boat": ["Aroha"]}})])
    con.execute("insert into config.variable values ('is_odd', 1, 'vessel_id = ''Kaharoa''', ['vessel_id'], '', null)")
    con.execute("insert into config.grooming_rule (rule, reason, is_enabled) values ('ours', 'Tui misreports.', true)")
    names = re.compile("Aroha|Kaharoa|Tui")
    assert len(names.findall(methods_of(con, is_confidential=False))) == 3
    text = methods_of(con)
    assert not names.search(text)
    assert "is_odd: from vessel, by an expression that is withheld" in text
    assert "a row was read unless “Boat” had certain values" in text


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        (
            {"family": "gamma", "per": "duration_h", "zero_catch_kg": 2, "dispersion": "likelihood", "creep_pct": 1.5},
            ["per hour, with gamma", "replaced by 2 kg", "maximum-likelihood estimate", "rise by 1.5% a year"],
            ["caught nothing", "selection", "Stress tests"],
        ),
        (
            {"family": "tweedie", "tweedie_power": 1.4, "candidates": ["method"], "criterion": "aic", "threshold": 1e6},
            ["errors and a log link", "fixed at 1.4", "lowered AIC by more than 1,000,000", "No term was selected"],
            ["offset"],
        ),
        (
            {"force_year": False, "criterion": "relative", "terms": ["vessel_id"], "threshold": 1000},
            ["Vessel was forced", "chose from fishing year", "100,000% of its value", "added last"],
            ["It selected"],
        ),
        (
            {"candidates": ["vessel_id", "method"], "criterion": "bic", "direction": "backward", "threshold": 1e6},
            ["by backward steps", "held vessel and method", "lowered BIC by more than", "It dropped", "log of the"],
            ["orward", "It kept"],
        ),
        (
            {"terms": ["smooth(bottom_depth_m)"]},
            ["fishing year and bottom depth (smooth)", "thin-plate", "Laplace"],
            ["least squares", "cyclic"],
        ),
        (
            {"area_weights": {}},
            ["intercepts were fitted for fishing year by statistical area", "equal weights", "(REML)"],
            ["km²"],
        ),
        (
            {"area_weights": {"km2": dict.fromkeys(range(401, 405), 500)}},
            ["sizes that the analyst gave, 2,000 km² in all", "The index was a total over space"],
            ["equal weights"],
        ),
    ],
)
def test_a_model_is_described_by_its_own_settings(fleet, options, said, unsaid):
    fit = standardise(fleet.tows.rename(columns={"HAK": "catch_kg"}), diagnostics=False, **options)
    text = described(standardisation, fit)
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


def test_a_production_model_is_described_with_or_without_an_estimate():
    options = BASELINE | {"shape": 0.5, "initial_depletion": 0.9, "projection_catches_t": [50, 100]}
    text = described(production, fit_production(CATCH, INDEX, **options))
    for phrase in ("1987 to 1992", "fixed at 0.3", "90% of B0", "normal errors", "a shape of 0.5", "50 or 100 t"):
        assert phrase in text
    assert "prior" not in text
    rising = described(production, fit_production(CATCH, INDEX.assign(value=[1, 1.3, 1.4]), **BASELINE))
    assert "no estimate of B0" in rising


def test_the_references_are_the_works_cited(demo, small):
    listed = {}
    for project in (demo, small):
        html = re.sub(r'base64,[^"]*', "", (project / "output/report.html").read_text(encoding="utf-8"))
        body, _, rest = html.replace("&amp;", "&").partition("<h2>References</h2>")
        listing, _, appendix = rest.partition('id="appendix"')
        text = body + appendix
        cited = set(re.findall(r"([A-Z]\w+) (?:et al\.|& [A-Z]\w+) \(?(\d{4})", text))
        cited |= set(re.findall(r"\(([A-Z][a-z]+) (\d{4})\)", text))  # one author
        listed[project] = set(re.findall(r'"reference">(\w+), .*?\((\d{4})\)', listing))
        assert listed[project] == cited
    assert set() < listed[small] < listed[demo]
    assert [block.text for block in references([{"text": "Dunn et al. (2019), after Wood (2017)."}]).blocks] == [
        WORKS["Wood", 2017]
    ]


def test_the_demo_gives_the_priors_that_its_fit_used(demo):
    html = (demo / "output/report.html").read_text(encoding="utf-8")
    ((largest,),) = rows(demo, "select max(catch_t) from marts.annual_catch")
    assert f"B0 (t): median {8 * largest:,.0f}, log s.d. 1. This is the software" in html
    assert "Error s.d. of summer: median 0.1, log s.d. 1.<" in html
    assert "It came from the estimate of comparison hake_shape." in html


def test_it_tells_of_a_penalty_for_rare_zeros_and_of_the_rule_that_selection_used():
    rng = np.random.default_rng(0)
    tows = pd.DataFrame({"fishing_year": 2001 + np.arange(400) % 4, "vessel_id": rng.integers(0, 5, 400)})
    tows = tows.assign(x=rng.random(400), catch_kg=rng.lognormal(size=400) * (tows.index > 0))
    penalised = standardise(tows, family="binomial", diagnostics=False)
    assert "weak penalty" in described(standardisation, penalised)
    for rule in (True, False):
        fit = standardise(tows, random="vessel_id", candidates="x", total_variance_rule=rule, diagnostics=False)
        assert ("variances together" in described(standardisation, fit)) == rule
