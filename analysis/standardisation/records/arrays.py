"""Records as plain arrays: what the numerics work on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

CHUNK = 65_536
MOST_RECORDS = 30_000  # on which a stress test refits a model
# The columns of a censored model's records: the side of its bound on which a catch lies, or 0, and that bound.
SIDE, BOUND = " side of bound", " bound"
BELOW, ABOVE = -1, 1


def pieces(count: int, size: int = 8_192) -> list[slice]:
    """For arithmetic of many steps, which is far quicker on pieces that stay in the processor's cache."""
    return [slice(start, start + size) for start in range(0, count, size)]


def picked(values: np.ndarray, places: Any) -> np.ndarray:
    """The value at each record's place. The places may be an engine's expression."""
    return values[places] if isinstance(places, np.ndarray) else places.picking(values)


def _marked(keys: np.ndarray) -> np.ndarray | None:
    """Whether each whole number from the least key up is a key; None if that table would be too large to be quick."""
    if keys.dtype.kind != "i" or (span := int(np.ptp(keys))) > 8 * len(keys):
        return None
    is_used = np.zeros(span + 1, bool)
    is_used[keys - keys.min()] = True
    return is_used


def has_few_values(keys: Any, most: int) -> bool:
    """Whether the records have at most this many distinct keys. An engine's count is approximate."""
    if not isinstance(keys, np.ndarray):
        return bool(keys.approx_nunique() <= most)
    is_used = _marked(keys)
    return bool((len(np.unique(keys)) if is_used is None else np.count_nonzero(is_used)) <= most)


def numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys in order, and each record's place among them."""
    keys = keys.astype(np.int64, copy=False) if keys.dtype.kind == "i" else keys
    if (is_used := _marked(keys)) is None:
        return np.unique(keys, return_inverse=True)
    distinct = np.flatnonzero(is_used) + keys.min()
    return distinct, (np.cumsum(is_used, dtype=np.int32) - 1)[keys - distinct[0]].astype(np.intp)


def sums_by_key(keys: Any, values: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys in order, and the sums of the `values`, as values × keys.

    A value may be one number for all the records. Keys that are an engine's expression are summed there.
    """
    if not isinstance(keys, np.ndarray):
        return keys.sums_by_key(values)
    distinct, places = numbered(keys)
    sums = [np.bincount(places, own) if np.ndim(own) else own * np.bincount(places) for own in values]
    return distinct, np.array(sums, float)


class HasNumbers(Protocol):
    """Records, wherever they are."""

    def numbers(self, name: str) -> np.ndarray:
        """A column's value in each record."""


@dataclass(frozen=True)
class Category:
    """Codes into sorted labels, with -1 for missing. The labels of a numbered category, such as month, are numbers."""

    codes: np.ndarray
    labels: np.ndarray

    def __getitem__(self, rows: slice | np.ndarray) -> "Category":
        return Category(self.codes[rows], self.labels)

    def __len__(self) -> int:
        return len(self.codes)

    def counts(self) -> np.ndarray:
        return np.bincount(self.codes, minlength=len(self.labels))

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.codes, values, minlength=len(self.labels))

    def groups(self) -> list[np.ndarray]:
        """The places of each level's records, in order."""
        return np.split(np.argsort(self.codes, kind="stable"), self.counts().cumsum()[:-1])

    def trimmed(self) -> "Category":
        """Without the labels that no record has."""
        seen = np.zeros(len(self.labels) + 1, dtype=bool)
        seen[self.codes] = True
        seen = seen[:-1]
        if seen.all():
            return self
        return Category(np.append(np.cumsum(seen) - 1, -1).astype(self.codes.dtype)[self.codes], self.labels[seen])


@dataclass(frozen=True)
class Records:
    columns: Mapping[str, Category | np.ndarray]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, rows: slice | np.ndarray) -> "Records":
        return Records({name: column[rows] for name, column in self.columns.items()})

    def where(self, keep: np.ndarray) -> "Records":
        if keep.all():
            return self
        kept = self[keep].columns.items()
        return Records({name: column.trimmed() if isinstance(column, Category) else column for name, column in kept})

    def chunks(self) -> Iterator[tuple[slice, "Records"]]:
        """Pieces small enough that whatever is derived from one stays in the processor's cache."""
        for rows in pieces(len(self), CHUNK):
            yield rows, self[rows]

    def category(self, name: str) -> Category:
        column = self.columns[name]
        assert isinstance(column, Category)
        return column

    def numbers(self, name: str) -> np.ndarray:
        column = self.columns[name]
        return column.labels.astype(float)[column.codes] if isinstance(column, Category) else column

    def is_missing(self, name: str) -> np.ndarray:
        column = self.columns[name]
        return column.codes < 0 if isinstance(column, Category) else ~np.isfinite(column)

    def vessels_in(self, group: np.ndarray, size: int, counted: np.ndarray | bool = True) -> np.ndarray | None:
        """The number of known vessels in each of `size` groups, among the `counted` records; None if none is known."""
        vessels = self.columns.get("vessel_id")
        if not isinstance(vessels, Category) or not len(vessels.labels):
            return None
        pairs = (group.astype(np.intp, copy=False) * len(vessels.labels) + vessels.codes)[
            (vessels.codes >= 0) & counted
        ]
        return np.bincount(pd.unique(pairs) // len(vessels.labels), minlength=size)

    @property
    def year(self) -> Category:
        return self.category("fishing_year")

    @property
    def catch(self) -> np.ndarray:
        return self.numbers("catch_kg")

    @property
    def has_size(self) -> np.ndarray:
        """Which records tell of the size of a catch: those that have one, and zeros that mean less than a bound."""
        return self.numbers(BOUND if BOUND in self.columns else "catch_kg") > 0

    def catch_rate(self, per: str | None) -> np.ndarray:
        return self.catch / self.numbers(per) if per else self.catch


def label_order(labels: Sequence[object]) -> list[int]:
    """Positions in sorted order, with text that is a whole number sorted as one."""

    def key(i: int) -> tuple[object, ...]:
        label = labels[i]
        if not isinstance(label, str):
            return (label,)
        return (0, len(label.lstrip("0")), label.lstrip("0"), label) if label.isdecimal() else (1, 0, label, label)

    return sorted(range(len(labels)), key=key)
