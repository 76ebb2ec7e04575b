"""Figures of a model's residuals, once they are binned. Nothing that fits is loaded to draw them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, VERMILION, panels
from analysis.standardisation.wording import term_words
from analysis.words import sentence_case

Grid = tuple[np.ndarray, np.ndarray, np.ndarray]  # counts, and the edges across and up
Quantiles = tuple[np.ndarray, np.ndarray]  # normal, and observed


@dataclass(frozen=True)
class Binned:
    """One part's residuals, reduced to the counts and quantiles that `residual_figure` draws."""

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


def residual_figure(binned: Binned, figure: Figure) -> None:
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


def random_figure(by_term: dict[str, Quantiles], figure: Figure) -> None:
    """Draw a normal quantile plot of each random term's predicted effects."""
    for axes, (term, quantiles) in zip(panels(figure, len(by_term)), by_term.items(), strict=True):
        _qq(axes, quantiles, "Predicted effect (s.d.)")
        axes.set_title(sentence_case(term_words(term)))
