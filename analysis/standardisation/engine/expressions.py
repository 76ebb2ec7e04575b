"""A value for each record in an engine, which NumPy's functions accept as they do an array.

So a family's likelihood, a curve's columns and a check of a fit are each written once. Arithmetic only notes what is
to be done. A sum, a greatest value and the like are each one query.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import ibis
import numpy as np
import pyarrow as pa
from numpy.lib.mixins import NDArrayOperatorsMixin

from analysis.standardisation.engine.queries import Join, Node, aggregate, filtered
from warehouse.errors import CpueError

NOT_HERE = "This model was fitted in the engine, so its records are not here. Set in_engine = false."
MOST_INLINE = 20_000  # a longer array is joined to the records, and not written into the query
LEAST_POSITIVE = 1e-307


def _log(x: Any) -> Any:
    """DuckDB refuses the log of zero, even in a record that does not use the result."""
    return ibis.greatest(x, LEAST_POSITIVE).ln()


def _log1p(x: Any) -> Any:
    return (x < 1e-5).ifelse(x * (1 - x * (0.5 - x / 3)), _log(1 + x))


def _on_numbers(operation: Callable[..., Any]) -> Callable[..., Any]:
    """SQL does no arithmetic on true and false."""
    return lambda *values: operation(*(own.cast("float64") if own.type().is_boolean() else own for own in values))


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "remainder": lambda x, period: x - period * (x / period).floor(),  # SQL's own keeps the sign of x
    "absolute": lambda x: x.abs(),
    "floor": lambda x: x.floor(),
    "exp": lambda x: x.exp(),
    "log": _log,
    "log1p": _log1p,
    "xlogy": lambda x, y: x * _log(y),
    "maximum": ibis.greatest,
    "minimum": ibis.least,
}
# Ibis's version of each of NumPy's elementwise functions, by its name.
UFUNCS = {name: _on_numbers(operation) for name, operation in ARITHMETIC.items()} | {
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "bitwise_and": operator.and_,
    "bitwise_or": operator.or_,
    "invert": operator.invert,
}


@dataclass(frozen=True, eq=False)
class Source:
    """An Ibis table of records, and their number."""

    table: Any
    size: int

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle cannot hold an engine's table."""
        return Source, (None, self.size)

    def column(self, of_table: Any) -> "Expression":
        """An Ibis column of the table."""
        return Expression(self, Node(None, (), of_table))

    def constant(self, value: float) -> "Expression":
        """The same value for every record, of its own type. SQL would take a plain 0.5 for a decimal."""
        kind = {"b": "boolean", "i": "int64"}.get(np.asarray(value).dtype.kind, "float64")
        return Expression(self, Node(lambda: ibis.literal(str(value).lower()).cast(kind)))


class Expression(NDArrayOperatorsMixin):
    """It has those of an array's methods that the fitters use, with the same meanings."""

    ndim = 1

    def __init__(self, source: Source, node: Node | None) -> None:
        self.source, self._node = source, node

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.source, None)

    @property
    def node(self) -> Node:
        if self._node is None:  # it has been through a pickle
            raise CpueError(NOT_HERE)
        return self._node

    def __len__(self) -> int:
        return self.source.size

    def __bool__(self) -> bool:
        raise TypeError("An expression has a value for each record. Use any() or all().")

    def __getitem__(self, rows: slice) -> "Expression":
        assert isinstance(rows, slice), "An engine's records are taken all together."
        return self

    def _apply(self, operation: Callable[..., Any], *arguments: Any) -> "Expression":
        """An operation on Ibis values, for arguments that are each an expression or a number."""

        def node_of(argument: Any) -> Node:
            if isinstance(argument, Expression):
                return argument.node
            number = np.asarray(argument).item()
            return Node(lambda: ibis.literal(number))

        return Expression(self.source, Node(operation, tuple(map(node_of, arguments))))

    def _for_each(self, value: Any) -> "Expression":
        return value if isinstance(value, Expression) else self.source.constant(value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: object = None) -> Any:
        if method != "__call__" or ufunc.__name__ not in UFUNCS:
            return NotImplemented
        return self._apply(UFUNCS[ufunc.__name__], *inputs)

    def __array_function__(self, function: Any, types: object, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
        known: dict[Any, Callable[..., Any]] = {
            np.where: lambda test, *values: self._apply(ibis.ifelse, test, *map(self._for_each, values)),
            np.zeros_like: lambda _, kind=float: self.source.constant(np.zeros((), kind).item()),
            np.searchsorted: lambda edges, x: added([np.zeros_like(x, int), *((x > e).astype(int) for e in edges)]),
            np.round: lambda x, digits: self._apply(lambda own: own.round(digits), x),
            np.median: lambda x: x._reduced(lambda own: own.approx_median()),
        }
        return known[function](*args, **kwargs) if function in known else NotImplemented

    def astype(self, kind: Any) -> "Expression":
        return self._apply(lambda x: x.cast("int64" if np.dtype(kind).kind == "i" else "float64"), self)

    def clip(self, min: float | None = None, max: float | None = None) -> Any:
        above = self if min is None else self._apply(UFUNCS["maximum"], self, min)
        return above if max is None else self._apply(UFUNCS["minimum"], above, max)

    def looked_up(self, keys: Any, values: np.ndarray) -> "Expression":
        """The value that goes with each record's key. Every record must have one of the `keys`, which are distinct."""
        return Expression(self.source, Node(None, (self.node,), Join(pa.array(keys), pa.array(values))))

    def picking(self, values: np.ndarray) -> "Expression":
        """The value at each record's place, which is this expression."""
        if len(values) > MOST_INLINE:
            return self.looked_up(np.arange(len(values)), values)
        # One piece of text, which the engine splits once, is far quicker to write than a literal for each number.
        text, kind = ",".join(map(repr, values.tolist())), "int64" if values.dtype.kind == "i" else "float64"
        return self._apply(lambda at: ibis.literal(text).split(",").cast(f"array<{kind}>")[at.cast("int32")], self)

    def _reduced(self, reduction: Callable[[Any], Any]) -> Any:
        return aggregate(self.source.table, [], [(self.node, reduction)])[1][0].item()

    def sum(self) -> Any:
        return self._reduced(lambda x: x.sum())

    def mean(self) -> float:
        return self.sum() / len(self)

    def var(self) -> float:
        return self._reduced(lambda x: x.var(how="pop"))

    def min(self) -> float:
        return self._reduced(lambda x: x.min())

    def max(self) -> float:
        return self._reduced(lambda x: x.max())

    def any(self) -> bool:
        return bool(self._reduced(lambda x: x.any()))

    def all(self) -> bool:
        return bool(self._reduced(lambda x: x.all()))

    def approx_nunique(self) -> int:
        return self._reduced(lambda x: x.approx_nunique())

    def sums_by_key(self, values: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
        """As `arrays.sums_by_key`, with this expression for the keys."""
        sums = [(self._for_each(own).astype(float).node, lambda x: x.sum()) for own in values]
        keys, found = aggregate(self.source.table, [self.node], sums)
        order = np.argsort(keys)
        return keys[order], np.array(found)[:, order]

    def filtering(self) -> Source:
        """The records for which this expression is true."""
        return Source(filtered(self.source.table, self.node), self.sum())


def added(terms: Sequence[Any]) -> Any:
    """The sum of many expressions, taken in halves so that the query is not deeply nested."""
    return terms[0] if len(terms) == 1 else added(terms[: len(terms) // 2]) + added(terms[len(terms) // 2 :])
