"""Which of a model's figures the report draws, and which of those come before the appendix."""

import re
from dataclasses import dataclass

from analysis.drawing import Chart
from analysis.frames import each_row
from analysis.report.sections.analyses import Stored
from analysis.standardisation import tables
from analysis.standardisation.wording import PARTS

MOST_IN_BODY = 15  # for one base case
# In order of need. Those that the body has no room for go to the appendix.
MAIN = (
    *("index", "by_level", "by_period", "parts", "stress", "targeting_index", "censoring", "against_non_spatial"),
    *("steps", "influence", "residuals", "coefficients", "cdi_", "residual", "targeting_years", "density"),
    *("implied_stat_area", "implied_stratum"),
)
MAIN_OF_CHANCE = ("steps", "influence")  # of a delta model's first part
MOST_CDI_IN_BODY = 4
IN_APPENDIX = ("targeting_species", "distribution$", "expected", "implied_", "box_cox", "stability", "random_effects")


def plain_name(name: str) -> str:
    """A table's or figure's name, without the part of a delta model that it is of."""
    return re.sub(rf"^({'|'.join(PARTS)})_", "", name)


def _rank(name: str, starts: tuple[str, ...]) -> int | None:
    return next((place for place, start in enumerate(starts) if re.match(start, plain_name(name))), None)


def _most_influential(model: Stored) -> set[str]:
    """The names of the coefficient-distribution-influence plots of the terms that moved the index most."""
    terms = model.frames[tables.INFLUENCE_SUMMARY]
    terms = terms[terms.part == model.frames[tables.SUMMARY].part.iloc[-1]].sort_values("overall", ascending=False)
    drawn = {plain_name(chart.name) for chart in model.charts}
    return set([name for row in each_row(terms) if (name := f"cdi_{row.term}") in drawn][:MOST_CDI_IN_BODY])


@dataclass(frozen=True)
class Figures:
    """The figures of a base case that are drawn, in the model's own order, and the names of those in the body."""

    charts: list[Chart]
    in_body: set[str]

    @classmethod
    def of(cls, model: Stored) -> "Figures":
        charts = [chart for chart in model.charts if _rank(chart.name, (*MAIN, *IN_APPENDIX)) is not None]
        is_delta, influential = len(model.frames[tables.SUMMARY]) > 1, _most_influential(model)
        ranks = {}
        for chart in charts:
            name = plain_name(chart.name)
            is_minor = name.startswith("cdi_") and name not in influential
            is_minor |= is_delta and chart.name.startswith("binomial_") and name not in MAIN_OF_CHANCE
            if not is_minor and (rank := _rank(name, MAIN)) is not None:
                ranks[chart.name] = rank
        return cls(charts, set(sorted(ranks, key=ranks.__getitem__)[:MOST_IN_BODY]))
