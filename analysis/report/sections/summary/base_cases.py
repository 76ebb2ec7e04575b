"""The first page's table: a row for each base case, with its sensitivities summed up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.document import Tabulation, Text
from analysis.report.sections.analyses import Evidence, Stored
from analysis.report.sections.summary.concerns import serious_in_short
from analysis.report.sections.summary.short_words import opening
from analysis.report.sections.summary.table import DEFINITIONS, cv_cell, shapes_in_words
from analysis.report.sections.summary.trend import range_of_trends, trend, trend_words
from analysis.standardisation import tables
from analysis.stored import Row
from warehouse.console import counted

HEADER = ["Base case", "Trend", "Advised c.v.", "Shape (95% interval)", "Sensitivities"]
MOST_SHAPES, LONGEST_SHAPE = 2, 80


def _trend(model: Stored) -> Row:
    return trend(model.frames[tables.CPUE_INDEX])


@dataclass(frozen=True)
class BaseCase:
    """A model that has a result and is reported in full, and the models that are like it."""

    evidence: Evidence
    sensitivities: list[Stored]

    def _shapes(self) -> str:
        shapes = [opening(words, LONGEST_SHAPE) for words in shapes_in_words(self.evidence)]
        if len(shapes) > MOST_SHAPES:
            shapes[MOST_SHAPES:] = [f"{len(shapes) - MOST_SHAPES} more in the appendix."]
        return "\n".join(shapes) or "Not compared."

    def _sensitivities(self) -> str:
        if not self.sensitivities:
            return "None."
        trends = self._trends
        lines = [counted(len(self.sensitivities), "model") + (":" if trends else "")]
        lines += [range_of_trends(trends)] if trends else []
        if stale := sum(model.is_stale and bool(model.frames) for model in self.sensitivities):
            lines.append(f"({stale} out of date)")
        if lacking := len(self.sensitivities) - len(trends):
            lines.append(f"({lacking} with no result)")
        return "\n".join(lines)

    @cached_property
    def _trends(self) -> list[float]:
        """The yearly trend of each sensitivity that has a result."""
        return [_trend(model)["annual_trend"] for model in self.sensitivities if model.frames]

    @cached_property
    def numbers(self) -> Row:
        return {
            "analysis": self.evidence.model.name,
            **_trend(self.evidence.model),
            "sensitivities": len(self.sensitivities),
            "lowest_sensitivity_trend": min(self._trends, default=None),
            "highest_sensitivity_trend": max(self._trends, default=None),
        }

    @cached_property
    def is_marked(self) -> bool:
        return self.evidence.model.is_stale or bool(serious_in_short(self.evidence))

    @cached_property
    def cells(self) -> list[str]:
        model = self.evidence.model
        index = model.frames[tables.CPUE_INDEX]
        years = model.wording.calendar.span(index.fishing_year.min(), index.fishing_year.max())
        return [
            f"{model.name}\n{years}" + "\n(out of date)" * model.is_stale,
            trend_words(index, "\n"),
            cv_cell(model),
            self._shapes(),
            self._sensitivities(),
        ]


def base_cases(evidence: Sequence[Evidence]) -> list[BaseCase]:
    models = [each.model for each in evidence]
    return [
        BaseCase(each, [model for model in models if model.base == each.model.name])
        for each in evidence
        if each.model.frames and not each.model.base
    ]


def base_table(bases: Sequence[BaseCase], most_rows: int) -> Tabulation:
    """The page shows the first few, in words. The file has the numbers of them all."""
    shown = bases[:most_rows]
    marked = [base.is_marked for base in shown]
    return Tabulation(
        "base_cases",
        pd.DataFrame([base.numbers for base in bases]),
        DEFINITIONS + " A shaded row has a serious finding, or needs a new fit." * any(marked),
        written=pd.DataFrame([base.cells for base in shown], columns=HEADER),
        targets=[base.evidence.model.name for base in shown],
        marked=marked,
    )


def without_rows(bases: Sequence[BaseCase]) -> Text:
    """What stands for the base cases that the table has no room for."""
    sensitivities = sum(len(base.sensitivities) for base in bases)
    beside = f", with {counted(sensitivities, 'sensitivity', 'sensitivities')}" if sensitivities else ""
    trends = range_of_trends([base.numbers["annual_trend"] for base in bases])
    return Text(
        f"This page has no row for {counted(len(bases), 'base case')} ({trends}){beside}. "
        "The appendix has a row for every index."
    )
