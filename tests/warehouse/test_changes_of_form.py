"""Lists of species that change length, and codes that change. The tallies are of simulated tows."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from warehouse.checks.list_lengths import uneven_lists
from warehouse.checks.species_codes import changed_codes
from warehouse.settings.fishery import Fishery

MEANS = {"HOK": 9000, "FLA": 600, "BAR": 300, "RCO": 250, "SPD": 150, "GUR": 120, "STA": 80, "SPO": 50, "JDO": 30}


def tows(seed=0, chance=0.8):
    """Every catch of 100 tows a year for 10 years, from stocks that do not change."""
    random = np.random.default_rng(seed)
    catches = pd.MultiIndex.from_product([range(1000), MEANS], names=["tow", "species"]).to_frame(index=False)
    catches = catches.assign(fishing_year=2001 + catches.tow // 100, form_type="A")
    catches["kg"] = catches.species.map(MEANS) * random.lognormal(0, 0.7, len(catches))
    return catches[random.random(len(catches)) < (chance(catches) if callable(chance) else chance)]


def cut(catches, room):
    return catches[catches.groupby("tow").kg.rank(ascending=False) <= room]


def found(check, catches, **settings):
    fishery, con = Fishery(**settings), duckdb.connect()
    con.register("catches", catches.assign(is_own=catches.species.isin(fishery.species)))
    con.execute("""
        create schema intermediate;
        create schema marts;
        create table ranked as
        select 'f' as fishery, *, count(*) over (partition by tow) as species_listed,
            rank() over (partition by tow order by kg desc) as species_rank
        from catches;
        create view intermediate.int_list_tally as select *, 1 as records from ranked where species_rank = 1;
        create view intermediate.int_rank_tally as select *, 1 as records from ranked where is_own;
        create view intermediate.int_species_tally as
        select fishery, fishing_year, form_type, species, count(*) as records, sum(kg) as amount
        from ranked group by all;
        create view marts.fishery_summary as
        select fishery, fishing_year, 100 as records, 1 - count(distinct tow) filter (is_own) / 100 as zero_share
        from ranked group by all
    """)
    return list(check(con, "f", fishery))


@pytest.mark.parametrize(("early", "late", "settings"), [(5, 8, {}), (8, 5, {}), (5, 9, {"top_species": 8})])
def test_lists_that_change_length_are_given_the_shorter(early, late, settings):
    catches = tows()
    catches = cut(catches, np.where(catches.fishing_year < 2006, early, late))
    (finding,) = found(uneven_lists, catches, species="GUR", **settings)
    assert (finding.kind, finding.severity) == ("list_length_changes", "serious")
    assert "top_species = 5" in finding.remedy
    assert not found(uneven_lists, catches, species="GUR", top_species=5)
    assert not found(uneven_lists, catches, species="HOK")  # which is always among the first five


@pytest.mark.parametrize(("yearly_gain", "findings"), [(5, 1), (0, 0)])
def test_forms_that_overlap_matter_if_their_shares_change(yearly_gain, findings):
    catches = tows()
    is_new = catches.tow % 100 < 30 + yearly_gain * (catches.fishing_year - 2001)
    catches = cut(catches.assign(form_type=np.where(is_new, "ERS", None)), np.where(is_new, 8, 5))
    assert len(found(uneven_lists, catches, species="GUR")) == findings


def test_an_extract_of_a_few_species_is_not_a_short_list():
    catches = tows()
    catches = catches[(catches.fishing_year > 2005) | catches.species.isin(["HOK", "BAR", "GUR"])]
    assert not found(uneven_lists, catches, species="GUR")


def recoded(codes, first_tow=500, tows_to_change=1):
    catches, random = tows(), np.random.default_rng(1)
    is_new = (catches.species == "FLA") & (catches.tow >= first_tow + random.integers(0, tows_to_change, len(catches)))
    return catches.assign(species=np.where(is_new, random.choice(codes, len(catches)), catches.species))


@pytest.mark.parametrize(
    ("catches", "species", "wanted"),
    [
        (recoded(["SFL"]), "FLA", ["FLA", "SFL"]),
        (recoded(["SFL"]), "SFL", ["FLA", "SFL"]),
        (recoded(["SFL"], first_tow=550), "FLA", ["FLA", "SFL"]),
        (recoded(["SFL"], tows_to_change=200), "FLA", ["FLA", "SFL"]),
        (recoded(["SFL", "YBF", "ESO"]), "FLA", ["ESO", "FLA", "SFL", "YBF"]),
        (recoded(["SFL", "YBF"]), ["FLA", "SFL"], ["FLA", "SFL", "YBF"]),
    ],
)
def test_a_code_that_changes_is_given_its_list(catches, species, wanted):
    (finding,) = found(changed_codes, catches, species=species)
    assert finding.kind == "species_code_changes"
    assert finding.years in ([2006], [2007])
    assert str(wanted).replace("'", '"') in finding.remedy
    assert not found(changed_codes, catches, species=wanted)
    assert not found(changed_codes, catches, species="GUR")


def test_a_collapse_is_not_a_change_of_code_though_a_scarce_species_arrives():
    catches = tows().query("(species != 'FLA' or fishing_year < 2006) and (species != 'JDO' or fishing_year >= 2006)")
    assert not found(changed_codes, catches, species="FLA")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("chance", [0.1, 0.5, lambda catches: 0.2 + 0.07 * (catches.fishing_year - 2001)])
def test_sound_logbooks_draw_nothing(seed, chance):
    catches = tows(seed, chance)
    for logbook in (catches, cut(catches, 5)):
        assert not found(uneven_lists, logbook, species="GUR")
        assert not found(changed_codes, logbook, species="GUR")


@pytest.mark.parametrize("form", ["ERS", "ERS - Trawl", "ers-trawl", "ERS Trawl", "ERS \N{EN DASH} Trawl"])
def test_electronic_trawl_reports_have_one_name(form):
    assert Fishery(species="GUR", forms=["TCP", form]).forms == ["TCEPR", "ERS"]
