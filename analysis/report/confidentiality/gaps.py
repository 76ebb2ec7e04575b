"""Where screening has left gaps in a model's figures, so that their captions can say so."""

import pandas as pd

from analysis.report.confidentiality.model_screen import ModelFrames
from analysis.standardisation import tables
from analysis.standardisation.charts.gaps import DRAWN, FEWEST_IMPLIED, GAPS, MOST_STRATA


def _drawn(rows: pd.DataFrame) -> pd.Series:
    """How many values each part has of each term, covariate or dimension. A table with none has '' for it."""
    rows = rows.rename(columns={"covariate": "term", "dimension": "term"})
    keys = rows.reindex(columns=["part", "term"]).astype(object).fillna("")
    return (keys[rows.value.notna()] if "value" in rows else keys).value_counts()


def _implied_points(rows: pd.DataFrame, screened: pd.DataFrame) -> pd.DataFrame:
    """The rows of an implied index that have a place in the panels that are drawn from the `screened` ones."""
    keys = ["part", "dimension", "level"]
    levels = screened.groupby(keys).records.sum().reset_index().sort_values("records", ascending=False, kind="stable")
    panels = levels.groupby(["part", "dimension"]).head(MOST_STRATA)[keys]
    return rows[rows.records >= FEWEST_IMPLIED].merge(panels)


def with_gaps_marked(whole: ModelFrames, screened: ModelFrames) -> ModelFrames:
    """The screened tables, each with the parts and terms that lost values listed among its `attrs`."""
    marked = dict(screened)
    for table in {table for drawn in DRAWN.values() for table in drawn}:
        before, after = whole[table], screened[table]
        if table is tables.IMPLIED_INDEX and len(after):
            before, after = _implied_points(before, after), _implied_points(after, after)
        lost = _drawn(before).sub(_drawn(after), fill_value=0)
        if (lost > 0).any():
            marked[table] = screened[table].copy()
            marked[table].attrs[GAPS] = list(lost.index[lost > 0])
    return marked
