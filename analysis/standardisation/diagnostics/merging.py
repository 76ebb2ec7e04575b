"""Neighbouring areas whose catch rates are alike, and so could be one (Vignaux & Gilbert 1993)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.indices.part import Part
from analysis.standardisation.terms import Term, parse_term

ALIKE = np.log(1.1)  # with enough records any two areas differ, and a gap this small is not worth a coefficient
MOST_AREAS = 300
WIDEST_FOR_ONE_STEP = 0.5  # between two areas of a group, on the scale of the link
AREAS = (parse_term("stat_area"), parse_term("subarea"))


def neighbours(centres: np.ndarray) -> np.ndarray:
    """Two areas are neighbours if no third lies in the circle that has them at the ends of a diameter."""
    squared = ((centres[:, None] - centres[None]) ** 2).sum(axis=2)
    return np.array([~(own[None] + squared < own[:, None] * (1 - 1e-9)).any(axis=1) for own in squared])


def merged(effects: np.ndarray, covariance: np.ndarray, weights: np.ndarray, are_neighbours: np.ndarray) -> np.ndarray:
    """Each area's group, from 0. The likest neighbours are merged first, until no two neighbours are alike."""
    group = np.arange(len(effects))
    while True:
        members = (np.unique(group)[:, None] == group).astype(float)
        means = members * weights / (members @ weights)[:, None]
        effect, among = means @ effects, means @ covariance @ means.T
        se = np.sqrt((among.diagonal()[:, None] + among.diagonal() - 2 * among).clip(min=0))
        gap = np.abs(effect[:, None] - effect)
        is_alike = np.triu(members @ are_neighbours @ members.T > 0, 1) & (gap < np.maximum(ALIKE, Z_95 * se))
        if not is_alike.any():
            return np.unique(group, return_inverse=True)[1]
        first, second = np.unravel_index(np.where(is_alike, gap, np.inf).argmin(), gap.shape)
        group[members[second] > 0] = group[members[first].argmax()]


def area_groups(part: Part, term: Term, centres: pd.DataFrame) -> pd.DataFrame:
    """Rows of results.area_group. An area with no known position has no neighbour."""
    block, estimate = part.estimate.block(term), part.estimate
    in_interaction = any(term.identity < other.identity for other in part.terms)
    placed = np.flatnonzero(np.isin(block.labels, centres.index))
    if len(placed) < 2 or in_interaction or not 2 < block.size <= MOST_AREAS:
        return pd.DataFrame()
    are_neighbours = np.zeros((block.size, block.size), bool)
    are_neighbours[np.ix_(placed, placed)] = neighbours(centres.loc[np.array(block.labels)[placed]].to_numpy())
    rows, records = estimate.columns.selector(block), part.fitter.columns.products(block, block).diagonal()
    group = merged(rows @ estimate.coefficients, rows @ estimate.covariance @ rows.T, records, are_neighbours)
    return pd.DataFrame({"term": term.text, "level": block.labels, "area_group": group + 1})


def change_if_merged(part: Part, term: Term, group: Mapping[str, int]) -> np.ndarray | None:
    """In the time effects, from one Newton step that makes each group's effects equal. Unlisted areas are one group.

    For a lognormal model that is exact, with any smoothness held. None if one step cannot be trusted.
    """
    estimate, columns = part.estimate, part.estimate.columns
    every = [*columns.blocks, *(effect.block for effect in estimate.random)]
    using = [block for block in every if any(factor in term.factors for factor in block.term.factors)]
    if not using:
        return np.zeros(len(part.times))
    # Each category loses its reference level. Any other loss may leave a difference between two areas unknown.
    lost = [block.size - len(kept) for block, kept in zip(columns.blocks, columns.kept, strict=True)]
    is_identified = lost == [int(bool(block.levels)) for block in columns.blocks]
    is_plain = [block.term for block in using] == [term] and not estimate.random
    if not (is_plain and is_identified) or part.separated is not None or part.is_certain.any():
        return None
    rows, groups = columns.selector(using[0]).toarray(), [group.get(label, -1) for label in using[0].labels]
    leaders = np.array([groups.index(own) for own in groups])
    gaps = (rows - rows[leaders])[leaders != np.arange(len(groups))]
    # The groups are those of the last part, so in a binomial part their areas may be far apart.
    is_linear = part.family.is_logged and not part.family.is_censored
    if not is_linear and np.abs(gaps @ estimate.coefficients).max(initial=0) > WIDEST_FOR_ONE_STEP:
        return None
    answers = estimate.by_likelihood.covariance_times(gaps.T)
    return -part.gradient @ answers @ np.linalg.lstsq(gaps @ answers, gaps @ estimate.coefficients, rcond=None)[0]
