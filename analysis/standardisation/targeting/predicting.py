"""The tactics or scores of rows to predict for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.sparse import csr_array

from analysis.standardisation.records.trips import TRIP_COLUMNS
from analysis.standardisation.targeting import reading
from analysis.standardisation.targeting.mix import Mix
from analysis.standardisation.targeting.targeted import Scorer, as_series
from warehouse.errors import SettingsError, listing


def _scores(mix: Mix, scorer: Scorer) -> pd.DataFrame:
    return pd.DataFrame({name: as_series(column) for name, column in scorer.rule.columns(mix).items()})


def _in_warehouse(rows: pd.DataFrame, caught: pa.Table, scorer: Scorer) -> pd.DataFrame:
    mix = reading.mix_from_warehouse(rows, caught)
    place = {name: column for column, name in enumerate(scorer.species)} | {mix.species[0]: 0}
    chosen = np.eye(len(scorer.species) + 1)[[place.get(name, -1) for name in mix.species], :-1]
    return _scores(replace(mix, species=scorer.species, catches=csr_array(mix.catches @ csr_array(chosen))), scorer)


def _of_records(rows: pd.DataFrame, table: Any, scorer: Scorer, fitted: pd.DataFrame) -> pd.DataFrame:
    """A record of the fit keeps what it had there, since the rows may hold only a part of its trip."""
    ids, known = reading.as_text(rows["event_id"]), fitted.drop_duplicates("event_id").set_index("event_id")
    scores, is_new = known.reindex(ids).reset_index(drop=True), ~ids.isin(known.index)
    if "fishery" in rows and not rows["fishery"].isin([scorer.fishery]).all():
        raise SettingsError(f"This model can read the targeting only of records of {scorer.fishery}. Filter the rows.")
    if not is_new.any():
        return scores
    if (caught := reading.caught_in(table, rows, scorer.fishery, scorer.measure)) is None:
        raise SettingsError(
            "Some of the rows were not in the fit, so their other species must be read from the warehouse. Give them "
            "as an Ibis table of marts.fishery_effort, and not as a DataFrame."
        )
    return _in_warehouse(rows, caught, scorer).where(is_new.astype(bool), scores, axis="index")


def with_scores(table: Any, needed: Sequence[str], scorer: Scorer, fitted: pd.DataFrame) -> Any:
    """The rows, with those columns made by targeting that are `needed` and not given.

    `fitted` is the model's rows of results.record_targeting.
    """
    if not (wanted := [name for name in scorer.made if name in needed and name not in table.columns]):
        return table
    own = "catch_count" if scorer.measure == "number" else "catch_kg"
    catches = [scorer.species[0] if scorer.species[0] in table.columns else own, *scorer.species[1:]]
    names = [*needed, *catches, *TRIP_COLUMNS, "is_core", "event_id", "record_id", "fishery"]
    rows = table if isinstance(table, pd.DataFrame) else reading.fetched(table, names)
    if not len(rows):
        return rows.assign(**dict.fromkeys(wanted, np.nan))
    if not (absent := [name for name in catches if name not in rows]):
        scores = _scores(reading.mix_from_columns(rows, catches), scorer)
        scores = scores.where(pd.Series((rows[catches[0]] >= 0).fillna(False).to_numpy(bool)), axis="index")
    elif scorer.fishery and "event_id" in rows:
        scores = _of_records(rows, table, scorer, fitted[["event_id", *scorer.made]])
    else:
        records = ", or be records of marts.fishery_effort with their event_id" if scorer.fishery else ""
        raise SettingsError(
            f"The rows need {listing(wanted)}, or else the catches to score them by, and lack {listing(absent, 12)}. "
            f"They must have those columns{records}."
        )
    return rows.assign(**{name: scores[name].array for name in wanted})
