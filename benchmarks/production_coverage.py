"""Coverage of the interval for B0, and how often a rising index draws its warning, on simulated stocks.

`python benchmarks/production_coverage.py [REPLICATES]`. Fits that estimate productivity get a fifth as many.
"""

import sys
from collections.abc import Iterator

import numpy as np

from analysis.production.curves import Curve
from analysis.production.likelihood import Series
from analysis.production.search import Search
from analysis.production.start import start_findings

B0, PRODUCTIVITY = 1500.0, 0.2
CATCHES = np.r_[np.linspace(20, 260, 12), np.full(13, 70.0)]  # fished down to half of B0, then left to recover
LIGHT = np.full(25, 50.0)


def biomass(catches: np.ndarray, start: float) -> np.ndarray:
    """Schaefer's model, written apart from the code that is being measured."""
    path = [start * B0]
    for catch in catches:
        path.append(path[-1] * (1 + 2 * PRODUCTIVITY * (1 - path[-1] / B0)) - catch)
    return np.array(path)


def searches(
    replicates: int,
    places: np.ndarray,
    productivity: float | None = PRODUCTIVITY,
    *,
    sd: float = 0.1,
    errors: str = "lognormal",
    has_survey: bool = False,
    catches: np.ndarray = CATCHES,
    start: float = 1.0,
) -> Iterator[Search]:
    """Each takes the stock to start unfished, whatever its true `start`."""
    rng, truth, surveyed = np.random.default_rng(1), biomass(catches, start), np.arange(0, 25, 3)
    for _ in range(replicates):
        noise = rng.normal(0, sd, len(places))
        indices = [Series("cpue", places, truth[places] * (1 + noise if errors == "normal" else np.exp(noise)), None)]
        if has_survey:
            values = truth[surveyed] * rng.lognormal(0, np.sqrt(np.log(1.04)), len(surveyed))
            indices.append(Series("survey", surveyed, values, np.full(len(surveyed), 0.2)))
        yield Search(Curve("parabola", 0.5), catches, 1.0, productivity, indices, errors)


def coverage(fits: Iterator[Search]) -> tuple[float, float]:
    """The shares in which the true B0 is within cpue's drop of the best fit, and within 1.92."""
    size = np.log([B0 / CATCHES.sum()])
    falls, drops = np.transpose([(fit.profile(size)[1][0] - fit.best[2], fit.drop) for fit in fits])
    return float(np.mean(falls <= drops)), float(np.mean(falls <= 1.9207))


def warned(fits: Iterator[Search]) -> float:
    return float(np.mean([any(start_findings(fit, 2000)) for fit in fits]))


def spread(values: int) -> np.ndarray:
    return np.linspace(2, 12 if values < 8 else 24, values).round().astype(int)


def main(replicates: int) -> None:
    print("index values, case: coverage, and coverage with a drop of 1.92")
    for values in (3, 5, 8, 23):
        cases = {
            "lognormal": searches(replicates, spread(values)),
            "normal": searches(replicates, spread(values), errors="normal"),
            "beside a survey": searches(replicates, spread(values), has_survey=True),
        }
        if values in (5, 23):
            cases["productivity estimated"] = searches(replicates // 5, spread(values), None)
        for name, fits in cases.items():
            print("{}, {}: {:.1%} {:.1%}".format(values, name, *coverage(fits)), flush=True)
    print("share warned of a rising index")
    stocks = {
        "fished down and recovering": searches(replicates // 2, np.arange(25), sd=0.2),
        "indexed only as it recovers": searches(replicates // 2, np.arange(12, 25), sd=0.2),
        "lightly fished": searches(replicates // 2, np.arange(25), sd=0.2, catches=LIGHT),
        "starting at 0.5 of B0": searches(replicates // 5, np.arange(25), sd=0.2, catches=LIGHT, start=0.5),
        "starting at 0.3 of B0": searches(replicates // 5, np.arange(25), sd=0.2, catches=LIGHT, start=0.3),
    }
    for name, fits in stocks.items():
        print(f"{name}: {warned(fits):.1%}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
