"""From the steps of a calculation to one Ibis query, in which whatever is used twice is worked out once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

Reduction = Callable[[Any], Any]  # from an Ibis column to its sum or the like


@dataclass(frozen=True, eq=False)
class Join:
    """A small table that gives a value for each key."""

    keys: pa.Array
    values: pa.Array


@dataclass(frozen=True, eq=False)
class Node:
    """One step: an operation on the Ibis values of its arguments.

    With no operation, its `origin` is a column of the records' table, or else a `Join` on its one argument.
    """

    operation: Callable[..., Any] | None
    arguments: tuple["Node", ...] = ()
    origin: Any = None


class _Stages:
    """The nested selects that give some outputs, counted back from the outermost, which is 0.

    A step that several others use becomes a column, in the select just inside the first that needs it.
    """

    def __init__(self, outputs: Sequence[Node]) -> None:
        graph, waiting = dict[Node, tuple[Node, ...]](), list(outputs)
        while waiting:
            if (node := waiting.pop()) not in graph:
                graph[node] = node.arguments
                waiting += node.arguments
        self.used_in = defaultdict[Node, list[int]](list)
        for node in outputs:
            self.used_in[node].append(0)
        self.made_in, self.names = dict[Node, int](), dict[Node, str]()
        for node in reversed(list(TopologicalSorter(graph).static_order())):
            if node.operation is None or (node.arguments and len(self.used_in[node]) > 1):
                self.names[node] = f"c{len(self.names)}"
            self.made_in[node] = max(self.used_in[node]) + (node in self.names)
            for argument in node.arguments:
                self.used_in[argument].append(self.made_in[node])
        self.innermost = max(self.made_in.values()) + 1

    def value(self, node: Node, table: Any, is_new: bool = False) -> Any:
        """A step's Ibis value, from the columns of the select inside. It is a column itself there, unless `is_new`."""
        if node in self.names and not (is_new and node.operation):
            return table[self.names[node]]
        assert node.operation
        return node.operation(*(self.value(argument, table) for argument in node.arguments))

    def selected(self, records: Any, small: Mapping[Node, Any], also: Sequence[str] = ()) -> Any:
        """The select from which the outputs follow. It has the records' columns that are named in `also`."""
        leaves = {name: node.origin for node, name in self.names.items() if not node.operation and not node.arguments}
        table = records.select(*also, **leaves) if leaves or also else records
        for stage in range(self.innermost - 1, 0, -1):
            new = [node for node in self.names if self.made_in[node] == stage and node.arguments]
            for node in (node for node in new if node in small):
                key, known = self.value(node.arguments[0], table), small[node][0]
                matches = key.identical_to(known) if node.origin.keys.null_count else key == known
                # After an inner join DuckDB expects few rows, and would hold all the records to make the next.
                table = table.left_join(small[node], matches)
            if new:
                needed = (node for node in self.names if min(self.used_in[node]) < stage)
                columns = {
                    self.names[node]: self.value(node, table, node in new)
                    for node in needed
                    if self.made_in[node] >= stage or not node.arguments
                }
                table = table.select(*also, **columns)
        return table

    def small_tables(self) -> dict[Node, Any]:
        return {
            node: ibis.memtable(pa.table({f"key_{name}": node.origin.keys, name: node.origin.values}))
            for node, name in self.names.items()
            if isinstance(node.origin, Join)
        }


@contextmanager
def _dropped_afterwards(records: Any, small: Mapping[Node, Any]) -> Iterator[None]:
    """Ibis would keep each small table in the engine until Python exits."""
    try:
        yield
    finally:
        for table in small.values():
            records.get_backend().drop_view(table.get_name(), force=True)


def aggregate(
    records: Any, keys: Sequence[Node], wanted: Sequence[tuple[Node, Reduction]]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The distinct keys, and each reduction for each. With several `keys`, a record counts under every one of them."""
    stages = _Stages([*keys, *(node for node, _ in wanted)])
    small = stages.small_tables()
    table = stages.selected(records, small)
    columns = {f"v{i}": stages.value(node, table) for i, (node, _) in enumerate(wanted)}
    if keys:
        columns["key"] = stages.value(keys[0], table)
    if len(keys) > 1:
        columns["key"] = ibis.array([stages.value(key, table) for key in keys])
    table = table.select(**columns)
    table = table.unnest("key") if len(keys) > 1 else table
    reductions = {f"r{i}": reduction(table[f"v{i}"]) for i, (_, reduction) in enumerate(wanted)}
    with _dropped_afterwards(records, small):
        found = records.get_backend().to_pyarrow(table.aggregate(reductions, by=["key"] if keys else []))
    return found["key"].to_numpy() if keys else np.zeros(1, int), [found[name].to_numpy() for name in reductions]


def filtered(records: Any, condition: Node) -> Any:
    """The Ibis table of the records that meet a condition."""
    stages, own = _Stages([condition]), {f"own_{name}": name for name in records.columns}
    table = stages.selected(records.mutate(**own), stages.small_tables(), list(own))
    return table.filter(stages.value(condition, table)).select(**{name: copy for copy, name in own.items()})
