"""What makes a figure be drawn again, and an analysis be fitted again."""

from functools import partial

import pandas as pd

from analysis.drawing import Chart, every_year
from analysis.report.chart_fingerprints import chart_fingerprint
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from warehouse.store.database import connect


def key(*data):
    return chart_fingerprint(Chart("name", "Caption.", partial(every_year, *data)), "code")


def test_a_charts_fingerprint_follows_its_values_and_not_how_they_are_stored():
    rows = pd.DataFrame({"year": [1990, 1991], "value": [1.0, 2.0], "area": ["a", "b"]})
    assert key(rows, rows) == key(pd.concat([rows[:1], rows[1:]]), rows.copy())
    changed = [
        rows,
        rows[::-1],
        rows.assign(value=[1.0, 2.0 + 1e-15]),
        rows.assign(area=["a", None]),
        rows.rename(columns={"value": "cv"}),
        rows.set_axis([3, 4]),
        rows.assign(area=pd.Categorical(rows.area, ["a", "b"])),
        rows.assign(area=pd.Categorical(rows.area, ["b", "a"])),
    ]
    assert len({key({"table": each}.__getitem__) for each in changed} - {None}) == len(changed)
    assert key(lambda: rows) is None


def test_every_chart_of_the_demo_has_a_fingerprint(demo):
    """One without would be drawn again on every run."""
    page = Page()
    with connect(demo / "warehouse.duckdb") as con:
        for section in Contents(con).sections():
            page.node(section)
    assert len(page.charts) > 50
    assert [stem for stem, chart in page.charts.items() if chart_fingerprint(chart, "") is None] == []
