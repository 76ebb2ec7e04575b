"""The last check of an index: that its c.v.s are numbers which mean something."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.checks import Check, term_names
from analysis.standardisation.fitters.estimability import inflates_year
from analysis.standardisation.indices.canonical import are_void
from analysis.standardisation.indices.part import Part
from analysis.standardisation.terms import YEAR
from warehouse.findings import Text, Years


def _cause(parts: Sequence[Part]) -> tuple[Text, str]:
    """Why the regression errors are void, and what to do."""
    part = max(parts, key=lambda part: np.nan_to_num(part.index.log_se, nan=np.inf).max())
    if not are_void(part.index.table().cv).any() and len(parts) == 1:
        return ("The total rests on ground of which the records say little.",), "Sum over less, or use fewer `terms`."
    if part.separated is not None or part.is_certain.any():
        return (
            ("Some years or levels have only zero catches, or none, and the rest do not settle the year effects.",),
            "Use fewer `terms`, or move vessel_id to `random`.",
        )
    if terms := [term for term in part.terms if term != YEAR and inflates_year(part.estimate, term, ~part.is_certain)]:
        cause = "The data can hardly tell ", term_names(terms), " from year."
        return cause, "Take that out of `terms` and `candidates`."
    return ("The catches are too few, or too variable, for the model.",), "Check the largest, or narrow the years."


def check_errors(index: pd.DataFrame, parts: Sequence[Part]) -> Iterator[Check]:
    """A failed check if any c.v. in `index`, the rows of results.cpue_index, is void."""
    by_regression, by_vessel = are_void(index.cv), are_void(index.vessel_cv) & index.vessel_cv.notna().to_numpy()
    if by_regression.any():
        column, years, (cause, advice) = "cv", index.fishing_year[by_regression], _cause(parts)
    elif by_vessel.any():
        column, years = "vessel_cv", index.fishing_year[by_vessel]
        cause = ("Leaving out one vessel changes the index beyond recognition.",)
        advice = "Widen the fleet, use fewer `terms`, or narrow the years."
    else:
        return
    size = f"reaches {index[column].max():.3g}" if np.isfinite(index[column].max()) else "is not finite"
    found = "The errors of the index are void in ", Years(years.tolist(), most=8), f": {column} {size}. ", *cause
    yield Check("void_errors", found, (), remedy=f"Do not give them to an assessment. {advice}")
