"""A fitted standardisation, as users hold it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, Literal

import numpy as np
import pandas as pd

from analysis.result import Result
from analysis.standardisation import tables
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import Scale, doubts_about, needed_factors, predict
from analysis.standardisation.kind import MODEL
from analysis.standardisation.records.reading import read_rows, require_table
from analysis.standardisation.records.splitting import with_periods
from analysis.standardisation.settings import Model
from analysis.standardisation.targeting.predicting import with_scores
from analysis.standardisation.targeting.tables import RECORD_TARGETING
from analysis.standardisation.targeting.targeted import Scorer
from analysis.standardisation.terms import is_time_text
from warehouse.errors import SettingsError, suggestion
from warehouse.findings import Finding
from warehouse.store.schema import Table


@dataclass(frozen=True)
class Predictors:
    """What a fit needs in order to predict, and its tables do not hold."""

    parts: Sequence[Part]
    scorer: Scorer | None  # if it has `targeting`


class Standardisation(Result):
    _kind = MODEL
    _with_history = (tables.CPUE_INDEX, tables.STEP)

    def __init__(
        self,
        options: Model,
        frames: Mapping[Table, pd.DataFrame],
        findings: Sequence[Finding],
        predictors: Predictors | Callable[[], Predictors],
        grid: pd.DataFrame | None = None,
    ) -> None:
        """A fit that was read from a warehouse has, in place of its predictors, a function that fits them again.

        `grid` is one that was given from Python, which a fit that is `like` this one needs.
        """
        super().__init__(options, frames, findings)
        self._grid = grid
        self._model, self._per, self._given = options, options.effort, predictors

    @cached_property
    def _predictors(self) -> Predictors:
        return self._given() if callable(self._given) else self._given

    @property
    def _parts(self) -> dict[str, Part]:
        return {part.name: part for part in self._predictors.parts}

    @property
    def _first_month(self) -> int | None:
        month = self._frames[tables.SUMMARY].first_month.iloc[0]
        return int(month) if pd.notna(month) else None

    @property
    def index(self) -> pd.DataFrame:
        """The canonical index by fishing year."""
        return self._frames[tables.CPUE_INDEX]

    @property
    def split_index(self) -> pd.DataFrame:
        """The index for each level, year and period, with its `rate` in natural units."""
        return self._frames[tables.SPLIT_INDEX]

    @property
    def steps(self) -> pd.DataFrame:
        """The accepted terms, in order."""
        return self._frames[tables.STEP]

    @property
    def checks(self) -> pd.DataFrame:
        """Convergence, variances at zero, separation, aliasing, thin years and connectivity, each with advice."""
        return self._frames[tables.CHECK]

    @property
    def stress_tests(self) -> pd.DataFrame:
        """What each change to the data or the model does to the index. Empty with `diagnostics=False`."""
        return self._frames[tables.STRESS_TEST]

    @property
    def terms(self) -> list[str] | dict[str, list[str]]:
        """The terms chosen, less time; for a delta model, those of each part. As `terms`, they hold the model fixed."""
        by_part = self.steps.groupby("part", sort=False).term
        chosen = {str(name): [term for term in terms if not is_time_text(term)] for name, terms in by_part}
        return chosen if len(chosen) > 1 else chosen.popitem()[1]

    def predict(
        self, rows: Any, scale: Scale = "catch", *, part: Literal["binomial", "positive"] | None = None
    ) -> pd.DataFrame:
        """`value`, `se`, `lower_95` and `upper_95` for each row of a DataFrame or an Ibis table.

        The rows need `fishing_year`, the columns of the chosen terms, any `per` and `by`, and for periods `month`.
        With `targeting` they need `tactic` or each `mix_k`, or else the catches from which to work those out.
        A row that lacks a value gets NaN, and so does one at a time that had no records.
        On the `catch` scale the value is the mean catch for the row's effort, or for a binomial model the chance of a
        catch. On the `link` scale it is the linear predictor, with any offset. `part` picks one part of a delta model.
        Python's `warnings` reports rows that are off the mesh, and new levels that look like misspelt ones.
        """
        if part is not None and part not in self._parts:
            raise SettingsError(f"This model has no {part} part. {suggestion(str(part), self._parts)}")
        parts = [self._parts[part]] if part else list(self._parts.values())
        uses_effort = any(own.family.has_offset or (scale == "catch" and not own.family.is_chance) for own in parts)
        per = self._per if uses_effort else None
        require_table(rows)
        dated = with_periods(rows, self._model, self._first_month)
        factors = needed_factors(parts, per)
        if scorer := self._predictors.scorer:
            dated = with_scores(dated, [own.column for own in factors], scorer, self._frames[RECORD_TARGETING])
        records, is_usable = read_rows(dated, factors)
        predicted = (
            predict(parts, records, per, scale).set_axis(np.flatnonzero(is_usable)).reindex(range(len(is_usable)))
        )
        for doubt in doubts_about(parts, records):
            warnings.warn(doubt, stacklevel=2)
        return predicted.set_axis(rows.index) if isinstance(rows, pd.DataFrame) else predicted

    def to_statsmodels(self) -> Any:
        """The equivalent OLS, WLS, GLM or MixedLM result; for a delta model, a dict of them by part.

        This builds the dense design matrix, and MixedLM is slow beyond a few thousand records.
        """
        # statsmodels takes longer to import than most models take to fit.
        equivalents = import_module("analysis.standardisation.diagnostics.equivalents")
        results = {name: equivalents.to_statsmodels(part, self._per) for name, part in self._parts.items()}
        return results if len(results) > 1 else results.popitem()[1]
