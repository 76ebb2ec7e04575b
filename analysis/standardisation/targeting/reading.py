"""The mix of species of some records, from marts.species_mix or from columns of catches."""

from collections.abc import Sequence
from typing import Any

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csc_array, csr_array, hstack

from analysis.standardisation.records.behind import mart_beside
from analysis.standardisation.records.trips import trip_numbers
from analysis.standardisation.targeting.mix import Mix
from analysis.standardisation.terms import is_label
from warehouse.console import counted
from warehouse.errors import EstimationError, SettingsError, listing, suggestion

MOST_UNKNOWN = 0.05  # of the records that caught a species, in which the size of its catch is not known
COMMON = 0.01  # of the records
FEWEST_OTHERS = 2
FEW_ROWS = 100_000  # which may be a small part of their fishery, so the engine picks out their catches


def fetched(table: Any, names: Sequence[str]) -> pd.DataFrame:
    """Those of the named columns that an Ibis table has, in their own types, except that decimals are floats."""
    chosen = table.select([name for name in dict.fromkeys(names) if name in table.columns])
    decimals = [name for name, kind in chosen.schema().items() if kind.is_decimal() and not is_label(name)]
    chosen = chosen.cast(dict.fromkeys(decimals, "float64")) if decimals else chosen
    return pd.DataFrame(chosen.to_pyarrow().to_pandas(types_mapper=pd.ArrowDtype))


def as_text(ids: pd.Series) -> pd.Series:
    """Event ids as the result tables have them."""
    return pd.Series(pd.arrays.ArrowExtensionArray(pa.array(ids).cast(pa.string())))


def caught_in(table: Any, rows: pd.DataFrame, fishery: str | None, measure: str) -> pa.Table | None:
    """A fishery's rows of marts.species_mix, in the warehouse that `table` is from. None if it is from none.

    The first column is the one by which they join `rows`: record_id, which is quicker, or else event_id. A catch of
    unknown size is null.
    """
    with mart_beside(table, "species_mix") as species_mix:
        if species_mix is None:
            return None
        catch = species_mix["catch_count" if measure == "number" else "catch_kg"]
        chosen = species_mix.filter(species_mix.fishery == fishery, (catch > 0) | catch.isnull())
        key = "record_id" if "record_id" in rows else "event_id"
        chosen = chosen.select(key, "species", "is_own", catch=catch.cast("float64"))
        if len(rows) <= FEW_ROWS and key in rows:
            keys = pa.array(rows[key] if key == "record_id" else as_text(rows[key]))
            chosen = chosen.semi_join(ibis.memtable(pa.table({key: keys})), key)
        return chosen.to_pyarrow()


def _trips(rows: pd.DataFrame) -> np.ndarray:
    """A trip's core records are kept apart from its others, so that a core rule does not sway their tactic."""
    is_core = rows["is_core"].isin([True]).to_numpy() if "is_core" in rows else 0
    return np.asarray(pd.factorize(2 * trip_numbers(rows) + is_core)[0])


def _catches_in(rows: pd.DataFrame, name: str) -> np.ndarray:
    if name not in rows:
        hint = suggestion(name, map(str, rows.columns))
        raise SettingsError(f"in targeting, there is no column of catches '{name}'. {hint}")
    if rows[name].dtype.kind not in "iufb" and rows[name].notna().any():
        raise SettingsError(f"in targeting, {name} should be a column of numbers: the catches of one species.")
    catches = rows[name].astype("Float64").to_numpy(float, na_value=np.nan)
    return np.asarray(np.where(np.isnan(catches), 0, catches))


def mix_from_columns(rows: pd.DataFrame, species: Sequence[str]) -> Mix:
    """`species` are columns, with the fishery's own first. A blank is no catch."""
    columns = []
    for name in species:
        catches = _catches_in(rows, name)
        is_wrong = (catches < 0) | np.isinf(catches)
        if name != species[0] and is_wrong.any():  # the model leaves out a record whose own catch is wrong
            raise EstimationError(
                f"in targeting, {name} is negative or infinite in {counted(int(is_wrong.sum()), 'record')}. Make it 0 "
                "or missing where nothing was caught."
            )
        columns.append(csc_array(np.where(is_wrong, 0, catches)[:, None]))
    return Mix(tuple(species), csr_array(hstack(columns)), _trips(rows))


def mix_from_warehouse(rows: pd.DataFrame, caught: pa.Table) -> Mix:
    """Every species of the fishery. If it has several of its own, they are one here, named as HAK+LIN."""
    key = caught.column_names[0]
    species = pc.dictionary_encode(caught["species"]).combine_chunks()
    names, codes = species.dictionary.to_pylist(), species.indices.to_numpy()
    own = sorted(names[code] for code in pd.unique(codes[caught["is_own"].to_numpy()]))
    others = sorted(set(names) - set(own))
    column = np.array([0 if name in own else 1 + others.index(name) for name in names], np.int32)[codes]
    record, ids = pd.factorize(rows[key], use_na_sentinel=False)
    row = pc.fill_null(pc.index_in(caught[key], pa.array(ids).cast(caught[key].type)), len(ids)).to_numpy()
    # The last row takes the catches of records that are not among `rows`.
    amounts = caught["catch"].to_numpy()
    is_known, is_wanted = ~np.isnan(amounts), row < len(ids)
    entries = (amounts, (row, column)) if is_known.all() else (amounts[is_known], (row[is_known], column[is_known]))
    catches = csr_array(entries, (len(ids) + 1, len(others) + 1))
    unknown, every = (
        np.bincount(column[own], minlength=len(others) + 1)[1:] for own in (is_wanted & ~is_known, is_wanted)
    )
    is_unmeasured = (unknown > MOST_UNKNOWN * every) & (unknown >= COMMON * len(ids))
    unmeasured = tuple(name for name, is_so in zip(others, is_unmeasured, strict=True) if is_so)
    return Mix(("+".join(own), *others), catches[record], _trips(rows), unmeasured)


def listed_codes(listed: Sequence[str], known: Sequence[str], own: Sequence[str], fishery: str) -> list[str]:
    """The other species among those listed, as a warehouse spells them. Raises SettingsError for an unknown one."""
    codes = list(dict.fromkeys(name.strip().upper() for name in listed))
    for code in codes:
        if code not in (*known, *own):
            raise SettingsError(f"in targeting, no record of {fishery} caught '{code}'. {suggestion(code, known)}")
    return [code for code in codes if code not in own]


def chosen_species(mix: Mix, listed: Sequence[str] | None) -> list[str]:
    """The fishery's own species, and then the listed or common others that were caught, commonest first."""
    records = dict(zip(mix.species, mix.records_with_each(), strict=True))
    if not records[mix.species[0]]:
        raise EstimationError("There is no positive catch, so no index can be estimated.")
    if unknown := [name for name in listed or () if name in mix.unmeasured]:
        raise EstimationError(
            f"in targeting, the size of many catches of {listing(unknown)} is not known, so their shares are not. "
            "Take them out of `species`."
        )
    common = (name for name in mix.species[1:] if records[name] >= COMMON * len(mix) and name not in mix.unmeasured)
    others = [name for name in (common if listed is None else listed) if records[name]]
    if len(others) < FEWEST_OTHERS:
        found = f"only {listing(others)}" if others else "none"
        which = "were caught in 1% of the records" if listed is None else "are in `species` and were caught"
        advice = "Load the catches of every species, or list rarer ones." if listed is None else "List more."
        if mix.unmeasured:
            advice += f" The size of many catches of {listing(mix.unmeasured)} is not known, so they cannot serve."
        raise EstimationError(
            f"targeting needs at least {FEWEST_OTHERS} other species that {which}, and there is {found}. {advice}"
        )
    return [mix.species[0], *sorted(others, key=lambda name: (-records[name], name))]
