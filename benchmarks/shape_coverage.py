"""Bias and coverage of the hierarchical and two-stage means of shape, on simulated groups of stocks.

`python -m benchmarks.shape_coverage [REPLICATES]`. The shapes have an s.d. of 0.3. The two-stage fits are made
together, as the simulation of bias makes them, and with no lower limit on the number of years.
"""

import sys
from collections import defaultdict

import numpy as np

from analysis.proportionality.hierarchical import Hierarchical
from analysis.proportionality.quadrature import SHAPE, Population
from analysis.proportionality.random_effects import RandomEffects
from analysis.proportionality.settings import Comparison
from analysis.proportionality.structural import admissible_shapes
from benchmarks.shape_groups import simulate_group

# The true mean, years, stocks, and the s.d. of an error that a stock's CPUE series share, which neither method allows.
SCENARIOS = (
    (0.7, 10, 24, 0),
    (1.0, 10, 24, 0),
    (1.3, 10, 24, 0),
    (0.5, 20, 24, 0),
    (0.7, 6, 24, 0),
    (0.7, 10, 8, 0),
    (0.7, 10, 24, 0.2),
)


def two_stage(populations: list[Population]) -> RandomEffects:
    """With several surveys, each CPUE series is fitted alone."""
    alike = defaultdict[tuple[int, int], list[np.ndarray]](list)
    for each in populations:
        surveys, cpue = np.hsplit(each.logs, [each.surveys])
        for tested in np.hsplit(cpue, cpue.shape[1] if each.surveys > 1 else 1):
            alike[each.surveys, tested.shape[1]].append(np.hstack([surveys, tested]))
    fits = [admissible_shapes(np.array(logs), count, Comparison().min_phi) for (count, _), logs in alike.items()]
    return RandomEffects(*(np.concatenate([part.ravel() for part in parts]) for parts in zip(*fits, strict=True)))


def summary(rows: list[tuple[float, ...]], truth: float) -> str:
    mean, lower, upper, variance = np.array(rows).T
    covered = np.mean((lower <= truth) & (truth <= upper))
    bias = f"{mean.mean() - truth:+.3f} ± {mean.std() / np.sqrt(len(mean)):.3f}"
    return f"bias {bias}, covers {covered:.1%}, s.d. of shapes {np.sqrt(variance.mean()):.2f}"


def main(replicates: int) -> None:
    for number, (truth, years, stocks, shared_sd) in enumerate(SCENARIOS):
        joint: list[tuple[float, ...]] = []
        staged: list[tuple[float, ...]] = []
        kept, failed = [], 0
        for seed in range(number * replicates, (number + 1) * replicates):
            populations = simulate_group(seed, stocks, years, truth, shared_sd=shared_sd)
            fit, pooled = Hierarchical(populations), two_stage(populations)
            joint.append((fit.mean(SHAPE), *fit.mean_bounds(SHAPE), fit.variance(SHAPE)))
            failed += not (fit.has_converged and np.isfinite(joint[-1]).all())
            kept.append(len(pooled.se) / (2.5 * stocks))
            if len(pooled.se) > 1:
                staged.append((pooled.mean, *pooled.mean_bounds(), pooled.variance))
        print(f"mean {truth}, {years} years, {2.5 * stocks:.0f} series, shared error {shared_sd}")
        print(f"  hierarchical  {summary(joint, truth)}; {failed} did not converge or had no bound")
        print(f"  two-stage     {summary(staged, truth)}; {np.mean(kept):.0%} of fits admissible", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
