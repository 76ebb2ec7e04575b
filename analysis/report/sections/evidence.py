"""What the rest of the warehouse says of one model: its checks, and its comparisons with other series."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.proportionality.tables import CV_SENSITIVITY, ESTIMATE
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.analyses import Stored
from analysis.stored import Reader


def _pairings(reader: Reader, model: str) -> list[tuple[str, str, int]]:
    """Each comparison of a model and each of its references, with the years by which that is moved against it."""
    return sorted(
        (tested["analysis"], reference["series"], reference["shift_years"] - tested["shift_years"])
        for tested in reader.rows("config.comparison", series=model, role="cpue")
        for reference in reader.rows("config.comparison", analysis=tested["analysis"], role="reference")
    )


@dataclass(frozen=True)
class Evidence:
    """One model's trust checks and comparisons."""

    model: Stored
    checks: pd.DataFrame  # its rows of results.trust_check, screened
    shapes: pd.DataFrame  # its rows of results.shape_estimate, each with its `comparison`
    comparisons: list[Stored]  # those with no result too
    references: dict[str, int]  # each with its shift in years

    @classmethod
    def of(cls, reader: Reader, screen: Screen, model: Stored, analyses: list[Stored]) -> "Evidence":
        checks = pd.DataFrame()
        if model.frames:
            stored = reader.read("results.trust_check", analysis=model.name).drop(columns="analysis")
            checks = screen.checks(stored, model.fishery)
        comparisons = [each for each in analyses if each.standing.kind == "comparison"]
        fits = [each.frames[ESTIMATE].assign(comparison=each.name) for each in comparisons if each.frames]
        every = pd.concat(fits) if fits else pd.DataFrame(columns=[*ESTIMATE.names, "comparison"])
        shapes = every[every.cpue_series == model.name].astype({"is_admissible": bool})
        pairings = _pairings(reader, model.name)
        names = {*shapes.comparison, *(comparison for comparison, _, _ in pairings)}
        own = [each for each in comparisons if each.name in names]
        # A comparison that was written from Python is not in the settings.
        references = {name: 0 for each in own for name in each.settings.get("reference", ())}
        references |= {reference: shift for _, reference, shift in pairings}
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
