"""From a model's table to the same records with their tactics or scores."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.censoring.trips import EARLIER
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.exclusions import ROW, UNLIKELY_HABITAT, Sample
from analysis.standardisation.records.reading import core_records, core_rows, leaving_out
from analysis.standardisation.records.trips import TRIP_COLUMNS
from analysis.standardisation.settings import POSITION, VESSEL_ATTRIBUTES, Model
from analysis.standardisation.targeting import reading
from analysis.standardisation.targeting.clusters import Clusters, find_clusters
from analysis.standardisation.targeting.components import Components, find_components
from analysis.standardisation.targeting.mix import Columns, Mix
from analysis.standardisation.targeting.settings import check_no_clash
from analysis.standardisation.targeting.stephens_maccall import IS_KEPT, Filter, find_filter
from warehouse.errors import EstimationError, SettingsError


@dataclass(frozen=True)
class Scorer:
    """All that is needed to score other records."""

    rule: Clusters | Components | Filter
    species: tuple[str, ...]  # the fishery's own is first
    fishery: str | None  # None if the species are columns
    measure: str
    made: tuple[str, ...]  # the columns that terms may use


@dataclass(frozen=True)
class Targeted:
    """A fishery's records, core or not, and what their mix of species says."""

    model: Model  # which now knows its columns
    rows: pd.DataFrame
    is_core: np.ndarray
    mix: Mix
    is_learnt_from: np.ndarray  # the core records whose own catch is known
    scorer: Scorer

    @cached_property
    def columns(self) -> Columns:
        """For every row."""
        return self.scorer.rule.columns(self.mix)

    @property
    def table(self) -> pd.DataFrame:
        """The rows with the new columns, for the model to read."""
        return self.rows.assign(**{name: as_series(self.columns[name]) for name in self.model.targeting_columns})

    def places_of(self, records: Records) -> np.ndarray:
        """The rows of some of the model's sample."""
        return np.asarray(np.flatnonzero(self.is_core)[records.numbers(ROW)])

    def is_kept(self, places: np.ndarray) -> np.ndarray:
        """Whether each of these rows passes Stephens & MacCall's filter, if there is one."""
        return np.asarray(self.columns[IS_KEPT][places]) if IS_KEPT in self.columns else np.ones(len(places), bool)

    def filtered(self, sample: Sample) -> Sample:
        """The sample without the records that the filter leaves out, which are counted."""
        is_kept = self.is_kept(self.places_of(sample.records))
        if not is_kept.any():
            raise EstimationError("No record is left to model: each that stephens-maccall keeps lacks some value.")
        return sample if is_kept.all() else leaving_out(sample, self.model, UNLIKELY_HABITAT, ~is_kept)

    def filtered_fleet(self, whole_fleet: Records) -> Records:
        return whole_fleet.where(self.is_kept(whole_fleet.numbers(ROW)))


def as_series(column: Category | np.ndarray) -> Any:
    return pd.Categorical.from_codes(column.codes, pd.Index(column.labels)) if isinstance(column, Category) else column


def _rows_of_fishery(table: Any, model: Model) -> tuple[pd.DataFrame, str | None]:
    """Core or not. Of an Ibis table, only the columns that the model or its diagnostics read are fetched."""
    if isinstance(table, pd.DataFrame):
        fishery = core_rows(table, model.fishery)[1]
        return table[table["fishery"].isin([fishery])] if "fishery" in table else table, fishery
    fishery = core_records(table, model.fishery)[1]
    table = table.filter(table["fishery"] == fishery) if "fishery" in table.columns else table
    table = table.mutate(is_core=table["is_core"].cast("boolean")) if "is_core" in table.columns else table
    if "event_id" in table.columns and (model.censor or list(model.parts) != ["positive"]):
        table = table.order_by("event_id")  # so that each record gets the same random draw every time
    assert model.targeting
    names = [*model.columns, *model.extras, *TRIP_COLUMNS, "is_core", "event_id", "record_id", "catch_count"]
    names += [*model.censor.columns, EARLIER] if model.censor else []
    return reading.fetched(table, [*names, *VESSEL_ATTRIBUTES, *POSITION, *(model.targeting.species or ())]), fishery


def _rule(mix: Mix, model: Model) -> Clusters | Components | Filter:
    assert model.targeting
    if model.targeting.method == "clusters":
        return find_clusters(mix, model.targeting.number, model.seed)
    if model.targeting.method == "components":
        return find_components(mix, model.targeting.number, fewest=len(model.targeting_columns))
    return find_filter(mix)


def with_targeting(table: Any, model: Model, in_warehouse: Any, measure: str) -> Targeted:
    """`in_warehouse` is any table of the warehouse. The species are columns of `table` if it has them."""
    assert model.targeting
    listed, (rows, fishery) = model.targeting.species, _rows_of_fishery(table, model)
    is_core, model = core_rows(rows, fishery)[0], model.model_copy(update={"fishery": fishery})
    if not is_core.any():
        raise EstimationError("There are no records to model.")
    are_columns = listed is not None and set(listed) <= set(table.columns)
    caught = None if are_columns else reading.caught_in(in_warehouse, rows, fishery, measure)
    if caught is not None:
        if fishery is None or "event_id" not in rows:
            raise SettingsError("targeting finds each record's other species by its fishery and event_id. Keep those.")
        mix = reading.mix_from_warehouse(rows, caught)
        if listed is not None:
            listed = reading.listed_codes(listed, mix.species[1:], mix.species[0].split("+"), fishery)
    elif listed is not None:
        own = "catch_count" if measure == "number" else "catch_kg"
        listed = [name for name in dict.fromkeys(listed) if name not in (own, "catch_kg")]
        mix = reading.mix_from_columns(rows, [own, *listed])
    else:
        raise SettingsError(
            "targeting needs the catches of other species. List their columns in its `species`, or use "
            "marts.fishery_effort of a warehouse that has marts.species_mix."
        )
    is_learnt_from = is_core & (rows["catch_kg"] >= 0).fillna(False).to_numpy(bool)
    mix = mix.of_species(reading.chosen_species(mix.where(is_learnt_from), listed))
    rule = _rule(mix.where(is_learnt_from), model)
    model = model.with_targeting_columns(rule.loadings.shape[1] if isinstance(rule, Components) else 1)
    check_no_clash(model.targeting_columns, table.columns)
    scorer = Scorer(rule, mix.species, None if caught is None else fishery, measure, tuple(model.targeting_columns))
    return Targeted(model, rows, is_core, mix, is_learnt_from, scorer)
