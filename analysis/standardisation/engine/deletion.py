"""What the index would be without the records of each level of a column, from sums that an engine makes.

It is the Newton step of `diagnostics.deletion`, with every level's score and information found together.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.moments import Moment
from analysis.standardisation.diagnostics.deletion import MOST_TOUCHED, Deletions
from analysis.standardisation.engine.design import EngineDesign
from analysis.standardisation.indices.part import Part

MOST_SUMS = 100_000_000


def _table(group: Levels, a: Block, b: Block) -> Moment:
    return Moment(a.curves + b.curves, tuple(dict.fromkeys((group, *a.levels, *b.levels))))


def _entries(layout: Layout, group: Levels, a: Block, b: Block, sums: np.ndarray) -> pd.DataFrame:
    """Two blocks' cross-product within each level of the group, as its entries that are not zero."""
    levels, sums = _table(group, a, b).levels, sums.reshape(a.width, b.width, -1)
    occupied = np.flatnonzero(sums.any(axis=(0, 1)))
    codes = dict(zip(levels, np.unravel_index(occupied, [len(own.labels) for own in levels]), strict=True))
    rows, columns = (layout.place_of[own].reshape(-1, own.width)[Chunk.of_codes(codes).codes(own)].T for own in (a, b))
    arrays = np.broadcast_arrays(codes[group], rows[:, None], columns[None], sums[:, :, occupied])
    found = pd.DataFrame(dict(zip(("level", "row", "column", "value"), map(np.ravel, arrays), strict=True)))
    return found[(found.row >= 0) & (found.column >= 0)]


def without_each_level(part: Part, name: str) -> pd.DataFrame | None:
    """The change in the part's time effects, as levels × times; None if there would be too many sums to hold."""
    design, deletions, fitted = part.design, Deletions(part), part.fitted
    assert isinstance(design, EngineDesign)
    layout, group, time = deletions.layout, design.grouping(name), design.block(part.time)
    pairs = list(combinations_with_replacement(layout.blocks, 2))
    alone = [(block, layout.blocks[0]) for block in layout.blocks]
    wanted = [(_table(group, a, b), fitted.curvature) for a, b in pairs]
    wanted += [(_table(group, a, b), fitted.score) for a, b in alone]
    if sum(table.width * table.cells for table, _ in wanted) > MOST_SUMS:
        return None
    (*sums, counts), _ = design.weighted_moments([*wanted, (Moment((), (group, *time.levels)), None)])
    entries = [_entries(layout, group, a, b, own) for (a, b), own in zip([*pairs, *alone], sums, strict=True)]
    # A block's product with itself has both its halves already. The others get theirs from the mirror image.
    halves = [own.assign(value=own.value / (1 + (a is b))) for (a, b), own in zip(pairs, entries, strict=False)]
    scores = pd.concat(entries[len(pairs) :]).groupby("level")
    changes = np.zeros((len(group.labels), len(part.times)))
    for _, half in pd.concat(halves).groupby("level"):
        level, touched, lost = half.level.iloc[0], np.union1d(half.row, half.column), None
        if len(touched) <= MOST_TOUCHED:
            lost = np.zeros((len(touched),) * 2)
            lost[touched.searchsorted(half.row), touched.searchsorted(half.column)] = half.value
        score = np.zeros(layout.rank)
        if level in scores.groups:
            score[scores.get_group(level).row] = scores.get_group(level).value
        changes[level] = deletions.one_step(
            touched, score[touched], None if lost is None else lost + lost.T, counts[level]
        )
    return pd.DataFrame(changes, group.labels, part.times.years)


def without_each_vessel_in_engine(parts: Sequence[Part]) -> pd.DataFrame:
    """What `without_each_vessel` gives. It is empty if the vessels are unknown, or would need too many sums."""
    changes = []
    for part in parts:
        vessels = part.design.category("vessel_id")
        if vessels is None or len(vessels.labels) < 2 or (own := without_each_level(part, "vessel_id")) is None:
            return pd.DataFrame(columns=part.times.years)
        changes.append(own)
    return pd.concat(changes).groupby(level=0).sum()
