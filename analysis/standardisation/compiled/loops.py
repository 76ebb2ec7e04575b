"""The loops over records that NumPy cannot make quick, compiled by Numba. They serve every family.

A record's row of the design matrix is its `basis`, for the columns that all records have, and a few other entries.
Each of those has a column among `places` and a number among `values`. All three arrays have a row for each record.
"""

import os

import numpy as np
from platformdirs import user_cache_dir

# The machine code is kept for the next run. Numba would otherwise write it beside the installed code.
os.environ.setdefault("NUMBA_CACHE_DIR", user_cache_dir("cpue"))

import numba

CORES: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]

compiled = numba.njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})


@compiled
def add_effects(places: np.ndarray, values: np.ndarray, coefficients: np.ndarray, predictor: np.ndarray) -> None:
    """Add the entries' part of Xβ to each record's `predictor`."""
    for i in range(len(places)):
        effect = 0.0
        for k in range(places.shape[1]):
            effect += values[i, k] * coefficients[places[i, k]]
        predictor[i] += effect


@compiled
def add_transposed(places: np.ndarray, values: np.ndarray, scores: np.ndarray, total: np.ndarray) -> None:
    """Add the entries' part of Xᵀ times `scores` to `total`."""
    for i in range(len(places)):
        for k in range(places.shape[1]):
            total[places[i, k]] += values[i, k] * scores[i]


@compiled
def add_products(
    places: np.ndarray,
    values: np.ndarray,
    basis: np.ndarray,
    weights: np.ndarray,
    diagonal: np.ndarray,
    with_earlier: np.ndarray,
    with_common: np.ndarray,
) -> None:
    """Add the entries' parts of XᵀWX: each with itself, with the record's earlier entries, and with its basis."""
    for i in range(len(places)):
        for k in range(places.shape[1]):
            place, weighted = places[i, k], weights[i] * values[i, k]
            diagonal[place] += weighted * values[i, k]
            for earlier in range(k):
                with_earlier[place, places[i, earlier]] += weighted * values[i, earlier]
            for j in range(basis.shape[1]):
                with_common[place, j] += weighted * basis[i, j]


@compiled
def add_variances(
    places: np.ndarray,
    values: np.ndarray,
    basis: np.ndarray,
    diagonal: np.ndarray,
    with_earlier: np.ndarray,
    with_common: np.ndarray,
    variances: np.ndarray,
) -> None:
    """Add the entries' part of xᵀVx to each record's variance. V is in the parts that `add_products` makes."""
    for i in range(len(places)):
        for k in range(places.shape[1]):
            place, with_others = places[i, k], 0.0
            for earlier in range(k):
                with_others += with_earlier[place, places[i, earlier]] * values[i, earlier]
            for j in range(basis.shape[1]):
                with_others += with_common[place, j] * basis[i, j]
            variances[i] += values[i, k] * (values[i, k] * diagonal[place] + 2 * with_others)
