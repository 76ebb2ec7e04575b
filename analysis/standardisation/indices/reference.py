"""The reference set: the places and the fishing at which an index is predicted, which are the same in every year.

Place columns say where the fish are, and each cell has its own values of them. Every other column describes
catchability, and every cell is fished by the same fleet.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category, Records, numbered
from analysis.standardisation.records.longitudes import on_fitted_scale
from analysis.standardisation.terms import YEAR, Term

MOST_PLACES, FEWEST_PLACES_AN_AREA = 10_000, 200
MOST_ROWS, FEWEST_GROUPS = 200_000, 50  # rows are cells times groups of the fleet's records
BANDS = 20  # of one curve's range, in each of which another that it interacts with has a range of its own
AREA = " area"  # a column that no term can use, so that even cells with no other can be counted
NO_LEVEL = Category(np.array([-1]), np.array([], object))
FLEET, ZERO = object(), object()


@dataclass(frozen=True)
class Cells:
    """What is summed over: the places within each area, or the cells of a grid."""

    records: Records
    km2: np.ndarray

    def __getitem__(self, keep: np.ndarray) -> "Cells":
        return Cells(self.records[keep], self.km2[keep])

    def holding(self, values: Records) -> "Cells":
        """The cells, all with the values of this one record."""
        repeated = values[np.zeros(len(self.km2), np.intp)]
        return Cells(Records({**self.records.columns, **repeated.columns}), self.km2)


def columns_of(terms: Iterable[Term]) -> list[str]:
    """The names of the columns that these terms use, each once."""
    return list(dict.fromkeys(factor.column for term in terms for factor in term.factors))


def all_terms(parts: Sequence[Part]) -> list[Term]:
    """The fixed and random terms of all the parts."""
    return [term for part in parts for term in (*part.terms, *(own.block.term for own in part.estimate.random))]


def _grouped(records: Records, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """One record from each group that agrees in the named columns, in sorted order, and every record's group."""
    group = np.zeros(len(records), np.intp)
    for name in names:
        column = records.columns[name]
        codes = column.codes if isinstance(column, Category) else numbered(column)[1]
        group = numbered(group * (int(codes.max()) + 1) + codes)[1]
    example = np.zeros(group.max() + 1, np.intp)
    example[group] = np.arange(len(records))
    return example, group


def _sampled_shares(counts: np.ndarray, most: int) -> np.ndarray:
    """Each group's share of the records. Among more than `most` groups, its share of an evenly spaced sample."""
    if len(counts) <= most:
        return counts / counts.sum()
    drawn = np.searchsorted(counts.cumsum(), (np.arange(most) + 0.5) / most * counts.sum())
    return np.bincount(drawn, minlength=len(counts)) / most


def shared_out(
    records: Records, names: Sequence[str], of: Category, most: int
) -> tuple[Records, np.ndarray, np.ndarray]:
    """The values that each group of records has in the named columns, with their group and their share of it.

    A group with more than `most` distinct values has an evenly spaced sample of them.
    """
    first, combination = _grouped(Records({**records.columns, AREA: of}), [AREA, *names])
    groups = of[first]
    by_group = np.split(np.bincount(combination), groups.counts().cumsum()[:-1])
    shares = np.concatenate([_sampled_shares(counts, most) for counts in by_group if len(counts)])
    values = Records({name: records.columns[name][first[shares > 0]] for name in names})
    return values, groups.codes[shares > 0], shares[shares > 0]


def places_in_areas(
    parts: Sequence[Part],
    by: str | None,
    km2: np.ndarray,
    place_columns: Collection[str],
    level: str | None = None,
    most: int = MOST_PLACES,
) -> Cells:
    """Each area's size, shared among the places of its own records with all years pooled.

    `km2` is by level of `by`. With no `by`, all the ground is one area. Each place also has its records' `level`.
    """
    records = parts[0].design.records
    used = (name for name in columns_of(all_terms(parts)) if name in place_columns)
    names = list(dict.fromkeys(filter(None, [by, level, *used])))
    areas = records.category(by) if by else Category(np.zeros(len(records), np.intp), np.arange(1))
    places, area, shares = shared_out(records, names, areas, max(most // len(km2), FEWEST_PLACES_AN_AREA))
    return Cells(Records({AREA: area, **places.columns}), km2[area] * shares)


def _within_fished_range(part: Part, rows: Records, ground: set[str]) -> Records:
    """The rows, with any curve that interacts held within the range that was fished beside the rest of its term.

    Crossing every place with the whole fleet makes combinations that nobody fished, such as a shallow month at great
    depth. A polynomial can give any catch at all there.
    """
    records, columns = part.design.records, dict(rows.columns)
    for term in (term for term in part.terms if not term.is_main and not term.is_time):
        curves = [own.column for own in term.factors if part.design.levels_of(own) is None]
        if ground.issuperset(columns_of([term])):  # each cell has its own values, which are not crossed
            continue
        for name in (name for name in dict.fromkeys(curves) if isinstance(columns[name], np.ndarray)):
            fitted, wanted = np.zeros(len(records), np.intp), np.zeros(len(rows), np.intp)
            for other in (other for other in term.factors if other.column != name):
                levels = part.design.levels_of(other) or _bands(other.column, records)
                count = len(levels.labels) + 1  # the first is for a level that was never fitted
                fitted, wanted = (
                    fitted * count + levels.codes(records) + 1,
                    wanted * count + levels.codes(Records(columns)) + 1,
                )
            seen = pd.Series(records.numbers(name)).groupby(fitted).agg(["min", "max"]).reindex(wanted)
            values = on_fitted_scale(name, Records(columns).numbers(name), seen["min"].min(), seen["max"].max())
            columns[name] = np.fmin(np.fmax(values, seen["min"].to_numpy()), seen["max"].to_numpy())
    return Records(columns)


def _bands(name: str, records: Records) -> Levels:
    """Equal bands of a column of numbers."""
    low, high = records.numbers(name).min(), records.numbers(name).max()
    edges = np.linspace(low, high, BANDS + 1)[1:-1]

    def codes(rows: Records) -> np.ndarray:
        return np.searchsorted(edges, on_fitted_scale(name, rows.numbers(name), low, high))

    return Levels([str(band) for band in range(BANDS)], codes)


@dataclass(frozen=True)
class Fleet:
    """The fleet's records, in groups that agree in every column which interacts with place."""

    interacting: Records  # one row for each group
    shares: np.ndarray  # of the records, for each group
    group: np.ndarray  # of each record; -1 if its group was not sampled


@dataclass(frozen=True)
class ReferenceSet:
    """Every cell, fished by every group of the fleet."""

    parts: Sequence[Part]
    cells: Cells
    ground: Collection[str]  # those of the cells' columns that say where and when the fish are
    stated: Collection[str] = ()  # those that the user holds at one value, which are never moved

    @property
    def _records(self) -> Records:
        return self.parts[0].design.records

    def is_abundance(self, term: Term) -> bool:
        """Whether the index may follow a term from year to year. Year by vessel, or the like, is error and is not."""
        names = set(columns_of([term]))
        return YEAR.text not in names or names <= {*self.ground, YEAR.text}

    def varies(self, term: Term) -> bool:
        """Whether a term takes its own value in each row. Any other is held, and a random one is held at zero."""
        return self.is_abundance(term) and self._varying.issuperset(columns_of([term]))

    @cached_property
    def _interacting(self) -> list[str]:
        """The catchability columns that interact with place, or in a fixed term with a column that does."""
        place_and_time = {*self.cells.records.columns, YEAR.text}

        def partners(terms: Iterable[Term], names: set[str]) -> set[str]:
            return set(columns_of(term for term in terms if names.intersection(columns_of([term]))))

        found = partners(filter(self.is_abundance, all_terms(self.parts)), place_and_time)
        while more := partners((term for part in self.parts for term in part.terms), found) - found:
            found |= more
        return sorted(found - place_and_time)

    @cached_property
    def _varying(self) -> set[str]:
        return {*self.cells.records.columns, YEAR.text, *self._interacting}

    @cached_property
    def fleet(self) -> Fleet:
        first, group = _grouped(self._records, self._interacting)
        shares = _sampled_shares(np.bincount(group), max(MOST_ROWS // len(self.cells.km2), FEWEST_GROUPS))
        is_drawn = shares > 0
        interacting = Records({name: self._records.columns[name][first[is_drawn]] for name in self._interacting})
        return Fleet(interacting, shares[is_drawn], np.where(is_drawn, is_drawn.cumsum() - 1, -1)[group])

    @cached_property
    def _held(self) -> dict[str, Category | np.ndarray]:
        """One value of each other column of the fixed terms, the same in every part.

        It is the median among catches, or their commonest level beside those chosen before it. A level that always
        catches is passed over, since its coefficient in a binomial part is not known.
        """
        records, held = self._records, dict[str, Category | np.ndarray]()
        together = caught = records.has_size
        for factor in (factor for part in self.parts for term in part.terms for factor in term.factors):
            if factor.column in self._varying or factor.column in held:
                continue
            column = records.columns[factor.column]
            if not isinstance(column, Category):
                held[factor.column] = np.quantile(column[caught], [0.5], method="lower")
            elif factor.needs_number:
                held[factor.column] = Category(np.quantile(column.codes[caught], [0.5], method="lower"), column.labels)
            else:
                counts = column[together].counts()
                of_mixed = counts * (column[~caught].counts() > 0)
                code = (of_mixed if self.parts[0].family.is_chance and of_mixed.any() else counts).argmax()
                held[factor.column] = Category(np.array([code]), column.labels)
                together = together & (column.codes == code)
        # A number that goes with a category, as length does with vessel, must be that of the level that is held.
        for name in (name for name, value in held.items() if isinstance(value, np.ndarray) and together.any()):
            values = records.numbers(name)
            if np.ptp(values[together]) == 0 and any(
                pd.Series(values).groupby(records.category(other).codes).nunique().max() == 1
                for other, value in held.items()
                if isinstance(value, Category)
            ):
                held[name] = values[together][:1]
        return held

    def treatments(self, part: Part) -> dict[str, object]:
        """For each column of a part's terms that the cells do not give, the value that it is held at.

        That is FLEET if it is averaged over the fleet's records, and ZERO for a random term that adds nothing.
        """
        fixed, found = columns_of(part.terms), dict[str, object]()
        for name in columns_of(all_terms([part])):
            if name in self.cells.records.columns or name == YEAR.text:
                continue
            if name in self._interacting or part.family.is_chance:
                found[name] = FLEET
            elif name not in fixed:
                found[name] = ZERO
            else:
                held = self._held[name]
                found[name] = held.labels[held.codes[0]] if isinstance(held, Category) else held[0]
        return found

    def beyond_fished_range(self, part: Part) -> list[str]:
        """The stated columns whose values were not fished beside everything that they interact with."""
        rows = self._crossed(part)
        within = _within_fished_range(part, rows, set(self.ground) - set(self.stated))
        numbers = (name for name in self.stated if isinstance(rows.columns[name], np.ndarray))
        return [name for name in numbers if not np.array_equal(within.numbers(name), rows.numbers(name))]

    def rows(self, part: Part) -> Records:
        """The rows at which a part is predicted in each year."""
        rows = self._crossed(part)
        within = _within_fished_range(part, rows, set(self.ground) - set(self.stated))
        return Records({**within.columns, **{name: rows.columns[name] for name in self.stated}})

    def _crossed(self, part: Part) -> Records:
        """Each cell in turn with every group, in no year.

        A held column that only the part's random terms use has no level, so those terms add nothing.
        """
        cell, group = np.indices((len(self.cells.km2), len(self.fleet.shares))).reshape(2, -1)
        fixed = columns_of(part.terms)
        names = [name for name in columns_of(all_terms([part])) if name not in self._varying]
        held = {name: self._held[name] if name in fixed else NO_LEVEL for name in names}
        pieces = Records(held)[np.zeros_like(cell)], self.fleet.interacting[group], self.cells.records[cell]
        return Records({name: column for piece in pieces for name, column in piece.columns.items()})
