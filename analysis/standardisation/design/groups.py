"""Records that a model of categories alone cannot tell apart, merged so that they are fitted as one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.sums import Design
from analysis.standardisation.records.weights import Weights

FEWEST_RECORDS = 20_000  # fewer are quick enough one by one


@dataclass(frozen=True)
class Groups:
    """Records merged wherever they agree in every category of a model."""

    design: Design  # with one record of each group
    weights: Weights  # the sum of each group's
    means: np.ndarray  # of the response


def _renumbered(places: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    """Group numbers with the unused ones closed up, and how many are left."""
    is_used = np.zeros(count, bool)
    is_used[places] = True
    return (np.cumsum(is_used) - 1)[places], int(is_used.sum())


def groups_of(design: Design, blocks: Sequence[Block], response: np.ndarray, weights: Weights) -> Groups | None:
    """The records merged into groups; None if the model has a curve, or if merging would not halve them."""
    if len(design) < FEWEST_RECORDS or any(block.curves for block in blocks):
        return None
    places, count = np.zeros(len(design), np.intp), 1
    for levels in dict.fromkeys(levels for block in blocks for levels in block.levels):
        size = len(levels.labels)
        if count * size > 2 * len(design):
            places, count = _renumbered(places, count)
        if count * size > 2 * len(design):
            return None
        places *= size
        places += levels.codes(design.records)
        count *= size
    counts, member = np.bincount(places, weights.values, minlength=count), np.empty(count, np.intp)
    used = np.flatnonzero(counts)
    if 2 * len(used) > len(design):
        return None
    member[places] = np.arange(len(design))
    means = np.bincount(places, weights.times(response), minlength=count)[used] / counts[used]
    return Groups(Design(design.records[member[used]]), Weights(counts[used].astype(float)), means)
