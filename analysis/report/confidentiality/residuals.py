"""What is published of a model's residuals by year and by covariate."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from analysis.frames import each_group
from analysis.report.confidentiality.model_screen import with_one_more

FEWEST_RECORDS = 10  # among fewer, a quartile comes close to the least or the greatest
VALUES = ("mean", "lower_95", "upper_95", "lower_quartile", "median", "upper_quartile")


def screen_residuals(rows: pd.DataFrame, least: int, identifies: Callable[[str], bool]) -> pd.DataFrame:
    """A model's rows of results.residual_summary, without the groups that have too few vessels or records.

    Each covariate's groups have the same total, so one more goes with any that is withheld, and all are rounded.
    Levels that may be people are numbered in the order of their means, which says nothing of their names.
    """
    if rows.empty:
        return rows
    is_open = (rows.vessels.fillna(0) >= least) & (rows.records >= FEWEST_RECORDS)
    shown = rows[with_one_more(rows, is_open, ["part", "covariate"])].round(dict.fromkeys(VALUES, 2))
    groups = []
    for (_, covariate), own in each_group(shown, ["part", "covariate"], sort=False):
        if identifies(covariate):
            numbers = [f"#{number:0{len(str(len(own)))}d}" for number in range(1, len(own) + 1)]
            own = own.sort_values(list(VALUES)).assign(level=numbers, x=np.nan)
        groups.append(own)
    return pd.concat(groups) if groups else shown
