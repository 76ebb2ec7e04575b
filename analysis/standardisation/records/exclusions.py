"""Which records a model leaves out, and what it sums over the rest. The rules serve arrays and engines alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import POSITION, Model
from warehouse.errors import EstimationError, listing

ROW = " row"  # each record's place among those read; no column can have this name
NO_CATCH_IN_YEAR = "nothing was caught in the year"
UNLIKELY_HABITAT = "its other species suggest another habitat"
UNLINKED = "links its time to no other"  # after the name of a column
ZERO_CATCH = ("catch_kg is zero", "catch_count is zero")  # the reason, by weight and by number
# What a missing value needs, where its column is not one that a file would hold.
NEEDS = {
    **dict.fromkeys(
        ("month", "fishing_half", "fishing_quarter", "fishing_month"), "a month, which their dates do not give"
    ),
    "soi": "an environment source that covers their years, and a month if its values are monthly",
    "vessel_experience_years": "a vessel_id",
    **dict.fromkeys(POSITION, "a position"),
    **dict.fromkeys(("start_time", "day_of_fishing_year"), "a day, which their dates do not give"),
    "start_hour": "a day and a time of day, which their dates do not give",
    **dict.fromkeys(("is_night", "sun_altitude_deg"), "a day, a time of day and a position"),
}


@dataclass(frozen=True)
class Sample:
    """The records that have every value a model needs, and a count of those that do not."""

    records: Records
    exclusions: pd.DataFrame
    fishery: str | None
    ids: pa.ChunkedArray | None
    totals: pd.DataFrame  # by year: the sums of `summands`, and the number of records

    def event_ids(self, records: Records) -> Any:
        """Those of some of the records, or else their places in the table."""
        rows = pa.array(records.numbers(ROW))
        return pd.arrays.ArrowExtensionArray((rows if self.ids is None else self.ids.take(rows)).cast(pa.string()))


@dataclass(frozen=True)
class Columns:
    """The few things that NumPy and Ibis spell differently. The first two take a column's name."""

    number: Callable[[str], Any]
    is_missing: Callable[[str], Any]
    choose: Callable[[Any, Any, Any], Any]  # from a condition, a value if it is true, and one if it is false
    log: Callable[[Any], Any]


def faults(model: Model, columns: Columns) -> Iterator[tuple[str, Any]]:
    """Each reason to leave a record out, with the records that it fits. A record counts under the first."""
    for name in model.columns:
        yield f"{name} is missing", columns.is_missing(name)
    logged = [factor.column for term in model.all_terms for factor in term.factors if factor.logged]
    weights = [model.weights] if isinstance(model.weights, str) else []
    for name in dict.fromkeys([*filter(None, [model.effort]), *logged, *weights]):
        yield f"{name} is not positive", columns.number(name) <= 0
    yield "catch_kg is negative", columns.number("catch_kg") < 0


def modelled_catch(model: Model, columns: Columns) -> Any:
    """With any stand-in for zeros. A model of the positive catches takes the records where this is positive."""
    catch = columns.number("catch_kg")
    return columns.choose(catch > 0, catch, model.zero_catch_kg) if model.zero_catch_kg else catch


def summands(model: Model, columns: Columns) -> Iterator[tuple[str, Any]]:
    """What is summed by year over the usable records, for the unstandardised series."""
    catch, kept = columns.number("catch_kg"), modelled_catch(model, columns)
    effort = columns.number(model.effort) if model.effort else 0 * catch + 1
    yield "positives", columns.choose(catch > 0, 1, 0)
    yield "catch_kg", catch
    yield "effort", effort
    yield "rate", catch / effort
    yield "log_rate", columns.log(columns.choose(kept > 0, kept / effort, 1.0))


def as_counts(exclusions: pd.DataFrame) -> pd.DataFrame:
    """Rows of results.model_exclusion under their true names, where the catch was counted and not weighed."""
    renamed = exclusions.replace({"reason": {r"^catch_kg\b": "catch_count"}}, regex=True)
    return renamed.rename(columns={"catch_kg": "catch_count"})


def no_records_left(exclusions: pd.DataFrame) -> EstimationError:
    last = exclusions[exclusions.reason == exclusions.reason.iloc[-1]]
    reason = last.reason.iloc[0]
    cause = NEEDS.get(reason.removesuffix(" is missing"))
    advice = f"It needs {cause}. Map that" if cause else "Load that column"
    return EstimationError(
        f"No record is left to model: {reason} in all {last.records.sum():,} that remained. "
        f"{advice}, or leave it out of the model."
    )


def without_empty_years(sample: Sample, model: Model) -> Sample:
    """A year with no catch has an index of zero, which has no logarithm."""
    empty = sample.totals[sample.totals.positives == 0]
    if model.zero_catch_kg or empty.empty:
        return sample
    if len(empty) == len(sample.totals):
        raise EstimationError("There is no positive catch, so no index can be estimated.")
    rows = empty.records.reset_index().assign(reason=NO_CATCH_IN_YEAR, catch_kg=0.0)
    records = sample.records
    if records.columns:  # they may have stayed in an engine
        records = records.where(~np.isin(records.year.labels, empty.index)[records.year.codes])
    exclusions = pd.concat([sample.exclusions, rows.astype({"fishing_year": "Int64"})], ignore_index=True)
    return replace(sample, records=records, exclusions=exclusions, totals=sample.totals.drop(empty.index))


def check_years(sample: Sample) -> None:
    lost, years = sample.exclusions, np.asarray(sample.totals.index)
    if len(years) > 1:
        return
    problem = f"The usable records are all in one fishing year, {years[0]}, and an index needs two."
    if len(lost) and len(lost := lost[lost.fishing_year.notna() & ~lost.fishing_year.isin(years)]):
        reasons = listing(lost.reason.str.replace(r"^catch_kg\b", "the catch", regex=True).unique())
        problem += f" Every record of {listing(sorted(set(lost.fishing_year)), 40)} was left out: {reasons}."
    raise EstimationError(problem)
