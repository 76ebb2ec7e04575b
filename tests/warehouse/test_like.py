"""`like`: a section that takes another's settings."""

import pytest

from analysis.standardisation.settings import Model
from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths
from warehouse.settings import read_settings

BASE = """
[fishery.hake]
species = "HAK"
fishstocks = "HAK4"
catch_basis = "landed"
where = { deep = "bottom_depth_m > 400" }
core = { catch_share = 0.8 }

[model.base]
fishery = "hake"
family = "tweedie"
tweedie_power = 1.4
per = "duration_h"
per_as = "rate"
terms = ["month", "log(speed_kn)"]
at = { month = 6, speed_kn = 4 }
threshold = 0.02
area_weights = {}
force_year = true
"""


@pytest.fixture
def read(tmp_path):
    """The fisheries and the models, with some sections written above those of BASE."""

    def read(text):
        (tmp_path / "cpue.toml").write_text(text + BASE)
        settings, analyses = read_settings(ProjectPaths.at(tmp_path), {"model": Model})
        return settings.fishery, {name: analysis.options for name, analysis in analyses.items()}

    return read


def changes(section, base):
    return {key: value for key, value in section.model_dump().items() if value != base.model_dump()[key]}


def test_a_chain_takes_each_key_from_the_nearest(read):
    _, models = read("[model]\nlast = { like = 'next', seed = 3 }\nnext = { like = 'base', seed = 2, folds = 4 }\n")
    assert changes(models["last"], models["base"]) == {"like": "next", "seed": 3, "folds": 4}


@pytest.mark.parametrize(
    ("given", "changed"),
    [
        ("family = 'gamma'", {"family", "tweedie_power", "per_as"}),
        ("family = 'tweedie'", set()),
        ("criterion = 'bic'", {"criterion", "threshold"}),
        ("criterion = 'deviance'", set()),
        ("spatial = {}", {"spatial", "area_weights"}),
        ("spatial = false", set()),
        ("area_weights = false", {"area_weights"}),
        ("force_year = false", {"force_year"}),
        ("terms = ['month']", {"terms", "at"}),
        ("terms = false", {"terms", "at"}),
        ("survey = 'summer'\nspecies = 'HAK'", {"survey", "species", "fishery", "per"}),
    ],
)
def test_a_model_drops_only_what_it_unsets_or_rules_out(read, given, changed):
    _, models = read(f"[model.child]\nlike = 'base'\n{given}\n")
    assert set(changes(models["child"], models["base"])) == {"like", *changed}


@pytest.mark.parametrize(
    ("given", "changed"),
    [
        ("species = 'LIN'", {"species": ["LIN"], "fishstocks": []}),
        ("measure = 'number'", {"measure": "number", "catch_basis": "estimated"}),
        ("where = { late = 'month > 6' }", {"where": {"late": "month > 6"}}),
        ("where = false", {"where": {}}),
    ],
)
def test_so_does_a_fishery(read, given, changed):
    fisheries, _ = read(f"[fishery.child]\nlike = 'hake'\n{given}\n")
    assert changes(fisheries["child"], fisheries["hake"]) == {"like": "hake", **changed}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[model.a]\nlike = 'bsae'", r"model.a.like: there is no \[model.bsae\]. Did you mean 'base'"),
        ("[fishery.a]\nlike = 'base'", r"fishery.a.like: there is no \[fishery.base\]"),
        ("[model.a]\nlike = ['base']", "model.a.like: should be the name of one other"),
        ("[model.a]\nlike = 'a'", "circle: a is like a"),
        ("[model]\nz.like = 'a'\na.like = 'b'\nb.like = 'a'", "circle: a is like b is like a"),
        ("[model.a]\nlike = 'b'\n[model.b]\nfamily = 'gama'", "model.b.family: 'gama' is not allowed"),
        ("[model.a]\nlike = 'base'\nrandom = 'month'", r"model.a: .*listed twice.*from \[model.base\]"),
        ("[model.a]\nlike = 'base'\ntrems = false", "unknown key 'trems'"),
    ],
)
def test_a_mistake_is_named_where_it_was_made(read, text, message):
    with pytest.raises(SettingsError, match=message):
        read(text)
