"""The cells of a reference set in each period, and with the values of any columns that are nested in the strata."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import Cells, columns_of, shared_out
from analysis.standardisation.indices.strata import Strata
from analysis.standardisation.records.arrays import Category, Records

CALENDAR = ("month", "day_of_fishing_year")
MOST_CELLS, FEWEST_VALUES = 100_000, 12  # a nested column's values are sampled to stay within the first


def nested_columns(parts: Sequence[Part], strata: Strata) -> list[str]:
    """The columns of the fixed terms that cannot take the same values in every period and level."""
    nested = {*(CALENDAR if strata.period else ()), *(name for part in parts for name in part.nested)}
    fixed = columns_of(term for part in parts for term in part.terms if not term.is_time)
    return [name for name in fixed if name in nested]


def _pools(name: str, strata: Strata) -> tuple[int, ...]:
    """For each stratum, the pool of strata that a nested column's values link it to, as months link a quarter's."""
    period = np.arange(strata.shape[1]) % len(strata.periods)
    if name in CALENDAR and strata.period:
        return tuple(period)
    group = np.arange(strata.shape[1]) if strata.levels_have_effects else period
    column, groups = strata.fitted.columns[name], group[strata.of(strata.fitted).codes]
    values = column.codes if isinstance(column, Category) else pd.factorize(column)[0]
    links = csr_array((np.ones(len(values)), (groups, values)), (len(group), values.max() + 1))
    return tuple(connected_components(links @ links.T, directed=False)[1][group])


def _crossed(cells: Cells, group: np.ndarray, values: Records, of_group: np.ndarray, shares: np.ndarray) -> Cells:
    """Each cell with every row of `values` that is of its group, and that row's share of its size."""
    pairs = pd.DataFrame({"group": group}).reset_index(names="cell")
    pairs = pairs.merge(pd.DataFrame({"group": of_group}).reset_index(names="value"))
    cell, value = pairs.cell.to_numpy(), pairs.value.to_numpy()
    return Cells(Records({**cells.records[cell].columns, **values[value].columns}), cells.km2[cell] * shares[value])


def in_each_stratum(cells: Cells, parts: Sequence[Part], strata: Strata) -> Cells:
    """The cells in every period in which their level is fished, with their sizes shared out.

    A nested column takes the values of all the strata that it links, so that it is still standardised among those.
    """
    if strata.period:
        is_open = strata.is_open.reshape(len(strata.levels), -1)
        level, period = np.nonzero(is_open)
        periods = Records({strata.period: Category(period, strata.periods)})
        cells = _crossed(cells, strata.level_of(cells.records), periods, level, 1 / is_open.sum(axis=1)[level])
    by_pools: dict[tuple[int, ...], list[str]] = {}
    for name in nested_columns(parts, strata):
        if name not in cells.records.columns:
            by_pools.setdefault(_pools(name, strata), []).append(name)
    for pools, names in by_pools.items():
        pool = Category(np.array(pools), np.arange(max(pools) + 1))
        most = max(MOST_CELLS // len(cells.km2), FEWEST_VALUES)
        values = shared_out(strata.fitted, names, pool[strata.of(strata.fitted).codes], most)
        cells = _crossed(cells, pool.codes[strata.of(cells.records).codes], *values)
    return cells
