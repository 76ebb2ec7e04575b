"""Where screening has left gaps in a model's figures, so that their captions can say so."""

import pandas as pd

from analysis.report.confidentiality.model_screen import ModelFrames
from analysis.standardisation.charts.gaps import DRAWN, GAPS


def _drawn(rows: pd.DataFrame) -> pd.Series:
    """How many values each part and term has. A table without those columns has '' for them."""
    keys = rows.reindex(columns=["part", "term"]).astype(object).fillna("")
    return (keys[rows.value.notna()] if "value" in rows else keys).value_counts()


def with_gaps_marked(whole: ModelFrames, screened: ModelFrames) -> ModelFrames:
    """The screened tables, each with the parts and terms that lost values listed among its `attrs`."""
    marked = dict(screened)
    for table in {table for drawn in DRAWN.values() for table in drawn}:
        lost = _drawn(whole[table]).sub(_drawn(screened[table]), fill_value=0)
        if (lost > 0).any():
            marked[table] = screened[table].copy()
            marked[table].attrs[GAPS] = list(lost.index[lost > 0])
    return marked
