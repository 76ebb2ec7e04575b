"""From a table to a model's fitted parts and its index, with none of the diagnostics."""

import os
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.standardisation.censoring.reporting import with_estimable_times
from analysis.standardisation.censoring.trips import with_earlier_catch
from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import in_times_with_catch
from analysis.standardisation.engine.design import design_of_part
from analysis.standardisation.engine.sample import sample_in_engine
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.selecting import fit_part
from analysis.standardisation.indices.strata import Strata
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.exclusions import Sample, check_years, without_empty_years
from analysis.standardisation.records.reading import (
    check_table,
    core_records,
    measured,
    positive_catches,
    read_sample,
    stations_of,
)
from analysis.standardisation.records.splitting import (
    check_split,
    first_month,
    levels_divide_ground,
    with_periods,
    without_unlinked_times,
)
from analysis.standardisation.records.surroundings import Surroundings, read_surroundings
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.settings import Model
from analysis.standardisation.summing import Summed, sum_up
from analysis.standardisation.targeting.targeted import Targeted, with_targeting
from analysis.standardisation.terms import Factor
from warehouse.errors import EstimationError, SettingsError
from warehouse.findings import Finding

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
ENGINES = ("duckdb", "pyspark")  # as Ibis names them
MOST_FETCHED = 15_000_000  # records, which take about 6 GB


def _is_on_spark(table: Any) -> bool:
    return not isinstance(table, pd.DataFrame) and table.get_backend().name == "pyspark"


def stays_in_engine(table: Any, model: Model) -> bool:
    """Unless the model says, records stay in an engine if they are very many. A lognormal model's stay on Spark."""
    if isinstance(table, pd.DataFrame) or model.needs_records:
        return False
    backend = table.get_backend().name
    if model.in_engine and backend not in ENGINES:
        raise SettingsError(f"in_engine needs a table in DuckDB or on Spark, and this one is in {backend}.")
    if model.in_engine is not None:
        return model.in_engine
    if model.family == "lognormal" and _is_on_spark(table):
        return True
    if backend not in ENGINES or table.count().to_pyarrow().as_py() <= MOST_FETCHED:
        return False
    return bool(core_records(table, model.fishery)[0].count().to_pyarrow().as_py() > MOST_FETCHED)


def read_for(table: Any, model: Model, in_engine: bool, targeted: Targeted | None = None) -> tuple[Sample, Any]:
    """The model's sample and, if its records stay in the engine, the table of those that are usable."""
    sample, usable = sample_in_engine(table, model) if in_engine else (read_sample(table, model), None)
    sample = without_empty_years(targeted.filtered(sample) if targeted else sample, model)
    check_years(sample)
    if "binomial" in model.parts and (sample.totals.positives == sample.totals.records).all():
        raise EstimationError(
            "There are none but positive catches, so there is no chance of a catch to model. Use the lognormal, gamma "
            "or tweedie family."
        )
    return sample, usable


def fit_parts(sample: Sample, usable: Any, model: Model) -> list[Part]:
    if usable is None:
        return fit_records(sample.records, model)
    return [fit_part(name, design_of_part(usable, name, model.zero_catch_kg), model) for name in model.parts]


def fit_records(records: Records, model: Model) -> list[Part]:
    def own(name: str) -> Records:
        return positive_catches(records, model) if name == "positive" else in_times_with_catch(records, model.time)

    return [fit_part(name, Design(own(name)), model) for name in model.parts]


def blas_threads(model: Model) -> AbstractContextManager[Any]:
    """A fit makes thousands of small matrix products, for each of which waking a thread costs more than it saves.

    So BLAS gets one, unless the user has chosen a number or there are spatial fields, whose matrices are large.
    """
    is_left_alone = model.spatial or any(name in os.environ for name in THREAD_VARIABLES)
    return nullcontext() if is_left_alone else threadpool_limits(limits=1, user_api="blas")


@dataclass(frozen=True)
class Estimation:
    """A model's records and its fitted parts."""

    model: Model  # with whatever the records settled, such as its fishery
    given: Any  # the table, before any targeting
    table: Any
    measure: str
    start_month: int | None
    of_calendar: list[Finding]
    surroundings: Surroundings
    targeted: Targeted | None
    usable: Any  # the table of the records that were fitted, if they stayed in an engine; otherwise None
    sample: Sample
    parts: list[Part]

    @property
    def in_engine(self) -> bool:
        return self.usable is not None

    @property
    def _index_is_a_total(self) -> bool:
        return self.model.is_summed or self.model.is_split

    @cached_property
    def totals(self) -> Summed | None:
        """None if the model needs them only for its rate, and its records stayed in an engine or cannot give one."""
        model, records = self.model, self.sample.records
        have_effects = not model.by or Factor(model.by) in model.time.factors
        strata = Strata(self.parts[0].design.records, records, model.by, model.period_column, have_effects)
        if self._index_is_a_total or model.at:
            return sum_up(self.parts, strata, model, self.surroundings)
        with suppress(EstimationError):
            return sum_up(self.parts, strata, model, self.surroundings) if len(records) else None
        return None

    @property
    def summed(self) -> Summed | None:
        """The totals, where they are the index."""
        return self.totals if self._index_is_a_total else None

    @cached_property
    def of_years(self) -> Index:
        """The product of the parts' year effects."""
        return reduce(Index.times, (part.index for part in self.parts))

    @cached_property
    def index(self) -> Index:
        return (self.summed.summation.whole.index if self.summed else self.of_years).with_creep(self.model.creep_pct)


def estimate(
    table: Any, model: Model, in_warehouse: Any, grid: Any, folder: Path, start_month: int | None
) -> Estimation:
    """The arguments are those of `fit_model`."""
    table, measure = measured(stations_of(table, model), model)
    check_table(table, model)
    start_month, of_calendar = first_month(table, in_warehouse, model, start_month)
    given = with_earlier_catch(with_periods(table, model, start_month), model, measure)
    surroundings = read_surroundings(in_warehouse, model, grid, folder)
    in_engine = stays_in_engine(given, model)
    targeted = with_targeting(given, model, in_warehouse, measure) if model.targeting else None
    table, model = (targeted.table, targeted.model) if targeted else (given, model)
    sample, usable = read_for(table, model, in_engine, targeted)
    model = model.model_copy(update={"fishery": sample.fishery})
    model = model.with_shared_time() if levels_divide_ground(sample.records, model) else model
    sample = without_unlinked_times(with_estimable_times(sample, model), model)
    check_years(sample)
    check_split(sample.records, model)
    sample = replace(sample, records=with_weights(sample.records, model))
    parts = fit_parts(sample, usable, model)
    return Estimation(
        model, given, table, measure, start_month, of_calendar, surroundings, targeted, usable, sample, parts
    )
