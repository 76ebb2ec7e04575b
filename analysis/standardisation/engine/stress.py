"""The stress tests of a fit whose records stayed in an engine, and the finding that says what was left out.

As in memory, a test of another model is made on a few thousand records, which here are fetched for it. A test that
leaves some records out is one Newton step from the engine's sums, or a new fit there if that step suggests much.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.refits import Recipe, Refits
from analysis.standardisation.diagnostics.stress import WORTH_A_REFIT, Stress
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.engine.design import EngineDesign, design_of_part
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import ALTERED, Model
from warehouse.errors import EstimationError
from warehouse.findings import Finding, caution, note


class EngineRefits(Refits):
    """Any models on the usable records of an Ibis table."""

    def __init__(self, table: Any) -> None:
        super().__init__(Records({}))
        self._table = table

    def _design(self, recipe: Recipe) -> EngineDesign:
        return design_of_part(self._table, recipe.name, recipe.zero_catch)


@dataclass(frozen=True)
class EngineStress(Stress):
    """Its `sample` is of the records that were fetched."""

    usable: Any = None  # the Ibis table of them all

    def _refitted(self, is_gone: Any) -> Change | None:
        try:
            kept = self.usable.filter(~is_gone.fill_null(False))
            return Change.between(self.index, EngineRefits(kept).index(self.recipes))
        except EstimationError:
            return None

    def _altered_records(self) -> Iterator[Variant]:
        if ALTERED in self.usable.columns:
            is_altered = self.usable[ALTERED].notnull()
            if count := self.usable.count(where=is_altered).to_pyarrow().as_py():
                yield self._without_altered(count, self._refitted(is_altered))

    def _influential_records(self) -> Iterator[Variant]:
        """Finding them would need each record's own pull."""
        yield from ()

    def _without_vessel(self, vessel: str, one_step: np.ndarray) -> Change | None:
        change, links = self._by(one_step), self.parts[-1].design.years_by_vessel()
        if change.size < WORTH_A_REFIT and links is not None and (links.max(axis=1) < self.parts[-1].counts).all():
            return change
        design = self.parts[0].design
        assert isinstance(design, EngineDesign)
        vessels = design.grouping("vessel_id")
        return self._refitted(self.usable.vessel_id == vessels.keys[vessels.labels.index(vessel)])


def left_out_in_engine(model: Model, parts: Sequence[Part], by_vessel: pd.DataFrame) -> Finding:
    """It is only a note if the analyst asked for no more."""
    text = f"The model was fitted from sums of its {max(len(part.design) for part in parts):,} records, and did not "
    text += "read them one by one."
    if is_diagnosed := model.diagnostics is not False:
        text += (
            " That leaves out the residuals and all that rests on them: the plots of each term, the checks of the "
            "error distribution, the test of influential records, the merging of areas, the stability of the terms, "
            "and the search for omitted terms and other causes of bias. The advised c.v. does not allow for "
            f"errors that all vessels share{', or for differences between vessels' * by_vessel.empty}."
        )
    return (caution if is_diagnosed and not model.in_engine else note)(
        "fitted_in_engine",
        text,
        remedy="To have those, set in_engine = false. That needs about 0.4 GB of memory for each million records.",
    )
