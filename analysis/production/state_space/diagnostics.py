"""The evidence for accepting a fit: one-step residuals, retrospective peels, hindcasts, and what the priors did."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from analysis.production.state_space.estimate import Estimate, refit
from analysis.production.state_space.status import b_over_bmsy, f_over_fmsy
from analysis.production.state_space.stock import PROCESS_SD
from analysis.production.tables import HINDCAST, PRIOR, RETROSPECTIVE

PEELS = 5
FEWEST_VALUES = 5  # that a peel must keep


def one_step_residuals(fit: Estimate) -> np.ndarray:
    """Each value against its forecast from all the earlier ones, in standard deviations of that forecast.

    The dynamics are made linear about the fitted states. The log indices are then jointly normal, and the Cholesky
    factor of their covariance turns them into one-step residuals (Thygesen et al. 2017).
    """
    stock, parameters, states = fit.stock, fit.point.parameters, fit.point.states
    errors, slope, _ = stock.process_errors(parameters, states)
    level, sd, shape = stock.of_observations(parameters)
    carried = solve_triangular(np.eye(stock.states) - np.diag(slope, -1), np.eye(stock.states), lower=True)
    seen = shape[:, None] * stock.weights
    expected = level + seen @ (states - carried @ errors)
    covariance = np.exp(2 * parameters[PROCESS_SD]) * (seen @ carried) @ (seen @ carried).T + np.diag(sd**2)
    return solve_triangular(np.linalg.cholesky(covariance), stock.observations.logs - expected, lower=True)


def leverages(fit: Estimate) -> np.ndarray:
    """The share of each value's error variance that the states take up, and so hide from its residual."""
    _, sd, shape = fit.stock.of_observations(fit.point.parameters)
    variances = np.sum(fit.stock.weights @ fit.point.state_covariance * fit.stock.weights, axis=1)
    return np.minimum((shape / sd) ** 2 * variances, 0.99)


def peels_of(fit: Estimate) -> dict[int, Estimate | None]:
    """By the number of years taken off. None for one that did not converge.

    A peel is absent if too little would be left, or if it loses no index value, since it then agrees by construction.
    """
    peels: dict[int, Estimate | None] = {}
    for years in range(1, min(PEELS, len(fit.stock.catches) - 2) + 1):
        stock = fit.stock.peeled(years)
        if FEWEST_VALUES <= len(stock.observations.logs) < len(fit.stock.observations.logs):
            peels[years] = refit(stock, fit)
    return peels


def retrospective(fits: dict[int, Estimate], first_year: int) -> pd.DataFrame:
    rows = [
        (years, first_year + year, b_over_bmsy(fit, year).estimate, f_over_fmsy(fit, year).estimate)
        for years, fit in fits.items()
        for year in range(len(fit.stock.catches))
    ]
    return pd.DataFrame(rows, columns=RETROSPECTIVE.names[1:])


def mohn_rho(rows: pd.DataFrame, column: str) -> float:
    """The mean relative difference from the whole fit in each peel's last catch year. A year with no catch has no F."""
    whole, ends = rows[rows.peel == 0].set_index("year")[column], rows[rows.peel > 0].groupby("peel").tail(1)
    return float((ends[column] / ends.year.map(whole) - 1).mean())


def _forecasts(whole: Estimate, peel: Estimate) -> Iterator[tuple[int, int, float, float, float]]:
    """Of the values in the first year that the peel did not see, with the catches known."""
    stock, seen, known = whole.stock, whole.stock.observations, peel.stock.observations
    states, parameters = peel.point.states, peel.point.parameters
    for catch in stock.catches[len(states) - 1 :]:
        states = np.append(states, stock.following(parameters, states[-1:], catch)[0])
    level, _, shape = stock.of_observations(parameters)
    forecasts = level + shape * (stock.weights @ states)
    for i in np.flatnonzero(stock.years_back == stock.states - peel.stock.states):
        if len(earlier := known.logs[known.series == seen.series[i]]):
            yield seen.series[i], seen.places[i], *np.exp([seen.logs[i], forecasts[i], earlier[-1]])


def hindcasts(whole: Estimate, peels: dict[int, Estimate], first_year: int) -> pd.DataFrame:
    rows = [
        (whole.stock.names[series], first_year + year, *values)
        for peel in peels.values()
        for series, year, *values in _forecasts(whole, peel)
    ]
    return pd.DataFrame(rows, columns=HINDCAST.names[1:]).sort_values(["series", "year"])


def prior_shares(fit: Estimate, places: list[int]) -> np.ndarray:
    """For each prior, the share of a result's variance that is that prior's own spread, passed on to the result.

    Moving a prior by one s.d. moves the result by their covariance over that s.d. The data account for the rest.
    """
    priors = fit.stock.with_priors
    moves = fit.covariance[places][:, priors].sum(axis=0) / fit.stock.spreads[priors]
    return np.asarray(moves**2 / fit.log_sum(places)[1] ** 2)


def priors_against_estimates(fit: Estimate) -> pd.DataFrame:
    rows = []
    for place in fit.stock.with_priors:
        prior = (np.exp(fit.stock.centres[place]), fit.stock.spreads[place])
        log, se = fit.log_sum([place])
        rows.append((*fit.stock.label(place), *prior, np.exp(log), se, (se / prior[1]) ** 2))
    return pd.DataFrame(rows, columns=PRIOR.names[1:])
