"""The two loops over records that NumPy cannot make quick, compiled by Numba. They serve every family and every term.

`cells` has a place for each of some records. Their columns of `basis` begin at `first`. A table has a row for each row
of the basis, and a column for each cell.
"""

import os

import numpy as np
from platformdirs import user_cache_dir

# The machine code is kept for the next run. Numba would otherwise write it beside the installed code.
os.environ.setdefault("NUMBA_CACHE_DIR", user_cache_dir("cpue"))

from numba import njit


@njit(nogil=True, cache=True)
def add_effects(cells: np.ndarray, basis: np.ndarray, first: int, table: np.ndarray, predictor: np.ndarray) -> None:
    """Add to each record's predictor its basis times its own cell's coefficients."""
    for j in range(len(table)):
        column, coefficients = basis[j, first:], table[j]
        for i in range(len(cells)):
            predictor[i] += column[i] * coefficients[cells[i]]


@njit(nogil=True, cache=True)
def add_sums(cells: np.ndarray, basis: np.ndarray, first: int, weights: np.ndarray, table: np.ndarray) -> None:
    """Add to each record's own cell its basis times its weight."""
    for j in range(len(table)):
        column, sums = basis[j, first:], table[j]
        for i in range(len(cells)):
            sums[cells[i]] += column[i] * weights[i]
