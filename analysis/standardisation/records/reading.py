"""A model's records, from an Ibis table or a DataFrame. The only module here that sees a database."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analysis.reading import as_frame, require_known
from analysis.standardisation.censoring.bounds import check_bounds, unusable, with_bounds
from analysis.standardisation.censoring.trips import EARLIER
from analysis.standardisation.columns import check_columns
from analysis.standardisation.records.arrays import Category, Records, label_order
from analysis.standardisation.records.exclusions import (
    ROW,
    Columns,
    Sample,
    faults,
    modelled_catch,
    no_records_left,
    summands,
)
from analysis.standardisation.records.longitudes import on_one_scale
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import Factor, is_label
from warehouse.checks.stored import fishery_findings
from warehouse.console import counted
from warehouse.errors import EstimationError, SettingsError, listing, suggestion
from warehouse.findings import Audience, Finding
from warehouse.store.findings import vessel_labels

BATCH_ROWS = 500_000
IN_CORE = "_is_core"  # no covariate can have this name
FRACTIONAL_YEARS = "fishing_year must hold whole numbers."


def _is_number(type: pa.DataType) -> bool:
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_timestamp, pa.types.is_date)
    return any(is_kind(type) for is_kind in kinds) or pa.types.is_null(type)


def _chosen_fishery(present: Sequence[str], wanted: str | None) -> str | None:
    if wanted is None and len(present) > 1:
        raise SettingsError(
            f"The table holds several fisheries: {listing(sorted(present))}. Choose one with `fishery`."
        )
    if wanted is not None and wanted not in present:
        raise SettingsError(f"The table has no fishery '{wanted}'. {suggestion(wanted, present)}")
    return wanted or next(iter(present), None)


def core_rows(frame: pd.DataFrame, wanted: str | None) -> tuple[np.ndarray, str | None]:
    """Which rows of a DataFrame are one fishery's core fleet, where it has the columns that say so."""
    keep = np.ones(len(frame), dtype=bool)
    if "fishery" in frame:
        wanted = _chosen_fishery(list(frame["fishery"].dropna().unique()), wanted)
        keep &= frame["fishery"].isin([wanted]).to_numpy()
    if "is_core" in frame:
        keep &= frame["is_core"].isin([True]).to_numpy()
    return keep, wanted


def _as_arrow(chosen: pd.DataFrame) -> pa.Table:
    for name in chosen.columns:  # Arrow makes structures of pandas' intervals and periods
        if isinstance(getattr(chosen[name].dtype, "categories", chosen[name]).dtype, pd.IntervalDtype | pd.PeriodDtype):
            chosen = chosen.assign(**{name: chosen[name].astype("category").cat.rename_categories(str)})
    try:
        return pa.Table.from_pandas(chosen, preserve_index=False)
    except pa.ArrowException as error:
        raise SettingsError(f"A column mixes types. {error.args[-1]}.") from None


def core_records(table: Any, wanted: str | None) -> tuple[Any, str | None]:
    """An Ibis table cut to one fishery's core fleet, where it has the columns that say so."""
    if "fishery" in table.columns:
        present = table.select("fishery").distinct().to_pyarrow()["fishery"].drop_null().to_pylist()
        wanted = _chosen_fishery(present, wanted)
        table = table.filter(table["fishery"] == wanted)
    return table.filter(table["is_core"].cast("boolean")) if "is_core" in table.columns else table, wanted


def _is_true_of_any(table: Any, fishery: str | None, condition: Any) -> bool:
    """Whether a condition on the table's columns holds for any record of the fishery, in its core fleet or not."""
    if fishery and "fishery" in table.columns:
        condition = condition & table["fishery"].isin([fishery])
    if isinstance(table, pd.DataFrame):
        return bool(condition.any())
    return len(table.filter(condition).select(table.columns[0]).limit(1).to_pyarrow()) > 0


def has_records_outside_core(table: Any, fishery: str | None) -> bool:
    """Whether a core rule left anything out, so that loosening it could help."""
    if "is_core" not in table.columns:
        return False
    is_core = table["is_core"].isin([True]) if isinstance(table, pd.DataFrame) else table["is_core"].cast("boolean")
    return _is_true_of_any(table, fishery, ~is_core)


def measured(table: Any, model: Model) -> tuple[Any, str]:
    """The table, and `weight` or `number`. Counts stand in catch_kg, if asked for or if there are no weights."""

    def has_values(column: str) -> bool:
        return column in table.columns and _is_true_of_any(table, model.fishery, table[column].notnull())

    if model.measure and not has_values(column := "catch_kg" if model.measure == "weight" else "catch_count"):
        raise SettingsError(f'measure is "{model.measure}", but no station has a {column} of {model.species}.')
    if model.measure != "number" and (
        "catch_count" not in table.columns or has_values("catch_kg") or not has_values("catch_count")
    ):
        return table, "weight"
    if "catch_count" in model.columns:
        raise SettingsError("catch_count is what the model explains, so it cannot be a term or the measure of effort.")
    if weighed := [name for name in (model.censor.columns if model.censor else ()) if name.endswith("_kg")]:
        raise SettingsError(f"In censor, {weighed[0]} is a weight, and the catch is a number of fish.")
    with_column = table.assign if isinstance(table, pd.DataFrame) else table.mutate
    return with_column(catch_kg=table["catch_count"]), "number"


def findings_of_data(table: Any, fishery: str | None, columns: set[str]) -> list[Finding]:
    """The last refresh's warnings about a fishery that bear on a model of these columns, if `table` is in a warehouse.

    They are as the public reads them, since only a change in that wording makes the fishery's models stale.
    """
    if fishery is None or isinstance(table, pd.DataFrame) or table.get_backend().name != "duckdb":
        return []
    con = table.get_backend().con
    public = Audience(is_public=True, vessel_labels=vessel_labels(con))
    warnings = [finding.fixed_for(public) for finding in fishery_findings(con, fishery, columns) if finding.is_warning]
    return list({finding.sentence(): finding for finding in warnings}.values())  # two files' may now read alike


def _numbers(array: pa.Array) -> np.ndarray:
    if pa.types.is_temporal(array.type):  # days since 1970
        return _numbers(array.cast(pa.timestamp("us"), safe=False).cast(pa.int64())) / 86_400e6
    return array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


class _Coder:
    """Gives a category's labels the same codes from batch to batch. A missing label is -1."""

    def __init__(self) -> None:
        self._codes: dict[Any, int] = {}

    def __call__(self, array: pa.Array) -> np.ndarray:
        encoded = array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
        labels = (int(x) if isinstance(x, float) and x.is_integer() else x for x in encoded.dictionary.to_pylist())
        codes = [-1 if x is None or x != x else self._codes.setdefault(x, len(self._codes)) for x in labels]
        return np.array([*codes, -1], np.int32)[pc.fill_null(encoded.indices.cast(pa.int32()), -1).to_numpy()]

    def category(self, codes: np.ndarray) -> Category:
        labels = list(self._codes)
        order = label_order(labels)
        recode = np.append(np.argsort(order), -1).astype(np.int16 if len(labels) < 2**15 else np.int32)
        return Category(recode[codes], np.array([labels[i] for i in order], dtype=object)).trimmed()


def _collect(batches: pa.RecordBatchReader, model: Model) -> tuple[Records, pa.ChunkedArray | None]:
    """Event ids stay in Arrow, since coding millions of distinct labels would take longer than the fit."""
    fields = [f for f in batches.schema if f.name != "event_id" or f.name in model.columns]
    coders = {
        f.name: _Coder() for f in fields if is_label(f.name) or f.name in model.categories or not _is_number(f.type)
    }
    arrays = {f.name: np.zeros(0, np.int32 if f.name in coders else float) for f in fields}
    ids, count = [], 0
    for batch in batches:  # all is copied out, so that each batch's memory serves for the next
        count += len(batch)
        for name, array in arrays.items():
            array.resize(count, refcheck=False)
            array[count - len(batch) :] = coders.get(name, _numbers)(batch[name])
        if "event_id" in batch.schema.names:
            ids.append(pa.concat_arrays([batch["event_id"]]))
    if not count:
        raise EstimationError("There are no records to model.")
    columns: dict[str, Category | np.ndarray] = {ROW: np.arange(count, dtype=np.int32)}
    for name in list(arrays):
        whole = arrays.pop(name)
        columns[name] = coders[name].category(whole) if name in coders else whole
    return Records(columns), pa.chunked_array(ids) if ids else None


def _columns(records: Records) -> Columns:
    return Columns(records.numbers, records.is_missing, np.where, np.log)


def positive_catches(records: Records, model: Model) -> Records:
    catch = modelled_catch(model, _columns(records))
    records = Records({**records.columns, "catch_kg": catch})
    return records.where(records.has_size)


def _totals(records: Records, model: Model) -> pd.DataFrame:
    sums = {name: records.year.sums(values) for name, values in summands(model, _columns(records))}
    columns = {"records": records.year.counts(), **sums}
    years = pd.Index(records.year.labels.astype(int), name="fishing_year")
    return pd.DataFrame(columns, years).astype({"positives": int})


def _excluded(records: Records, reason: str, which: np.ndarray) -> pd.DataFrame:
    """Rows of results.model_exclusion."""
    years = np.array([*records.year.labels, None])[records.year.codes[which]]
    rows = pd.DataFrame({"reason": reason, "fishing_year": pd.array(years, "Int64"), "catch": records.catch[which]})
    groups = rows.groupby(["reason", "fishing_year"], dropna=False, as_index=False)
    return groups.agg(records=("catch", "size"), catch_kg=("catch", "sum"))


def _check_weights(records: Records, model: Model) -> None:
    if isinstance(name := model.weights, str):
        is_negative = ~records.is_missing(name) & (records.numbers(name) < 0)
        if is_negative.any():
            years = records.where(is_negative).year.labels
            raise EstimationError(
                f"weights = '{name}' is negative in {counted(int(is_negative.sum()), 'record')}, of {listing(years)}. "
                "A weight cannot be negative. Correct them, or make them 0 or missing to leave those records out."
            )


def _complete(records: Records, model: Model) -> tuple[Records, pd.DataFrame]:
    keep = np.ones(len(records), dtype=bool)
    tallies = []
    of_bounds = unusable(records, model.censor) if model.censor else ()
    for reason, fits in chain(faults(model, _columns(records)), of_bounds):
        if (faulty := fits & keep).any():
            tallies.append(_excluded(records, reason, faulty))
            keep &= ~faulty
            if not keep.any():
                raise no_records_left(tallies[-1])
    return records.where(keep), pd.concat(tallies, ignore_index=True) if tallies else pd.DataFrame()


def leaving_out(sample: Sample, model: Model, reason: str, which: np.ndarray) -> Sample:
    """The sample without some of its records, which are counted under this reason."""
    records, excluded = sample.records.where(~which), _excluded(sample.records, reason, which)
    exclusions = pd.concat([sample.exclusions, excluded], ignore_index=True)
    return replace(sample, records=records, exclusions=exclusions, totals=_totals(records, model))


def require_table(table: Any) -> None:
    if not isinstance(table, pd.DataFrame) and not hasattr(table, "to_pyarrow"):
        raise SettingsError(f"The rows should be a pandas DataFrame or an Ibis table, not a {type(table).__name__}.")


def stations_of(table: Any, model: Model) -> Any:
    """The rows of the model's survey and species, where the table has the columns that say so."""
    require_table(table)
    if model.survey is None:
        if {"survey", "species", "areal_availability"} <= set(table.columns):
            raise SettingsError("The table is of survey stations, as marts.survey_effort is. Give survey and species.")
        return table
    for column, wanted in (("survey", model.survey), ("species", str(model.species))):
        if column in table.columns:
            present = table[[column]].distinct() if hasattr(table, "distinct") else table
            require_known([wanted], as_frame(present, [column])[column], column)
            is_wanted = table[column] == wanted
            table = table.filter(is_wanted) if hasattr(table, "distinct") else table[is_wanted]
    return table


def check_table(table: Any, model: Model) -> None:
    if isinstance(table, pd.DataFrame):
        is_number = {str(name): table[name].dtype.kind in "iufM" for name in table.columns}
        if isinstance(table.dtypes.get("fishing_year"), pd.CategoricalDtype):
            is_number["fishing_year"] = table["fishing_year"].cat.categories.dtype.kind in "iuf"
    else:
        is_number = {field.name: _is_number(field.type) for field in table.schema().to_pyarrow()}
    for name in ("fishing_year", "catch_kg"):
        if not is_number.get(name):
            named = "catch_kg or catch_count" if name == "catch_kg" else name
            raise SettingsError(f"The table needs a column of numbers named {named}, as marts.fishery_effort has.")
    check_columns(model, is_number)


def read_whole_fleet(table: Any, model: Model) -> Records:
    """The records that a model could use if there were no core rule, with `is_core` as 0 or 1."""
    if isinstance(table, pd.DataFrame):
        table = table.assign(**{IN_CORE: table["is_core"].isin([True]).astype(float)}).drop(columns="is_core")
    else:
        table = table.mutate(**{IN_CORE: table["is_core"].cast("boolean").ifelse(1.0, 0.0)}).drop("is_core")
    records = with_weights(read_sample(table, model, extras=[IN_CORE]).records, model)
    return Records({**records.columns, "is_core": records.columns[IN_CORE]})


def read_sample(table: Any, model: Model, extras: Sequence[str] | None = None) -> Sample:
    optional = [*(extras or model.extras), *((*model.censor.columns, EARLIER) if model.censor else ())]
    names = list(dict.fromkeys([*model.columns, *(name for name in optional if name in table.columns)]))
    if isinstance(table, pd.DataFrame):
        keep, fishery = core_rows(table, model.fishery)
        batches = _as_arrow(table.loc[keep, names]).to_reader(BATCH_ROWS)
    else:
        table, fishery = core_records(table, model.fishery)
        if "event_id" in names and (model.censor or list(model.parts) != ["positive"]):
            table = table.order_by("event_id")  # so that each record gets the same random draw every time
        batches = table.select(names).to_pyarrow_batches(chunk_size=BATCH_ROWS)
    records, ids = _collect(batches, model)
    if not all(isinstance(year, int) for year in records.year.labels):
        raise SettingsError(FRACTIONAL_YEARS)
    _check_weights(records, model)
    if model.censor:
        check_bounds(records, model.censor)
    records, exclusions = _complete(records, model)
    records = with_bounds(records, model.censor) if model.censor else records
    return Sample(on_one_scale(records), exclusions, fishery, ids, _totals(records, model))


def read_rows(table: Any, factors: Mapping[Factor, bool]) -> tuple[Records, np.ndarray]:
    """Rows to predict for, and which of them have every value. `factors` says of each whether it is a category."""
    require_table(table)
    names = list(dict.fromkeys(factor.column for factor in factors))
    if absent := [name for name in names if name not in table.columns]:
        raise SettingsError(f"The rows have no column '{absent[0]}'. {suggestion(absent[0], map(str, table.columns))}")
    rows = _as_arrow(table[names]) if isinstance(table, pd.DataFrame) else table.select(names).to_pyarrow()
    categories = {factor.column for factor, is_category in factors.items() if is_category}
    columns: dict[str, Category | np.ndarray] = {}
    for name in names:
        values = rows[name].combine_chunks()
        if name in categories:
            coder = _Coder()
            columns[name] = coder.category(coder(values))
        elif pa.types.is_dictionary(values.type) and _is_number(values.type.value_type):
            columns[name] = _numbers(values.dictionary_decode())
        elif _is_number(values.type):
            columns[name] = _numbers(values)
        else:
            raise SettingsError(f"In the rows, {name} should be a column of numbers.")
    read = Records(columns)
    is_faulty = [read.is_missing(name) for name in names] + [read.numbers(f.column) <= 0 for f in factors if f.logged]
    is_usable = ~np.any(is_faulty, axis=0)
    return read.where(is_usable), is_usable
