"""The period of each record, and whether a model's records can bear its periods and levels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from analysis.standardisation.design.times import combined
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.exclusions import UNLINKED, Sample
from analysis.standardisation.records.reading import leaving_out
from analysis.standardisation.settings import POSITION, Model
from analysis.standardisation.terms import PERIODS_A_YEAR, Factor
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Finding, note

SQUARES_ACROSS = 20  # of the lattice on which levels are tried for a ground of their own
OWN_GROUND = 0.7  # 0 if levels are mixed as by chance, and 1 if no two ever share a square
MOST_UNLINKED = 0.02  # of the records. More is a break in the series, which is an error


def _first_month_of(table: Any, in_warehouse: Any) -> int | None:
    """From the settings of a warehouse, given any of its tables, or else from the days of the records."""
    backend = None if isinstance(in_warehouse, pd.DataFrame) else in_warehouse.get_backend()
    if backend and backend.name == "duckdb" and "setting" in backend.list_tables(database="config"):
        return int(backend.table("setting", database="config").fishing_year_start_month.max().execute())
    if {"month", "day_of_fishing_year"} <= set(table.columns):
        days = table[["month", "day_of_fishing_year"]]
        days = (days if isinstance(days, pd.DataFrame) else days.distinct().to_pandas()).astype(float).dropna()
        if len(days):
            return int(((days.month - 1 - (days.day_of_fishing_year - 1) // 30.44) % 12).mode().iloc[0]) + 1
    return None


def first_month(table: Any, in_warehouse: Any, model: Model, given: int | None) -> tuple[int | None, list[Finding]]:
    """The month from which periods count, with a note if it had to be assumed. None if the model has no periods."""
    if given is not None and given not in range(1, 13):
        raise SettingsError(f"fishing_year_start_month is a month from 1 to 12, not {given!r}.")
    if model.period is None:
        return None, []
    if (month := given or _first_month_of(table, in_warehouse)) or model.period_column in table.columns:
        return month, []
    remedy = "If the fishing year starts in another month, give fishing_year_start_month."
    return 1, [note("periods_from_january", "Periods are counted from January.", remedy=remedy)]


def with_periods(table: Any, model: Model, month_one: int | None) -> Any:
    """The table with the model's column of periods, worked out from the months unless the table has it already."""
    if model.period is None or model.period_column in table.columns:
        return table
    if "month" not in table.columns or month_one is None:
        raise SettingsError(f"The rows need a column {'month' if month_one else model.period_column}.")
    is_frame = isinstance(table, pd.DataFrame)
    month = pd.to_numeric(table["month"].astype(object), errors="coerce") if is_frame else table["month"]
    if is_frame and not month[table["month"].notna()].isin(range(1, 13)).all():
        raise SettingsError(f'period = "{model.period}" needs month to be a whole number from 1 to 12.')
    period = (month - month_one + 12) % 12 // (12 // PERIODS_A_YEAR[model.period]) + 1
    return (table.assign if is_frame else table.mutate)(**{model.period_column: period})


def _problems(records: Records, model: Model) -> Iterator[str]:
    if model.period and model.period_column:
        periods, count = records.category(model.period_column).labels, PERIODS_A_YEAR[model.period]
        if not set(periods) <= set(range(1, count + 1)):
            yield f"{model.period_column} should count from 1 to {count}, and has {listing(periods)}."
        elif len(periods) == 1:
            yield (
                f"Every record is in {model.period} {periods[0]} of its fishing year, so there are no periods to tell "
                "apart. Check that the dates give the month, or leave `period` out."
            )
    if model.by:
        levels = records.category(model.by)
        counted = records.has_size | bool(model.zero_catch_kg)
        pairs = pd.unique((levels.codes.astype(np.intp) * len(records.year.labels) + records.year.codes)[counted])
        years = np.bincount(pairs // len(records.year.labels), minlength=len(levels.labels))
        if (years < 2).any():
            yield (
                f"{model.by} {listing(levels.labels[years < 2])} has catches in only one year, or in none, and an "
                "index needs two. Leave it out with the fishery's `where`, or merge it with another in [variables]."
            )


def check_split(records: Records, model: Model) -> None:
    """Raise EstimationError unless there are periods to tell apart, and every level has catches in two years."""
    for problem in _problems(records, model):
        raise EstimationError(problem)


def _unlinked(records: Records, model: Model, factor: Factor) -> np.ndarray:
    """The records of times that no level of a category links to most others of their period and level."""
    columns, has_catch = [own.column for own in model.time.factors], records.has_size | bool(model.zero_catch_kg)
    times, levels = combined(records, columns), records.category(factor.column)
    # The nodes of the graph are the times, and then the levels.
    ends = times.codes[has_catch], len(times.labels) + levels.codes[has_catch].astype(np.intp)
    links = csr_array((np.ones(has_catch.sum()), ends), (len(times.labels) + len(levels.labels),) * 2)
    group = connected_components(links, directed=False)[1][: len(times.labels)]
    # Year comes first in the time effect, so varies slowest.
    each = pd.DataFrame({"stratum": times.labels % (len(times.labels) // len(records.year.labels)), "group": group})
    each["linked"] = each.assign(catches=times.sums(has_catch)).groupby(["stratum", "group"]).catches.transform("sum")
    is_apart = (each.linked > 0) & (each.linked < each.groupby("stratum").linked.transform("max"))
    is_unlinked = (is_apart.to_numpy() & (times.sums(has_catch) > 0))[times.codes]
    # A whole year that is apart is a break in the series, for the checks of confounding to name.
    return is_unlinked & (records.year.sums(has_catch & ~is_unlinked) > 0)[records.year.codes]


def without_unlinked_times(sample: Sample, model: Model) -> Sample:
    """A time fished only by a vessel that fished at no other cannot be told from it. A few such are left out."""
    fixed = (term for part in model.parts for term in (*model.forced(part), *model.offered(part)))
    for factor in dict.fromkeys(term.factors[0] for term in fixed if term.is_main and model.is_split):
        if isinstance(sample.records.columns[factor.column], Category) and not factor.needs_number:
            is_unlinked = _unlinked(sample.records, model, factor)
            if 0 < is_unlinked.mean() < MOST_UNLINKED:
                sample = leaving_out(sample, model, f"{factor.column} {UNLINKED}", is_unlinked)
    return sample


def levels_divide_ground(records: Records, model: Model) -> bool:
    """Whether the levels of `by` are regions whose trends the yearly fields can follow, and not fleets that mingle.

    It asks how often two records of one square have the same level, beyond what chance would give.
    """
    if not model.by or not model.spatial or model.spatial.yearly == "none":
        return False
    row, column = (pd.qcut(records.numbers(name), SQUARES_ACROSS, False, duplicates="drop") for name in POSITION)
    counts = pd.crosstab(np.nan_to_num(row * SQUARES_ACROSS + column), records.category(model.by).codes).to_numpy(float)
    in_square, in_level = counts.sum(axis=1), counts.sum(axis=0)
    alike = np.sum(counts * (counts - 1)) / max(np.sum(in_square * (in_square - 1)), 1)
    by_chance = np.sum((in_level / in_level.sum()) ** 2)
    return bool(alike - by_chance > OWN_GROUND * (1 - by_chance))
