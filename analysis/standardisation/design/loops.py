"""The two loops over records that NumPy cannot make quick, compiled by Numba. They serve every family and every term.

A basis is columns × records, and `cells` has each record's place in a table.
"""

import os
from collections.abc import Callable

import numpy as np
from platformdirs import user_cache_dir

# The machine code is kept for the next run. Numba would otherwise write it beside the installed code.
os.environ.setdefault("NUMBA_CACHE_DIR", user_cache_dir("cpue"))

from numba import njit


def compiled(loop: Callable[..., None]) -> Callable[..., None]:
    try:
        return njit(nogil=True, cache=True)(loop)
    except RuntimeError:  # no folder can be written to, so each run must compile it
        return njit(nogil=True)(loop)


@compiled
def add_effects(cells: np.ndarray, basis: np.ndarray, table: np.ndarray, predictor: np.ndarray) -> None:
    """Add to each record's predictor its basis times its own cell's coefficients. The table is columns × cells."""
    for j in range(len(table)):
        column, coefficients = basis[j], table[j]
        for i in range(len(cells)):
            predictor[i] += column[i] * coefficients[cells[i]]


@compiled
def add_by_cell(cells: np.ndarray, basis: np.ndarray, weights: np.ndarray, table: np.ndarray) -> None:
    """Add to each record's own cell its basis times its weight. The table is cells × columns."""
    for i in range(len(cells)):
        cell, weight = cells[i], weights[i]
        for j in range(len(basis)):
            table[cell, j] += basis[j, i] * weight
