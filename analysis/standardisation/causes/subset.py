"""Some of a model's records, with every column that a search for causes may want. Trips are kept whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.censoring.trips import EARLIER, with_earlier_catch
from analysis.standardisation.diagnostics.refits import Recipe, Refits
from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.records import hashes
from analysis.standardisation.records.arrays import MOST_RECORDS, Records
from analysis.standardisation.records.exclusions import ROW, Sample
from analysis.standardisation.records.reading import core_records, core_rows, read_sample
from analysis.standardisation.records.splitting import without_unlinked_times
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.settings import SEARCHED, Model
from analysis.standardisation.targeting import reading
from analysis.standardisation.targeting.mix import Mix
from analysis.standardisation.terms import parse_term
from warehouse.errors import EstimationError
from warehouse.settings.variables import FISHERY_COLUMNS

PARTS = 1_000_000  # into which trips are divided by a hash of their names
DAYS = ("start_time", "day_of_fishing_year", "day")
FEWEST_VALUES = 10  # a column with fewer is a limit or a code, and not a catch


def _shares(sample: Sample) -> pd.Series:
    """The share of each year's records to take, so that the years have about MOST_RECORDS equally between them."""
    return (MOST_RECORDS / len(sample.totals) / sample.totals.records).clip(upper=1)


def _some_of_frame(rows: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    if len(sample.records) <= MOST_RECORDS:
        return rows
    key = hashes.of_rows(rows[["event_id"]] if "event_id" in rows else rows)
    if "trip_id" in rows:
        of_trip = pd.util.hash_pandas_object(rows.filter(["vessel_id", "trip_id"]), index=False)
        key = np.where(rows["trip_id"].isna(), key, of_trip)
    share = rows["fishing_year"].astype(float).map(_shares(sample)).fillna(1).to_numpy(float)
    return rows[key % np.uint64(PARTS) < share * PARTS]


def _some_of_table(table: Any, sample: Sample, names: Sequence[str]) -> pd.DataFrame:
    if "event_id" not in table.columns:
        return _some_of_frame(reading.fetched(table, names), sample)
    if len(sample.records) > MOST_RECORDS:
        key = table["event_id"].cast("string")
        if {"vessel_id", "trip_id"} <= set(table.columns):
            key = (table["vessel_id"].cast("string") + " " + table["trip_id"].cast("string")).fill_null(key)
        shares = zip(sample.totals.index.tolist(), (PARTS * _shares(sample)).astype(int).tolist(), strict=True)
        table = table.filter((key.hash() % PARTS).abs() < table["fishing_year"].cases(*shares, else_=PARTS))
    return reading.fetched(table.order_by("event_id"), names)


def _may_be_catches(table: Any, model: Model, measure: str) -> list[str]:
    """The columns that are named as catches of other species are, such as hoki_kg."""
    taken = {*FISHERY_COLUMNS, *model.columns, *(model.censor.columns if model.censor else ())}
    ending = "_count" if measure == "number" else "_kg"
    return [name for name in table.columns if isinstance(name, str) and name.endswith(ending) and name not in taken]


def _is_another_species(column: pd.Series, catch: pd.Series) -> bool:
    """Not a limit or a code, nor the same catch in another form, nor a total that holds it."""
    if column.nunique() <= FEWEST_VALUES or not column.dropna().between(0, np.inf, inclusive="left").all():
        return False
    return bool((column < 0.99 * catch).mean() > 0.01 and not column.corr(catch, method="spearman") > 0.9)


@dataclass(frozen=True)
class Subset:
    rows: pd.DataFrame  # core records, of which some may lack a value that the model needs
    model: Model
    recipes: Sequence[Recipe]
    measure: str
    mix: Mix | None  # of the rows. None if no other species is recorded
    species_are_columns: bool

    @classmethod
    def of(
        cls, table: Any, in_warehouse: Any, sample: Sample, model: Model, recipes: Sequence[Recipe], measure: str
    ) -> "Subset":
        """`table` is the one that the sample was read from, and `in_warehouse` is any table of its warehouse."""
        others = _may_be_catches(table, model, measure)
        names = [*model.columns, *SEARCHED, "day", *others, *(model.censor.columns if model.censor else ()), EARLIER]
        if isinstance(table, pd.DataFrame):
            rows = table.loc[core_rows(table, sample.fishery)[0], [n for n in dict.fromkeys(names) if n in table]]
            rows = _some_of_frame(rows, sample).reset_index(drop=True)
        else:
            rows = _some_of_table(core_records(table, sample.fishery)[0], sample, names)
        # Days that are text may be in any form. The search does without them.
        unread = (name for name in DAYS if name in rows and name not in model.columns)
        rows = rows.drop(columns=[name for name in unread if rows[name].dtype.kind not in "iufM"])
        if "month" in rows and rows["month"].dtype.kind not in "iuf":
            rows = rows.drop(columns="day", errors="ignore")
        is_known = sample.fishery and "event_id" in rows
        if is_known and (caught := reading.caught_in(in_warehouse, rows, sample.fishery, measure)) is not None:
            return cls(rows, model, recipes, measure, reading.mix_from_warehouse(rows, caught), False)
        numbers = rows[others].select_dtypes("number").astype(float)
        catch = rows["catch_kg"].astype("Float64").astype(float)
        others = [str(name) for name, own in numbers.items() if _is_another_species(own, catch)]
        mix = reading.mix_from_columns(rows, ["catch_kg", *others]) if others else None
        return cls(rows, model, recipes, measure, mix, True)

    def numbers(self, name: str) -> np.ndarray:
        """A column of the rows, with NaN where it has no number. It is all NaN if there is no such column."""
        if name not in self.rows or self.rows[name].dtype.kind not in "iuf":
            return np.full(len(self.rows), np.nan)
        return np.asarray(self.rows[name].to_numpy(float, na_value=np.nan))

    def records(self, model: Model, **columns: Any) -> Records:
        """Those that another model could use, if the rows had these further columns."""
        rows = self.rows.assign(**columns)
        rows = rows if EARLIER in rows else with_earlier_catch(rows, model, self.measure)
        sample = without_unlinked_times(read_sample(rows, model, extras=["vessel_id"]), model)
        return with_weights(sample.records, model)

    @cached_property
    def _records(self) -> Records:
        return self.records(self.model)

    @cached_property
    def _refits(self) -> Refits:
        return Refits(self._records)

    @cached_property
    def residuals(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows that the model's last part fits, and each one's score as a share of an average weight."""
        part = self._refits.part(self.recipes[-1])
        return part.design.records.numbers(ROW), part.fitted.score / part.fitted.weight.mean()

    def change_to(self, model: Model, recipes: Sequence[Recipe], **columns: Any) -> Change | None:
        """From the model's index to that of another, which assumes less. None if that cannot be fitted."""
        try:
            return Change.nested(
                self._refits.index(self.recipes), Refits(self.records(model, **columns)).index(recipes)
            )
        except EstimationError:
            return None

    def offering(self, term: str) -> Model:
        """The model with one more candidate, so that its records have that term's columns."""
        return self.model.model_copy(update={"candidates": [*self.model.candidates, term]})

    def change_with(self, term: str, **columns: Any) -> Change | None:
        """The change when every part gains a term, on the records that have a value for it."""
        wider = [recipe.with_term(parse_term(term)) for recipe in self.recipes]
        try:
            records = self.records(self.offering(term), **columns)
            refits = Refits(records)
            without = self._refits if len(records) == len(self._records) else refits
            return Change.nested(without.index(self.recipes), refits.index(wider))
        except EstimationError:
            return None
