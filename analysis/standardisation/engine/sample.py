"""A model's records left in the engine, with only their counts and sums fetched."""

from typing import Any

import ibis
import pandas as pd

from analysis.standardisation.engine.expressions import Source
from analysis.standardisation.records.arrays import MOST_RECORDS, Records
from analysis.standardisation.records.exclusions import (
    Columns,
    Sample,
    faults,
    no_records_left,
    summands,
)
from analysis.standardisation.records.longitudes import LONGITUDES, better_middle
from analysis.standardisation.records.reading import FRACTIONAL_YEARS, core_records
from analysis.standardisation.settings import Model
from warehouse.errors import EstimationError, SettingsError

PRIME = 10_000_019
COPY = "_copy"  # no covariate can have this name


def as_number(column: Any) -> Any:
    """A date is days since 1970."""
    if column.type().is_temporal():
        return column.cast("timestamp").epoch_seconds().cast("float64") / 86_400
    return column.cast("float64")


def _columns(table: Any) -> Columns:
    def is_missing(name: str) -> Any:
        column = table[name]
        return column.isnull() | column.isnan() | column.isinf() if column.type().is_floating() else column.isnull()

    return Columns(lambda name: as_number(table[name]), is_missing, ibis.ifelse, lambda values: values.ln())


def _exclusions(judged: Any, reasons: list[str]) -> pd.DataFrame:
    left_out = judged.filter(judged["_reason"].notnull())
    sums = left_out.group_by("_reason", "fishing_year").aggregate(
        records=left_out.count(), catch_kg=as_number(left_out.catch_kg).sum().fill_null(0)
    )
    rows = sums.to_pandas().rename(columns={"_reason": "reason"}).astype({"fishing_year": "Int64"})
    return (
        rows.assign(order=rows.reason.map(reasons.index)).sort_values(["order", "fishing_year"]).drop(columns="order")
    )


def _on_one_scale(usable: Any, count: int, model: Model) -> Any:
    """As `longitudes.on_one_scale`, for those that the model takes as numbers."""
    for name in LONGITUDES:
        if name in model.columns and name not in model.categories and usable[name].type().is_numeric():
            given = as_number(usable[name])
            longitudes: Any = Source(usable, count).column(given)
            if (middle := better_middle(longitudes)) is not None:
                usable = usable.mutate(**{name: given - 360 * ((given - middle + 180) / 360).floor()})
    return usable


def sample_in_engine(table: Any, model: Model) -> tuple[Sample, Any]:
    """What `read_sample` makes but for the records, and the table of those that are usable."""
    table, fishery = core_records(table, model.fishery)
    if not table.fishing_year.type().is_integer():
        years = table.select(year=as_number(table.fishing_year)).distinct().to_pandas().year
        if (years.dropna() % 1 != 0).any():
            raise SettingsError(FRACTIONAL_YEARS)
    reasons = dict(faults(model, _columns(table)))
    judged = table.mutate(_reason=ibis.cases(*((faulty, reason) for reason, faulty in reasons.items())))
    exclusions, usable = _exclusions(judged, list(reasons)), judged.filter(judged["_reason"].isnull())
    columns = _columns(usable)
    sums = {name: values.sum() for name, values in summands(model, columns)}
    by_year = usable.group_by("fishing_year").aggregate(records=usable.count(), **sums)
    totals = by_year.to_pandas().astype({"fishing_year": int}).set_index("fishing_year").sort_index()
    if totals.empty:
        raise no_records_left(exclusions) if len(exclusions) else EstimationError("There are no records to model.")
    return Sample(Records({}), exclusions, fishery, None, totals), _on_one_scale(usable, totals.records.sum(), model)


def thinned_table(table: Any, fishery: str | None) -> Any:
    """As `refits.thinned`, for a fishery in an Ibis table. A hash picks the records, so each run has the same ones."""
    table = table.filter(table.fishery == fishery) if fishery and "fishery" in table.columns else table
    years = table.group_by("fishing_year").aggregate(records=table.count()).to_pandas().dropna()
    if years.records.sum() <= MOST_RECORDS:
        return table
    columns, key = list(table.columns), ["event_id"]
    if "event_id" not in columns or table.event_id.isnull().any().to_pyarrow().as_py():
        # Records that are alike in every column are numbered, or else all or none of them would be picked.
        table = table.mutate(**{COPY: ibis.row_number().over(group_by=columns, order_by="fishing_year")})
        key = [*columns, COPY]
    hashes = ((table[name].hash() % PRIME).abs().cast("int64") for name in key)
    draw = sum(own * (place + 1) for place, own in enumerate(hashes)) % PRIME
    limits = (PRIME * MOST_RECORDS // len(years) // years.records).tolist()
    limit = table.fishing_year.cases(*zip(years.fishing_year.tolist(), limits, strict=True))
    return table.filter(draw < limit).select(columns)
