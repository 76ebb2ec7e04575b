"""`each`: one block of settings for several fisheries and their models."""

import pytest

from analysis.pipeline.plan import Plan
from tests.support import load
from warehouse.build.config_tables import config_rows, write_config
from warehouse.checks.catch_measures import settle_measures
from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths

BLOCK = """
[fishery.all]
each = { species = ["HAK", "LIN"] }
core = { catch_share = 0.8 }

[model.base]
fishery = "all"
terms = ["bottom_depth_m"]
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "cpue.toml").write_text(text, encoding="utf-8")
        return Plan.read(ProjectPaths.at(tmp_path))

    return read


def fisheries(plan, *keys):
    return {name: tuple(getattr(own, key) for key in keys) for name, own in plan.settings.fishery.items()}


def test_members_are_what_sections_written_out_would_be(read):
    one = "[fishery.all_{0}]\nspecies = '{0}'\ncore.catch_share = 0.8\n"
    one += "[model.base_{0}]\nfishery = 'all_{0}'\nterms = ['bottom_depth_m']\n"
    block, by_hand = read(BLOCK), read(one.format("HAK") + one.format("LIN"))

    def dumped(plan):
        return (
            {name: own.model_dump(exclude={"member_of"}) for name, own in plan.settings.fishery.items()},
            {name: own.options.model_dump() for name, own in plan.analyses.items()},
        )

    assert dumped(block) == dumped(by_hand)
    assert block.with_needs(["base"]) == ["base_HAK", "base_LIN"]


@pytest.mark.parametrize(
    ("each", "members"),
    [
        (
            "species = ['Gadus morhua', ['FLA', 'SFL']]",
            {"Gadus_morhua": (["GADUS MORHUA"], []), "FLA_SFL": (["FLA", "SFL"], [])},
        ),
        (
            "species = { flat = ['FLA', 'SFL'], 'tarakihi ā' = 'TAR' }",
            {"flat": (["FLA", "SFL"], []), "tarakihi_ā": (["TAR"], [])},
        ),
        (
            "species = ['A', 'B'], areas = ['021', 7]",
            {"A_021": (["A"], ["021"]), "A_7": (["A"], ["7"]), "B_021": (["B"], ["021"]), "B_7": (["B"], ["7"])},
        ),
        (
            "A1 = { species = 'A', areas = [1, 2] }, B = { species = 'B' }",
            {"A1": (["A"], ["1", "2"]), "B": (["B"], [])},
        ),
        ("species = '../a', areas = { any = false }", {"a_any": (["../A"], [])}),
    ],
)
def test_values_give_names(read, each, members):
    found = fisheries(read(f"[fishery.f]\neach = {{ {each} }}"), "species", "areas")
    assert found == {f"f_{label}": keys for label, keys in members.items()}


@pytest.mark.parametrize(
    ("keys", "members"),
    [
        ("like = 'all'", {"f_HAK": (["HAK"], []), "f_LIN": (["LIN"], [])}),
        ("like = 'all_LIN'", {"f": (["LIN"], [])}),
        ("like = 'all'\nspecies = 'HOK'", {"f": (["HOK"], [])}),
        ("like = 'all'\neach.species = ['HOK']", {"f_HOK": (["HOK"], [])}),
        ("like = 'all'\neach.months = [6]", {"f_HAK_6": (["HAK"], [6]), "f_LIN_6": (["LIN"], [6])}),
        ("like = 'all_LIN'\neach.months = [6, 7]", {"f_6": (["LIN"], [6]), "f_7": (["LIN"], [7])}),
    ],
)
def test_a_fishery_like_a_block_varies_what_it_does_not_set(read, keys, members):
    plan = read(f"[fishery.f]\n{keys}\n{BLOCK}")
    assert fisheries(plan, "species", "months") == members | {"all_HAK": (["HAK"], []), "all_LIN": (["LIN"], [])}
    assert {fishery.core.catch_share for fishery in plan.settings.fishery.values()} == {0.8}


OTHERS = """
[fishery]
wide = { like = "all", core = false }
june = { like = "all", each.months = [6] }
hoki = { like = "all", species = "HOK" }
ling = { like = "all_LIN", core = false }
"""


@pytest.mark.parametrize(
    ("keys", "members"),
    [
        ("like = 'base'", {"m_HAK": ("all_HAK", "base_HAK"), "m_LIN": ("all_LIN", "base_LIN")}),
        ("like = 'base'\nfishery = 'wide'", {"m_HAK": ("wide_HAK", "base_HAK"), "m_LIN": ("wide_LIN", "base_LIN")}),
        (
            "like = 'base'\nfishery = 'june'",
            {"m_HAK_6": ("june_HAK_6", "base_HAK"), "m_LIN_6": ("june_LIN_6", "base_LIN")},
        ),
        ("like = 'base_LIN'", {"m": ("all_LIN", "base_LIN")}),
        ("like = 'base'\nfishery = 'all_LIN'", {"m": ("all_LIN", "base_LIN")}),
        ("like = 'base'\nfishery = 'ling'", {"m": ("ling", "base_LIN")}),
        ("like = 'base'\nfishery = 'hoki'", {"m": ("hoki", None)}),
        ("like = 'base'\nsurvey = 'summer'\nspecies = 'LIN'", {"m": (None, None)}),
        ("fishery = 'all_LIN'\nterms = ['bottom_depth_m']", {"m": ("all_LIN", None)}),
    ],
)
def test_a_model_is_a_sensitivity_of_its_counterpart(read, keys, members):
    models = {name: own.options for name, own in read(f"{OTHERS}[model.m]\n{keys}\n{BLOCK}").analyses.items()}
    assert {name: (own.fishery, own.like) for name, own in models.items() if name.startswith("m")} == members
    assert all(own.terms == models["base_HAK"].terms for own in models.values())


def test_a_species_that_is_not_loaded_does_not_stop_a_block_that_counts_fish(read, tmp_path):
    (tmp_path / "catch.csv").write_text("event_id,species,catch_count\n1,HAK,5\n")
    con = load(tmp_path, {"table": "catch", "path": "catch.csv"})
    plan = read("[fishery.f]\neach.species = ['HAK', 'LIN']\nwhere = 'catch_count < 9'")
    write_config(con, config_rows(plan.settings))
    settle_measures(con)
    assert con.execute("select measure from config.fishery where fishery = 'f_HAK'").fetchall() == [("number",)]


def test_a_comparison_needs_only_the_member_that_it_names(read):
    plan = read(f"[comparison.c]\ncpue = 'base_LIN'\nreference = 'survey'\n{BLOCK}")
    assert plan.with_needs(["c"]) == ["base_LIN", "c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fishery.f]\neach = ['A']", "fishery.f.each: should be a table"),
        ("[fishery.f]\neach.speces = ['A']", "fishery.f.each: 'speces' .* Did you mean 'species'"),
        ("[fishery.f]\neach.speces = { a = 'A' }", "fishery.f.each: 'speces' .* Did you mean 'species'"),
        ("[fishery.f]\neach.a = { species = 'A', aeras = 1 }", "fishery.f.each.a: 'aeras' .* Did you mean 'areas'"),
        ("[fishery.f]\neach.species = []", "fishery.f.each.species: give at least one"),
        ("[fishery.f]\neach.species = ['?']", "no letter or digit"),
        ("[fishery.f]\neach.species = ['a b', 'A.B']", "'a b' and 'A.B' would both be called"),
        ("[fishery.f]\neach = { species = ['A', 'A_B'], areas = ['B_C', 'C'] }", "f_A_B_C twice"),
        ("[fishery.f]\nspecies = 'A'\neach.species = ['B']", "both here and as a key"),
        ("[fishery.f]\nspecies = 'A'\neach.where = ['month > 1']", "give each value a label"),
        ("[fishery.f]\nspecies = 'A'\neach.months = [1, 13]", r"fishery.f.months\[1\]: .*13"),
        ("[fishery.f]\nlike = 'all'\nwhere = 'mnth > 1'", "fishery.f.where: "),
        ("[fishery.f]\nlike = 'all'\nmonths = 13", r"fishery.f.months.* from \[fishery.all\]"),
        ("[fishery.f]\nlike = 'all'\neach = false", "fishery.f.species: this key is required"),
        ("[fishery.f]\nlike = 'f'\neach.species = ['A']", "circle: f is like f"),
        ("[fishery.f]\nlike = 'all_HOK'", r"fishery.f.like: there is no \[fishery.all_HOK\]"),
        ("[fishery.all_HAK]\nspecies = 'A'", r"\[fishery.all\] makes a member called all_HAK, and there is a"),
        ("[model.base_HAK]\nfishery = 'all_HAK'", r"\[model.base\] makes a member called base_HAK"),
        ("[model.m]\nfishery = 'all'\nfamily = 'gama'", "model.m.family: "),
        ("[model.m]\nfishery = 'all'\nterms = ['mnth']", r"\[model.m\] \(m_HAK\): "),
        ("[model.m]\nfishery = 'all_HAK'\neach.family = ['gamma']", "model.m: `each` is a key of a fishery"),
        ("[comparison.base]\ncpue = 'a'\nreference = 'b'", r"\[comparison.base\] and \[model.base\] share a name"),
        ("[comparison.base_LIN]\ncpue = 'a'\nreference = 'b'", r"and \[model.base\] \(base_LIN\) share a name"),
        ("[comparison.c]\ncpue = 'base'\nreference = 'b'", "several models.*base_HAK, base_LIN"),
    ],
)
def test_a_mistake_is_named_in_the_section_that_was_written(read, text, message):
    with pytest.raises(SettingsError, match=message):
        read(f"{text}\n{BLOCK}")
