"""Which of an index's two c.v.s to give to an assessment, and why."""

from dataclasses import dataclass

import pandas as pd

from warehouse.findings import ANALYST, Audience, Text, Years, written

PROCESS_ERROR = "Neither holds changes in catchability, for which Francis et al. (2001) add a c.v. of 0.2."


@dataclass(frozen=True)
class Advice:
    column: str  # of results.cpue_index
    reason: Text

    def text(self, audience: Audience = ANALYST) -> str:
        name = "vessel" if self.column == "vessel_cv" else "regression"
        return f"The {name} c.v. is advised. {written(self.reason, audience)} {PROCESS_ERROR}"


def advised_cv(index: pd.DataFrame) -> Advice:
    """`index` is a model's rows of results.cpue_index."""
    lacking = index.fishing_year[index.vessel_cv.isna()]
    if lacking.empty:
        reason = (
            f"Its median is {index.vessel_cv.median():.2f}, against {index.cv.median():.2f} for the regression c.v., "
            "which takes the records of one vessel or trip to be independent and so is usually too small."
        )
        return Advice("vessel_cv", (reason,))
    lower_bound = f"Its median is {index.cv.median():.2f}, which is a lower bound. There is no vessel c.v. for "
    where = "this fit" if len(lacking) == len(index) else Years(lacking.tolist(), most=8)
    return Advice("cv", (lower_bound, where, ": it needs three known vessels in a year, and diagnostics."))
