"""Many tables of sums by category, in as few queries as will hold them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.moments import Moment, plan
from analysis.standardisation.engine.expressions import Expression, Source, added
from analysis.standardisation.engine.queries import Node, aggregate

JOINED_CELLS = 20_000  # a larger table would not stay in the processor's cache
MOST_SUMS = 4_000_000  # that one query returns, unless one table alone has more
QUERY_COST = 100  # reading a record again costs about as much as adding it to this many sums

Categories = tuple[Levels, ...]
Wanted = tuple[Categories, Sequence[Expression]]  # some values, to be summed by some categories


def _shape(levels: Categories) -> list[int]:
    return [len(own.labels) for own in levels]


@dataclass
class _Query:
    """A GROUP BY that counts each record once in each of its tables, and finds all its sums for them all."""

    tables: list[Categories] = field(default_factory=list)
    values: dict[Node, None] = field(default_factory=dict)

    def with_more(self, table: Categories, values: dict[Node, None]) -> "_Query":
        """Grand totals need no table of their own, since they are the margin of any."""
        return _Query([*self.tables, table] if table else self.tables, self.values | values)

    @property
    def cost(self) -> float:
        if len(self.tables) > 1 or (self.tables and len(self.values) > QUERY_COST):
            cells = sum(prod(_shape(table)) for table in self.tables)
            if cells * len(self.values) > MOST_SUMS:
                return np.inf
        return QUERY_COST + max(len(self.tables), 1) * len(self.values)


def _queries(values_by_table: dict[Categories, dict[Node, None]]) -> tuple[list[_Query], dict[Categories, int]]:
    """The queries, and which of them has each table. A table joins an earlier query if that costs less than its own."""
    queries, place_of = list[_Query](), {}
    for table, values in sorted(values_by_table.items(), key=lambda own: not own[0]):
        alone = _Query().with_more(table, values)
        joined = {i: own.with_more(table, values) for i, own in enumerate(queries)}
        place = next((i for i, own in joined.items() if own.cost < queries[i].cost + alone.cost), len(queries))
        queries[place : place + 1] = [joined.get(place, alone)]
        place_of[table] = place
    return queries, place_of


def _run(
    source: Source, query: _Query, cells_of: Callable[[Categories], Expression], largest: Sequence[Expression]
) -> tuple[dict[Categories, np.ndarray], list[float]]:
    """Each table's sums, as values × its categories, and the greatest value of each of the `largest`."""
    starts = np.cumsum([0, *(prod(_shape(table)) for table in query.tables)]).tolist()
    keys = [added([cells_of(table), start]).node for table, start in zip(query.tables, starts, strict=False)]
    wanted = [(node, lambda x: x.sum()) for node in query.values] + [(own.node, lambda x: x.max()) for own in largest]
    cells, found = aggregate(source.table, keys, wanted)
    sums = np.zeros((len(query.values), max(starts[-1], 1)))
    sums[:, cells] = np.reshape(found[: len(query.values)], (-1, len(cells)))
    by_table = {
        table: sums[:, start:end].reshape(len(sums), *_shape(table))
        for table, start, end in zip(query.tables, starts, starts[1:], strict=False)
    }
    by_table[()] = sums[:, : starts[1] if query.tables else 1].sum(axis=1)
    return by_table, [float(own.max()) for own in found[len(query.values) :]]


def tabulate(
    source: Source,
    wanted: Sequence[Wanted],
    cells_of: Callable[[Categories], Expression],
    largest: Sequence[Expression] = (),
) -> tuple[list[np.ndarray], list[float]]:
    """Each wanted table, as its values × its categories, and the greatest value of each of the `largest`.

    `cells_of` gives each record's place among all the combinations of some categories.
    """
    joined = [own.levels for own in plan((Moment((), levels) for levels, _ in wanted if levels), JOINED_CELLS)]
    joined = sorted([(), *joined], key=lambda table: (prod(_shape(table)), len(table)))
    homes = [next(table for table in joined if set(levels) <= set(table)) for levels, _ in wanted]
    values_by_table: dict[Categories, dict[Node, None]] = {(): {}} if largest and not wanted else {}
    for home, (_, values) in zip(homes, wanted, strict=True):
        values_by_table.setdefault(home, {}).update(dict.fromkeys(own.node for own in values))
    queries, place_of = _queries(values_by_table)
    results = [_run(source, query, cells_of, () if i else largest) for i, query in enumerate(queries)]
    found = []
    for home, (levels, values) in zip(homes, wanted, strict=True):
        rows = {node: row for row, node in enumerate(queries[place_of[home]].values)}
        sums = results[place_of[home]][0][home][[rows[own.node] for own in values]]
        # Its own categories come first, in its own order, and the table's others are summed out.
        axes = [*(home.index(own) for own in levels), *(i for i, own in enumerate(home) if own not in levels)]
        sums = sums.transpose(0, *(axis + 1 for axis in axes))
        found.append(sums.reshape(len(values), *_shape(levels), -1).sum(axis=-1))
    return found, results[0][1] if results else []
