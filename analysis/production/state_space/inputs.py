"""From the checked tables and the settings to a state-space model."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.production.curves import Curve
from analysis.production.settings import Prior, Production
from analysis.production.state_space.stock import Observations, Stock
from warehouse.findings import Finding, Years, caution

B0_IN_CATCHES = 8  # the default prior's median, as a multiple of the largest catch
B0_LOG_SD = 1.0
PRODUCTIVITY = Prior(median=0.15, log_sd=0.75)
# Narrow, because indices seldom tell process error from their own, and a wide prior then lets it shrink to nothing.
PROCESS_SD = Prior(median=0.1, log_sd=0.25)
OBSERVATION_SD = Prior(median=0.2, log_sd=0.7)


def timed(indices: pd.DataFrame, catches: pd.DataFrame, options: Production) -> pd.DataFrame:
    """In order of time. With no catch yet for the current year, a value of that year is taken at its start."""
    middle = ((indices.season_start + indices.season_end) / 2).clip(0, 1)
    wanted = indices.series.map(options.time_of_year).astype(float).fillna(middle).fillna(0)
    rows = indices.assign(wanted_time=wanted, time_of_year=wanted.where(indices.year <= catches.year.iloc[-1], 0))
    return rows.sort_values(["year", "time_of_year", "series"]).reset_index(drop=True)


def timing_findings(rows: pd.DataFrame) -> Iterator[Finding]:
    """The values, among rows that `timed` gave, that could not be taken at their own time of year."""
    for row in rows[rows.wanted_time > rows.time_of_year].to_dict("records"):
        yield caution(
            "taken_at_start_of_year",
            f"{row['series']} is taken at the start of ",
            Years([row["year"]]),
            f", and not {row['wanted_time']:.0%} of the way through it, since that year has no catch.",
            remedy="Give its catch, or an estimate of it.",
        )


def _on_log_scale(given: Prior | float) -> tuple[float, float]:
    """The centre and the spread of a prior, or of a fixed value, which has no spread."""
    return (np.log(given.median), given.log_sd) if isinstance(given, Prior) else (np.log(given), 0.0)


def stock_of(
    catches: pd.DataFrame, rows: pd.DataFrame, options: Production, shapes: Mapping[str, float | Prior]
) -> Stock:
    """`shapes` has each CPUE series' fixed shape, or its prior."""
    names, taken, priors = tuple(sorted(rows.series.unique())), catches.catch_t.to_numpy(float), options.priors
    sds = np.sqrt(np.log1p(rows.cv**2 + options.process_cv**2)).where(rows.series.isin(options.use_cvs))
    observations = Observations(
        rows.series.map(names.index).to_numpy(int),
        (rows.year - catches.year.iloc[0]).to_numpy(int),
        rows.time_of_year.to_numpy(float),
        np.log(rows.value.to_numpy(float)),
        sds.to_numpy(float),
    )
    is_estimated = options.productivity == "estimate"
    parameters = [
        _on_log_scale(priors.b0_t or Prior(median=float(B0_IN_CATCHES * taken.max()), log_sd=B0_LOG_SD)),
        _on_log_scale((priors.productivity or PRODUCTIVITY) if is_estimated else options.productivity),
        _on_log_scale(priors.initial_depletion or options.initial_depletion),
        _on_log_scale(priors.process_sd or PROCESS_SD),
    ]
    # A level has no prior. It starts at the mean of the series' first values.
    parameters += [(observations.logs[observations.series == i][:3].mean(), np.inf) for i in range(len(names))]
    error = priors.observation_sd or OBSERVATION_SD
    parameters += [_on_log_scale(1 if name in options.use_cvs else error) for name in names]
    parameters += [_on_log_scale(shapes.get(name, 1.0)) for name in names]
    centres, spreads = np.array(parameters).T
    return Stock(Curve(options.curve, options.peak_share), taken, names, observations, centres, spreads)
