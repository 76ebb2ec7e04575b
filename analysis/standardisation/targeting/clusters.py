"""Tactics: clusters of trips with a like mix of species (He et al. 1997; Hoyle et al. 2024)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans, kmeans2, vq
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from analysis.standardisation.records.arrays import Category, label_order
from analysis.standardisation.targeting.mix import Columns, Mix, shares, species_in_each
from analysis.standardisation.targeting.settings import MOST, TACTIC
from warehouse.errors import EstimationError

TRIPS_FOR_NUMBER, TRIPS_FOR_CENTRES = 2_000, 20_000
STARTS = 10


@dataclass(frozen=True)
class Clusters:
    labels: tuple[str, ...]  # in sorted order
    centres: np.ndarray  # tactics by species, in square roots of shares
    of_empty: int  # the tactic of a trip that caught nothing

    def columns(self, mix: Mix) -> Columns:
        roots = shares(mix.by_trip(), 0.5)
        codes = np.where(species_in_each(roots) > 0, _nearest(roots, self.centres), self.of_empty)
        return {TACTIC: Category(codes[mix.trips].astype(np.int16), np.array(self.labels, object))}


def _nearest(roots: csr_array, centres: np.ndarray) -> np.ndarray:
    """The squared distance to a centre, less the part that is the same for all, needs no dense matrix of shares."""
    return np.asarray(np.argmin((centres**2).sum(axis=1) - 2 * (roots @ centres.T), axis=1))


def _sample(roots: csr_array, order: np.ndarray, most: int) -> np.ndarray:
    evenly = np.linspace(0, len(order) - 1, min(most, len(order))).astype(int)
    return np.asarray(roots[order[evenly]].toarray().round(9))  # the order of a sum shows in its last digits


def _centres(points: np.ndarray, number: int, rng: np.random.Generator) -> np.ndarray:
    """By k-means, from several starts (Arthur & Vassilvitskii 2007). The tightest clusters win."""
    starts = (kmeans2(points, number, iter=1, minit="++", seed=rng)[0] for _ in range(STARTS))
    found = [kmeans(points, start, thresh=1e-5, check_finite=False)[0] for start in starts]
    return np.asarray(min(found, key=lambda centres: np.sum(vq(points, centres)[1] ** 2)))


def mean_silhouette(distances: np.ndarray, cluster: np.ndarray) -> float:
    """How much nearer points are to their own cluster than to the next, from -1 to 1 (Rousseeuw 1987)."""
    is_member = cluster[:, None] == np.unique(cluster)
    sums, sizes = distances @ is_member, is_member.sum(axis=0)
    fellows = is_member @ sizes - 1
    own, next_best = sums[is_member] / fellows.clip(min=1), np.where(is_member, np.inf, sums / sizes).min(axis=1)
    return float(np.mean(np.where(fellows > 0, (next_best - own) / np.maximum(own, next_best), 0)))


def _best_number(points: np.ndarray, rng: np.random.Generator) -> int:
    distances, numbers = cdist(points, points), range(2, min(MOST, len(np.unique(points, axis=0))) + 1)
    widths = {number: mean_silhouette(distances, vq(points, _centres(points, number, rng))[0]) for number in numbers}
    return max(widths, key=widths.__getitem__, default=2)


def _names(centres: np.ndarray, species: Sequence[str]) -> list[str]:
    """Each tactic's leading species, then its second and the first's share if those are needed to tell it apart."""
    ranks = np.argsort(-centres, axis=1, kind="stable")
    lead = [centre.max() ** 2 / max(centre @ centre, 1e-12) for centre in centres]
    names = [species[rank[0]] for rank in ranks]
    for additions in (
        [f" + {species[rank[1]]}" if centre[rank[1]] else "" for centre, rank in zip(centres, ranks, strict=True)],
        [f" ({share:.0%} {species[rank[0]]})" for share, rank in zip(lead, ranks, strict=True)],
        [f" {place + 1}" for place in range(len(centres))],
    ):
        counts = Counter(names)
        names = [name + more * (counts[name] > 1) for name, more in zip(names, additions, strict=True)]
    return names


def find_clusters(mix: Mix, number: int | None, seed: int, with_empty: bool = False) -> Clusters:
    """The centres come from a sample of the trips that caught anything, or `with_empty` of all the trips."""
    rng, roots = np.random.default_rng(seed), shares(mix.by_trip(), 0.5)
    roots = roots[np.flatnonzero(np.bincount(mix.trips) if with_empty else species_in_each(roots))]
    # Sorted by what they caught, the trips give the same sample in whatever order the rows came.
    order = np.argsort(roots @ rng.random(len(mix.species)))
    number = number or _best_number(_sample(roots, order, TRIPS_FOR_NUMBER), rng)
    points = _sample(roots, order, TRIPS_FOR_CENTRES)
    if (distinct := len(np.unique(points, axis=0))) < number:
        raise EstimationError(
            f"targeting cannot make {number} clusters, since the trips or records have only {distinct} different "
            f"{'mix' if distinct == 1 else 'mixes'} of species. Lower `number`, or list more species."
        )
    centres = _centres(points, number, rng)
    centres = centres[np.argsort(-centres[:, 0], kind="stable")]
    names = _names(centres, mix.species)
    centres = centres[label_order(names)]
    of_empty = (centres**2).sum(axis=1).argmin() if with_empty else np.bincount(_nearest(roots, centres)).argmax()
    return Clusters(tuple(names[place] for place in label_order(names)), centres, int(of_empty))
