"""A model's residuals, made ready to draw. Records are binned, so a million cost no more to draw than a thousand."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analysis.drawing import Chart, grid_size
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts.residual_figures import Binned, Grid, Quantiles, random_figure, residual_figure
from analysis.standardisation.fitters.families import Family, family_of

SCALE_WITHHELD = "is_scale_withheld"  # a column that a confidential report adds to the residuals


def _grid(x: np.ndarray, y: np.ndarray) -> Grid:
    spans = [(low, max(high, low + 1e-6)) for low, high in (np.quantile(x, [5e-4, 1]), (y.min(), y.max()))]
    return np.histogram2d(x, y, 50, spans)


def _quantiles(values: np.ndarray) -> Quantiles:
    """Normal and observed quantiles: every point in the tails, and fewer between."""
    ordered, n = np.sort(values), len(values)
    tail = np.geomspace(1, (n + 1) / 2, 150).astype(int) - 1
    ranks = np.unique([*tail, *(n - 1 - tail), *np.linspace(0, n - 1, 200).astype(int)])
    return ndtri((ranks + 0.5) / n), ordered[ranks]


def _binned(rows: pd.DataFrame, family: Family, unit: str) -> Binned:
    y, fitted, residual = (rows[name].to_numpy() for name in ("observed", "fitted", "residual"))
    scale = "chance of a catch" if family.is_chance else "log catch rate"
    if family.has_offset:  # it models the catch itself, which may be zero
        y, fitted, scale = np.log1p(y), np.log1p(fitted), f"log(1 + {unit})"
    elif not (family.is_chance or family.is_logged):
        y, fitted = np.log(y), np.log(fitted)
    if SCALE_WITHHELD in rows and not family.is_chance:
        y, fitted, scale = y - fitted.mean(), fitted - fitted.mean(), f"{scale}, centred"
    chances = rows[["observed", "fitted"]] if family.is_chance else rows[["observed", "fitted"]][:0]
    calibration = chances.groupby(chances.fitted.rank(pct=True) // 0.0501).mean()
    histogram = np.histogram(residual, 50, density=True)
    name = "Standardised residual" if family.is_logged else "Quantile residual"
    return Binned(name, scale, _grid(fitted, residual), _grid(fitted, y), calibration, histogram, _quantiles(residual))


def charts(own: Frames) -> Iterator[Chart]:
    """The figures of one part's residuals and random effects. `own` gives that part's rows of a table."""
    if len(residuals := own(tables.RESIDUAL)):
        caption = "Residuals and observations against fitted values, and the residuals against a standard normal."
        summary = own(tables.SUMMARY)
        binned = _binned(residuals, family_of(summary.family.iloc[0]), tables.catch_unit(summary))
        yield Chart("residuals", caption, partial(residual_figure, binned), (7.5, 5.6))
    if len(effects := own(tables.RANDOM_EFFECT)):
        by_term = {
            term: _quantiles((rows.effect / (rows.effect.std() or 1)).to_numpy())
            for term, rows in each_group(effects, "term", sort=False)
        }
        caption = "Predicted random effects against a normal distribution."
        yield Chart("random_effects", caption, partial(random_figure, by_term), grid_size(len(by_term), row_height=2.8))
