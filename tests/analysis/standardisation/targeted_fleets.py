"""Simulated fleets that change their target without saying so."""

import numpy as np
import pandas as pd

YEARS = np.arange(2001, 2013)
OTHERS = ["a", "b", "c", "d", "e"]
# Each tactic's mean catch rate of the fishery's own species, and then of the others.
RATES = np.array([[100, 15, 10, 60, 30, 5], [20, 150, 90, 15, 25, 5], [45, 10, 10, 15, 30, 160]], float)


def fleet(seed, tactics=2, tows=6, noise="gamma", stock=0.5, shift=(0.15, 0.75), size=3_600):
    """`stock` is the last year's abundance over the first's, and `shift` the share of trips aimed at other species."""
    rng, trips = np.random.default_rng(seed), size // tows
    year, vessel = rng.integers(len(YEARS), size=trips), rng.integers(15, size=trips)
    is_elsewhere = (rng.random(trips) < np.linspace(*shift, len(YEARS))[year]) & (tactics > 1)
    tactic = np.where(is_elsewhere, rng.integers(1, max(tactics, 2), size=trips), 0)
    trip = np.repeat(np.arange(trips), tows)
    hours = rng.uniform(1, 4, len(trip))
    mean = RATES[tactic[trip]] * (hours * rng.lognormal(0, 0.25, 15)[vessel[trip]])[:, None]
    mean[:, 0] *= true_index(stock)[year[trip]]
    if noise == "gamma":
        catches = rng.gamma(1.5, mean / 1.5)
    else:  # a Tweedie of power 1.5: a Poisson number of exponential schools
        schools = np.sqrt(mean) / 4
        catches = rng.gamma(rng.poisson(schools), mean / schools)
    columns = {"fishing_year": YEARS[year[trip]], "vessel_id": vessel[trip], "duration_h": hours, "aim": tactic[trip]}
    records = pd.DataFrame(catches.round(2), columns=["catch_kg", *OTHERS]).assign(**columns)
    return records.assign(trip_id=trip) if tows > 1 else records


def true_index(stock):
    return stock ** np.linspace(-0.5, 0.5, len(YEARS))


def error_in_trend(index, stock):
    """As a share of the true change from the first year to the last."""
    return np.expm1(np.ptp(YEARS) * np.polyfit(YEARS, np.log(index.value / true_index(stock)), 1)[0])
