"""What the rest of the warehouse says of one model: its checks, and its comparisons with other series."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.proportionality.tables import CV_SENSITIVITY, ESTIMATE
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.analyses import Stored

# Each reference of the model, and the years by which the comparison moves it against the model.
PAIRINGS = """
    select analysis as comparison, standard.series as reference, standard.shift_years - tested.shift_years as shift
    from config.comparison as tested join config.comparison as standard using (analysis)
    where tested.series = ? and tested.role = 'cpue' and standard.role = 'reference'
    order by all
"""


@dataclass(frozen=True)
class Evidence:
    model: Stored
    checks: pd.DataFrame  # its rows of results.trust_check, screened
    shapes: pd.DataFrame  # its rows of results.shape_estimate, each with its `comparison`
    comparisons: list[Stored]  # those with no result too
    references: dict[str, int]  # each with its shift in years

    @classmethod
    def of(cls, con: DuckDBPyConnection, screen: Screen, model: Stored, analyses: list[Stored]) -> "Evidence":
        checks = pd.DataFrame()
        if model.frames:
            query = "select * exclude (analysis) from results.trust_check where analysis = ?"
            checks = screen.checks(con.execute(query, [model.name]).df(), model.fishery)
        comparisons = [each for each in analyses if each.standing.kind == "comparison"]
        fits = [each.frames[ESTIMATE].assign(comparison=each.name) for each in comparisons if each.frames]
        every = pd.concat(fits) if fits else pd.DataFrame(columns=[*ESTIMATE.names, "comparison"])
        shapes = every[every.cpue_series == model.name].astype({"is_admissible": bool})
        pairings = con.execute(PAIRINGS, [model.name]).df()
        own = [each for each in comparisons if each.name in {*shapes.comparison, *pairings.comparison}]
        # A comparison that was written from Python is not in the settings.
        references = {name: 0 for each in own for name in each.settings.get("reference", ())}
        references |= dict(zip(pairings.reference, pairings["shift"], strict=True))
        return cls(model, checks, shapes, own, references)

    @property
    def departures(self) -> pd.DataFrame:
        """The estimates of shape whose intervals leave out 1. A survey is no test of a model of its own stations."""
        independent = self.shapes[self.shapes.reference_series != self.model.survey]
        return independent.query("is_admissible and (upper_95 < 1 or lower_95 > 1)")

    def rests_on_default_cvs(self, fit: Any) -> bool:
        """Whether a row of `shapes` used the default c.v.s, and would have another verdict at another ratio of them."""
        rows = next(each for each in self.comparisons if each.name == fit.comparison).frames[CV_SENSITIVITY]
        own = rows[(rows.cpue_series == fit.cpue_series) & (rows.reference_series == fit.reference_series)]
        return own.verdict.nunique() > 1 and fit.cv_source == "default"
