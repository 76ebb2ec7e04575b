"""`[variables]`: SQL expressions as columns of a fishery, and as terms."""

import re

import numpy as np
import pytest
import statsmodels.formula.api as smf

from tests.support import ROOT, append, cpue, frame
from warehouse.errors import SettingsError
from warehouse.settings.expressions.binding import bind_variables

GUIDE = (ROOT / "docs/data-managers.md").read_text(encoding="utf-8")
(EXAMPLE,) = re.findall(r"^```toml\n(\[variables\].*?)^```$", GUIDE, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("(select max(duration_h) from raw.effort)", "subquery"),
        ("vessel_id in (select * from read_csv('ids.csv'))", "subquery"),
        ("vessel_id in (from 'ids.csv')", "subquery"),
        ("getenv('HOME')", "getenv"),
        ("current_setting('threads')", "not allowed"),
        ("random()", "not allowed"),
        ("current_date", "change from one refresh"),
        ("avg(duration_h)", "aggregate"),
        ("lag(duration_h) over ()", "window"),
        ("duration_h from raw.effort", "one expression"),
        ("duration_h, speed_kn", "one expression"),
        ("duration_h as hours", "one expression"),
        ("1; drop table raw.effort", "one expression"),
        ("1) as x, (2", "not an SQL expression"),
        ("columns('.*')", "may not use"),
        ("catch_kg > 0", "what a model explains"),
        ("bottom_depth > 500", "bottom_depth_m"),
        ("method + 1", "No function matches"),
    ],
)
def test_anything_but_one_expression_of_a_record_is_refused(expression, message):
    with pytest.raises(SettingsError, match=f"variables.mine: .*{message}"):
        bind_variables({"mine": expression}, {})


def test_a_variable_may_use_covariates_and_those_above_it():
    bound = bind_variables({"warm": "sst > 14 -- degrees", "kind": "if(warm, 'warm', method)"}, {"sst": "number"})
    assert (bound["warm"].type, bound["kind"].type) == ("boolean", "text")
    assert bound["kind"].made_from == ("method", "sst")
    with pytest.raises(SettingsError, match="defined above"):
        bind_variables({"a": "b + 1", "b": "1"}, {})
    with pytest.raises(SettingsError, match="already has a column"):
        bind_variables({"month": "1"}, {})


@pytest.mark.slow
def test_the_guides_variables_are_columns_and_terms(project):
    note = """note = "'{{ 1 + 1 }} \\"warehouse\\".'"\n"""
    chain = 'twice = "duration_h * 2 -- hours"\nmore = "twice + 1"\nis_long = "more > twice * 1.2"\n'
    append(project / "cpue.toml", "\n" + EXAMPLE.replace("[variables]\n", "[variables]\n" + note + chain))
    cpue(project, "refresh")
    cpue(project, "fit", "by_area_swept")
    tows = frame(project, "from marts.fishery_effort where fishery = 'hake' and is_core and catch_kg > 0")
    assert set(tows.note) == {'{{ 1 + 1 }} "warehouse".'}
    assert tows.more.tolist() == (2 * tows.duration_h + 1).tolist()
    assert tows.is_long.tolist() == (tows.more > 2 * tows.duration_h * 1.2).tolist()
    tows["rate"] = tows.catch_kg / (tows.duration_h * tows.speed_kn * 1.852 * tows.wingspread_m / 1000)
    outside = smf.ols("np.log(rate) ~ C(fishing_year) + C(vessel_id) + (bottom_depth_m > 500)", tows).fit()
    years = np.r_[0, outside.params.filter(like="fishing_year")]
    index = frame(project, "from results.cpue_index where analysis = 'by_area_swept' order by fishing_year")
    assert np.log(index.value).tolist() == pytest.approx(years - years.mean(), abs=1e-8)


@pytest.mark.slow
def test_a_value_that_cannot_be_worked_out_names_its_record(project):
    append(project / "cpue.toml", '\n[variables]\nshelf = "ln(500 - bottom_depth_m)"\n')
    said = cpue(project, "refresh", expect=2).err
    assert re.search(r"variables.shelf: it cannot be worked out for [\d,]+ records, the first at line \d+ of", said)
