"""A fishery whose settings end it before its data end says so."""

import duckdb
import pytest

from warehouse.checks.fisheries import _last_years_removed
from warehouse.settings.fishery import Fishery


def found(core_records, **settings):
    """The findings of a fishery with these core records by year. The method is BT until 2002, and then PRB."""
    con = duckdb.connect()
    con.execute("""
        create schema marts;
        create table marts.fishery_summary (fishery text, fishing_year int, core_records int);
        create table marts.groomed_effort as
        select range as fishing_year, if(range < 2003, 'BT', 'PRB') as method, 'HAK' as target_species
        from range(2001, 2005)
    """)
    con.executemany("insert into marts.fishery_summary values ('hake', ?, ?)", list(core_records.items()))
    return list(_last_years_removed(con, "hake", Fishery(species="HAK", **settings)))


def test_the_filter_is_named_with_what_the_events_have():
    (finding,) = found({2001: 5, 2002: 5}, methods=["BT"], targets=["HAK"])
    assert (finding.kind, finding.years) == ("last_years_removed", [2002, 2003, 2004])
    assert [word in finding.message() for word in ("methods", "PRB", "targets")] == [True, True, False]


@pytest.mark.parametrize(
    ("core_records", "settings", "cause"),
    [
        ({2001: 5, 2002: 5, 2003: 5, 2004: 0}, {"core": {"min_years": 2}}, "core rule"),
        ({2001: 5}, {"depth_m": [0, 100]}, "depth_m"),
        ({2001: 5, 2002: 5}, {"methods": ["BT"], "years": [2001, 2003]}, "methods"),
    ],
)
def test_any_setting_but_years_may_be_the_cause(core_records, settings, cause):
    (finding,) = found(core_records, **settings)
    assert cause in finding.message()


@pytest.mark.parametrize("settings", [{"years": [2001, 2002]}, {"exclude_years": [2003, 2004]}])
def test_years_that_are_left_out_by_name_draw_nothing(settings):
    assert found({2001: 5, 2002: 5}, methods=["BT"], **settings) == []
