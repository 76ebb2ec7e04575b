"""Random effects within a vessel, such as those of its methods. Each is one vessel's, so none may be named."""

import pandas as pd

from analysis.frames import each_group
from analysis.report.confidentiality.levels import factors_of
from analysis.report.confidentiality.rounding import STEP_SHARE, step_for, to_step

STEP_IN_SDS = 0.05  # the least to which effects are rounded
FINEST_STEP = 1e-6


def _is_within_vessels(term: str) -> bool:
    columns = [factor.column for factor in factors_of(term)]
    return "vessel_id" in columns and len(columns) > 1


def with_unnamed_effects(shown: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """The `shown` rows of results.random_effect, and enough of those within vessels for their quantile plot.

    These are only a rounded list in order of size. Their errors would tell their numbers of records, so are left out.
    """
    found = [shown]
    for (part, term), rows in each_group(whole, ["part", "term"], sort=False):
        if _is_within_vessels(term):
            spread = pd.Series([rows.effect.std(ddof=0) * STEP_IN_SDS / STEP_SHARE])
            effects = to_step(rows.effect, step_for(spread, FINEST_STEP).iloc[0]).sort_values().to_numpy()
            # The number says nothing of which level it is, or of its place in another part of the model.
            levels = [f"{part} {rank}" for rank in range(len(rows))]
            found.append(rows.assign(level=levels, effect=effects, effect_se=float("nan")))
    return pd.concat(found)
