"""Principal components of the mix of species (Winker et al. 2013, 2014)."""

from dataclasses import dataclass

import numpy as np

from analysis.standardisation.targeting.mix import Columns, Mix, shares, species_in_each
from analysis.standardisation.targeting.settings import COMPONENTS
from warehouse.console import counted
from warehouse.errors import EstimationError

MOST_BY_DEFAULT = 3
PLACES = 10  # the order of a sum shows in its last digits, and must not show in the scores
NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Components:
    means: np.ndarray  # of each species' fourth root of its share
    sds: np.ndarray
    loadings: np.ndarray  # species by components, each of unit length
    with_empty: bool  # whether a record that caught nothing is scored like any other, and not as 0

    def columns(self, mix: Mix) -> Columns:
        weights = self.loadings / self.sds[:, None]
        scores = (shares(mix.catches, 0.25) @ weights - self.means @ weights).round(PLACES)
        if not self.with_empty:
            scores[species_in_each(mix.catches) == 0] = 0
        return {name: np.ascontiguousarray(column) for name, column in zip(COMPONENTS, scores.T, strict=False)}


def _signed(loadings: np.ndarray) -> np.ndarray:
    """Each component rises with the first species that has any part in it, which is as a rule the fishery's own."""
    first = np.argmax(np.abs(loadings) > NEGLIGIBLE, axis=0)
    return np.asarray(loadings * np.sign(loadings[first, np.arange(loadings.shape[1])]))


def find_components(mix: Mix, number: int | None, fewest: int = 1, with_empty: bool = False) -> Components:
    """Over the records that caught anything, or `with_empty` over all. With no `number` there are at least `fewest`."""
    roots = shares(mix.catches, 0.25)
    count = len(mix) if with_empty else np.count_nonzero(species_in_each(roots))
    means = roots.sum(axis=0) / count
    covariance = ((roots.T @ roots).toarray() - count * np.outer(means, means)) / max(count - 1, 1)
    sds = np.sqrt(np.where(covariance.diagonal() > NEGLIGIBLE, covariance.diagonal(), np.inf))
    variances, vectors = np.linalg.eigh(covariance / np.outer(sds, sds))
    number = number or max(fewest, min(int(np.sum(variances > 1 + NEGLIGIBLE)), MOST_BY_DEFAULT))
    if (available := int(np.sum(variances > NEGLIGIBLE))) < number:
        raise EstimationError(
            f"targeting cannot make {counted(number, 'component')}, since the mix of these {len(mix.species)} species "
            f"has only {available}. Ask for fewer, or list more species."
        )
    loadings = _signed(vectors[:, ::-1][:, :number])
    return Components(means.round(PLACES), sds.round(PLACES), loadings.round(PLACES), with_empty)
