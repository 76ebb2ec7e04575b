"""The index with a seasonal curve for each year, for a run whose timing moves."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.areas import departures, level_rates
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.settings import Model

FEWEST_MONTHS = 4
CURVE_SD = 1.0  # a weak prior on each year's curve, for years that were fished in few months


def _cells(parts: Sequence[Part]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean residual on the log scale and its variance, each as years × months. The parts' are added."""
    gaps, variances = [], []
    for part in parts:
        cells = departures(part, "month")
        cells = cells.assign(gap=np.log(cells.ratio) if part.family.is_logged else cells.ratio - 1)
        gaps.append(cells.pivot(index="fishing_year", columns="level", values="gap"))
        variances.append(cells.pivot(index="fishing_year", columns="level", values="log_se") ** 2)
    return sum(gaps[1:], gaps[0]), sum(variances[1:], variances[0])


def _curves(gaps: np.ndarray, weights: np.ndarray, waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's level, cosine and sine by weighted least squares, and their covariance."""
    information = np.einsum("ym,mi,mj->yij", weights, waves, waves) + np.diag([1e-6, 1, 1]) / CURVE_SD**2
    covariance = np.linalg.inv(information)
    return np.einsum("yij,yj->yi", covariance, (weights * gaps) @ waves), covariance


def with_yearly_seasons(parts: Sequence[Part], model: Model) -> Iterator[Variant]:
    """Each year's residuals are given a wave of their own, and its catch rate is averaged equally over the months."""
    months, terms = parts[-1].design.records.columns.get("month"), [*model.random_terms, *parts[-1].terms]
    has_own_seasons = any({"fishing_year", "month"} <= set(columns_of([term])) for term in terms)
    if model.is_split or has_own_seasons or not isinstance(months, Category):
        return
    if not set(months.labels) <= set(range(1, 13)):
        return
    rates = level_rates(parts, "month").mean()
    if len(rates) < FEWEST_MONTHS:
        return
    gaps, variances = (own.reindex(index=parts[-1].years, columns=rates.index).to_numpy() for own in _cells(parts))
    is_seen, angle = np.isfinite(gaps + variances), rates.index.astype(float).to_numpy() * np.pi / 6
    gaps, variances = np.where(is_seen, gaps, 0), np.where(is_seen, variances.clip(min=1e-8), np.inf)
    waves, shared = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)]), 0.0
    freedom = is_seen.sum() - 3 * len(gaps) - len(angle) + 3
    if freedom < len(gaps):
        return
    for _ in range(4):  # `shared` is the variance of the luck that a month's records share
        weights = 1 / (variances + shared)
        about_usual = gaps - (weights * gaps).sum(axis=0) / weights.sum(axis=0).clip(min=1e-12)
        curves, covariance = _curves(about_usual, weights, waves)
        excess = np.sum(weights * (about_usual - curves @ waves.T) ** 2) - freedom
        shared = max(shared + excess / weights.sum() * is_seen.sum() / freedom, 0.0)
    # The index follows the months that were fished. It should follow those in which the fish were.
    fished = (1 / variances) / (1 / variances).sum(axis=1, keepdims=True).clip(min=1e-12)
    contrast = (rates.to_numpy() / rates.sum() - fished) @ waves * is_seen.any(axis=1)[:, None]
    change, variance = np.sum(contrast * curves, axis=1), np.einsum("yi,yij,yj->y", contrast, covariance, contrast)
    yield Variant(
        "a season for each year",
        ("With a seasonal curve for each year",),
        Change.by(Index(parts[-1].years, change, np.diag(variance))),
        "season_shift",
        'Set period = "month" in the model, or "quarter" if some months have few records.',
        ("The timing of the best catches has moved, and the index follows the months that were most fished.",),
    )
