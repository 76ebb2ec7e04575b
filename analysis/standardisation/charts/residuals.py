"""Figures of a model's residuals. Records are binned, so a million cost no more to draw than a thousand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from scipy.special import ndtri

from analysis.drawing import BLUE, GREY, VERMILION, Chart, grid_size, panels
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts import residual_summary
from analysis.standardisation.fitters.families import Family, family_of
from analysis.standardisation.wording import term_words
from analysis.words import sentence_case

Grid = tuple[np.ndarray, np.ndarray, np.ndarray]  # counts, and the edges across and up
Quantiles = tuple[np.ndarray, np.ndarray]  # normal, and observed
SCALE_WITHHELD = "is_scale_withheld"  # a column that a confidential report adds to the residuals
CENSORED = (
    " A catch that is known only by a bound has a residual drawn at random from the fitted distribution beyond that"
    " bound, which flatters the fit. The upper right panel has only the exact catches, so need not centre on its line."
)


@dataclass(frozen=True)
class Binned:
    """One part's residuals, reduced to the counts and quantiles that `_residuals` draws."""

    residual_name: str
    scale: str  # of the observed and fitted values
    residual_by_fitted: Grid
    observed_by_fitted: Grid
    calibration: pd.DataFrame  # empty unless the model is of a chance
    histogram: tuple[np.ndarray, np.ndarray]
    quantiles: Quantiles


def _density(axes: Axes, grid: Grid) -> None:
    counts, across, up = grid
    norm = LogNorm(1, max(counts.max(), 10))
    mesh = axes.pcolormesh(across, up, np.ma.masked_equal(counts.T, 0), norm=norm, cmap="cividis_r", rasterized=True)
    axes.figure.colorbar(mesh, label="Records", format="{x:,.0f}", pad=0.02, aspect=30).minorticks_off()


def _qq(axes: Axes, quantiles: Quantiles, label: str) -> None:
    axes.plot(*quantiles, "o", color=BLUE, markersize=2.5)
    axes.axline((0, 0), slope=1, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlabel="Normal quantile", ylabel=label)


def _residuals(binned: Binned, figure: Figure) -> None:
    """Draw residuals and observations against fitted values, and the residuals against a standard normal."""
    (against, observed), (histogram, qq) = figure.subplots(2, 2)
    name, scale = binned.residual_name, binned.scale
    _density(against, binned.residual_by_fitted)
    against.axhline(0, color=VERMILION, linewidth=1)
    against.set(xlabel=f"Fitted {scale}", ylabel=name)
    if len(binned.calibration):
        observed.plot(binned.calibration.fitted, binned.calibration.observed, "o", color=BLUE)
    else:
        _density(observed, binned.observed_by_fitted)
    observed.axline((np.mean(observed.get_xlim()),) * 2, slope=1, color=VERMILION, linewidth=1)
    observed.set(xlabel=f"Fitted {scale}", ylabel=f"Observed {scale}")
    histogram.stairs(*binned.histogram, fill=True, color=BLUE, alpha=0.6)
    z = np.linspace(-4, 4, 200)
    histogram.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), color=GREY, linestyle="--")
    histogram.set(xlabel=name, ylabel="Density")
    _qq(qq, binned.quantiles, name)


def _random_effects(by_term: dict[str, Quantiles], figure: Figure) -> None:
    """Draw a normal quantile plot of each random term's predicted effects."""
    for axes, (term, quantiles) in zip(panels(figure, len(by_term)), by_term.items(), strict=True):
        _qq(axes, quantiles, "Predicted effect (s.d.)")
        axes.set_title(sentence_case(term_words(term)))


def _grid(x: np.ndarray, y: np.ndarray) -> Grid:
    spans = [(low, max(high, low + 1e-6)) for low, high in (np.quantile(x, [5e-4, 1]), (y.min(), y.max()))]
    return np.histogram2d(x, y, 50, spans)


def _quantiles(values: np.ndarray) -> Quantiles:
    """Normal and observed quantiles: every point in the tails, and fewer between."""
    ordered, n = np.sort(values), len(values)
    tail = np.geomspace(1, (n + 1) / 2, 150).astype(int) - 1
    ranks = np.unique([*tail, *(n - 1 - tail), *np.linspace(0, n - 1, 200).astype(int)])
    return ndtri((ranks + 0.5) / n), ordered[ranks]


def _binned(rows: pd.DataFrame, family: Family, unit: str, is_rate: bool) -> Binned:
    y, fitted, residual = (rows[name].to_numpy() for name in ("observed", "fitted", "residual"))
    scale = "chance of a catch" if family.is_chance else "log catch rate"
    if family.has_offset and is_rate:  # a rate may be tiny, or zero
        y, fitted, scale = np.log1p(y / fitted.mean()), np.log1p(fitted / fitted.mean()), "log(1 + relative catch rate)"
    elif family.has_offset:  # it models the catch itself, which may be zero
        y, fitted, scale = np.log1p(y), np.log1p(fitted), f"log(1 + {unit})"
    elif not (family.is_chance or family.is_logged):
        y, fitted = np.log(y), np.log(fitted)
    if SCALE_WITHHELD in rows and not family.is_chance:
        y, fitted, scale = y - fitted.mean(), fitted - fitted.mean(), f"{scale}, centred"
    chances = rows[["observed", "fitted"]] if family.is_chance else rows[["observed", "fitted"]][:0]
    calibration = chances.groupby(chances.fitted.rank(pct=True) // 0.0501).mean()
    histogram = np.histogram(residual, 50, density=True)
    is_exact = rows.censored.isna().to_numpy()  # the others have a bound in place of an observation
    name = "Standardised residual" if family.is_logged and is_exact.all() else "Quantile residual"
    observed = _grid(fitted[is_exact], y[is_exact])
    return Binned(name, scale, _grid(fitted, residual), observed, calibration, histogram, _quantiles(residual))


def charts(own: Frames) -> Iterator[Chart]:
    """The figures of one part's residuals and random effects. `own` gives that part's rows of a table."""
    if len(residuals := own(tables.RESIDUAL)):
        caption = "Residuals and observations against fitted values, and the residuals against a standard normal."
        if residuals.censored.notna().any():
            caption += CENSORED
        summary = own(tables.SUMMARY)
        family, is_rate = family_of(summary.family.iloc[0]), "rate" in set(summary.per_as)
        binned = _binned(residuals, family, tables.catch_unit(summary), is_rate)
        yield Chart("residuals", caption, partial(_residuals, binned), (7.5, 5.6))
    yield from residual_summary.charts(own(tables.RESIDUAL_SUMMARY))
    if len(effects := own(tables.RANDOM_EFFECT)):
        by_term = {
            term: _quantiles((rows.effect / (rows.effect.std() or 1)).to_numpy())
            for term, rows in each_group(effects, "term", sort=False)
        }
        caption = "Predicted random effects against a normal distribution."
        yield Chart(
            "random_effects", caption, partial(_random_effects, by_term), grid_size(len(by_term), row_height=2.8)
        )
