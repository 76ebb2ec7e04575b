"""How the state-space model does on simulated stocks: `python -m benchmarks.state_space`."""

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.functions.production import fit_production
from analysis.production.inputs import read_catches, read_indices
from analysis.production.settings import Prior, Production
from analysis.production.state_space.estimate import Estimate, Interval, best_of, fit_from, starts_of
from analysis.production.state_space.inputs import stock_of, timed
from analysis.production.state_space.status import b_over_bmsy, quantities
from benchmarks.stock import HISTORIES, SimulatedStock, simulate_stock
from warehouse.console import aligned

SETTINGS: dict[str, Any] = {"method": "state-space", "curve": "parabola", "peak": 0.5}
RIGHT_PRIOR = Prior(median=0.5, log_sd=0.2)
HYPERSTABLE = {"history": "one-way trip", "shape": 0.5}
# How the stock is simulated, the shape that its fit assumes, and any priors that it is given.
SCENARIOS: dict[str, tuple[dict[str, Any], float | Prior, dict[str, Any]]] = {
    "Process s.d. 0.05": ({"process_sd": 0.05}, 1, {}),
    "Process s.d. 0.05, prior there": ({"process_sd": 0.05}, 1, {"process_sd": {"median": 0.05, "log_sd": 0.25}}),
    "Process s.d. 0.08": ({}, 1, {}),
    "Process s.d. 0.08, one-way trip": ({"history": "one-way trip"}, 1, {}),
    "Process s.d. 0.1": ({"process_sd": 0.1}, 1, {}),
    "Process s.d. 0.15": ({"process_sd": 0.15}, 1, {}),
    "Process s.d. 0.15, prior there": ({"process_sd": 0.15}, 1, {"process_sd": {"median": 0.15, "log_sd": 0.25}}),
    "Hyperstable, taken as proportional": (HYPERSTABLE, 1, {}),
    "Hyperstable, with a right prior": (HYPERSTABLE, RIGHT_PRIOR, {}),
}
DEFAULT_PEAK_POWER = 1.188  # Pella & Tomlinson's m for a peak at 0.4 of B0
NO_ESTIMATE = Interval(np.nan, np.nan, np.nan)


def main_fit(simulated: SimulatedStock, shape: float | Prior, settings: dict[str, Any]) -> Estimate | None:
    """Without the checks, which would take four times as long. None if it does not converge."""
    options = Production.model_validate(settings)
    catches = read_catches(simulated.catches, options)
    rows = timed(read_indices(simulated.indices, catches, options), catches, options)
    stock = stock_of(catches, rows, options, {"cpue": shape})
    fit = best_of([fit_from(stock, start) for start in starts_of(stock)])
    return fit if fit and fit.has_converged else None


def status_of(simulated: SimulatedStock, shape: float | Prior, priors: dict[str, Any]) -> Interval:
    fit = main_fit(simulated, shape, SETTINGS | {"priors": priors})
    return b_over_bmsy(fit) if fit else NO_ESTIMATE


def accuracy(pairs: list[tuple[Interval, float]]) -> tuple[float, float]:
    """The percentage of intervals that cover their true value, and the median error in per cent."""
    errors = [found.estimate / true - 1 for found, true in pairs]
    covered = np.mean([found.lower <= true <= found.upper for found, true in pairs])
    return 100 * float(covered), 100 * float(np.nanmedian(errors))


def scores(scenario: str, stocks: int) -> tuple[int, float, float]:
    """Fits that converged, the percentage of all intervals that cover, and the median error in per cent."""
    truth, shape, priors = SCENARIOS[scenario]
    simulated = [simulate_stock(seed, **truth) for seed in range(stocks)]
    pairs = [(status_of(stock, shape, priors), stock.b_over_bmsy) for stock in simulated]
    return sum(found is not NO_ESTIMATE for found, _ in pairs), *accuracy(pairs)


def curve_scores(history: str, stocks: int) -> Iterator[tuple[object, ...]]:
    """A row for the default curve and one for the true one, on Pella-Tomlinson stocks that have the default peak."""
    simulated = [simulate_stock(seed, history, power=DEFAULT_PEAK_POWER) for seed in range(stocks)]
    defaults = [fit_production(each.catches, each.indices, method="state-space", shapes=[]) for each in simulated]
    warned = sum("curve_decides" in set(fit.findings.kind) for fit in defaults)
    refits = [main_fit(each, 1, {"method": "state-space", "curve": "pella-tomlinson"}) for each in simulated]
    found = {
        "parabola": [
            {name: Interval(*rest) for name, *rest in fit.tables["production_interval"].itertuples(index=False)}
            for fit in defaults
        ],
        "pella-tomlinson": [quantities(fit, seed=1) if fit else {} for fit in refits],
    }
    for curve, fits in found.items():
        figures = [
            figure
            for name in ("msy_t", "b_over_bmsy")
            for figure in accuracy(
                [(fit.get(name, NO_ESTIMATE), getattr(each, name)) for fit, each in zip(fits, simulated, strict=True)]
            )
        ]
        yield history, curve, sum(map(bool, fits)), *figures, warned if curve == "parabola" else None


def failures(stocks: int) -> Counter[str]:
    """Of the checks, where the model is true."""
    failed: Counter[str] = Counter()
    for seed in range(stocks):
        stock = simulate_stock(seed)
        checks = fit_production(stock.catches, stock.indices, shapes=[], **SETTINGS).checks
        names = set(checks.check_name[checks.is_ok.eq(False)])
        failed.update([*names, *["any"] * bool(names)])
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=200, help="in each scenario; half as many face the checks")
    parser.add_argument("--curves", action="store_true", help="only compare the curves, on an eighth as many stocks")
    asked = parser.parse_args()
    stocks = asked.stocks
    headings = ["msy_coverage_pct", "msy_error_pct", "status_coverage_pct", "status_error_pct", "warned"]
    by_curve = [row for history in HISTORIES for row in curve_scores(history, stocks // 8)]
    print(aligned(["history", "curve", "converged", *headings], by_curve), flush=True)
    if asked.curves:
        return
    rows = [(scenario, *scores(scenario, stocks)) for scenario in SCENARIOS]
    print(aligned(["scenario", "converged", "coverage_pct", "median_error_pct"], rows), flush=True)
    print(aligned([f"check, on {stocks // 2} stocks", "failures"], failures(stocks // 2).most_common()))


if __name__ == "__main__":
    main()
