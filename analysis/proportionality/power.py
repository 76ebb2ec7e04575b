"""Dunn et al.'s simulation: whether one fit could tell shapes of 0.5, 1 and 2 apart, and their study of many cases."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import chdtri, stdtrit

from analysis.proportionality import tables
from analysis.proportionality.age_simulation import simulate_ages
from analysis.proportionality.kind import SIMULATION
from analysis.proportionality.orthogonal import log_sd, simulate
from analysis.proportionality.settings import Simulation
from analysis.proportionality.tables import RAISE_CVS
from analysis.result import Result

SHAPES, REPLICATES = (0.5, 1.0, 2.0), 10_000
NO_CLAIM = "No claim is made about telling shapes apart"


@dataclass(frozen=True)
class Evidence:
    """What an admissible fit says of its series."""

    pairs: int
    shared_variance: float  # of log abundance
    cpue_cv: float
    reference_cv: float
    correlation: float
    bounds: tuple[float, float]
    scatter: float = 1  # variance about the fitted line, as a multiple of what the c.v.s imply

    @property
    def reduction_pct(self) -> float:
        """The even decline over which log biomass would have the shared variance."""

        def excess(log_end: float) -> float:
            return float(np.log(np.linspace(1, np.exp(log_end), self.pairs)).var(ddof=1) - self.shared_variance)

        deepest = np.log(1e-9)
        return float(-100 * np.expm1(brentq(excess, deepest, 0) if excess(deepest) > 0 else deepest))


def orthogonal_spread(
    cpue: np.ndarray, reference: np.ndarray, shape: float, cpue_cv: float, reference_cv: float
) -> tuple[float, float]:
    """The shared variance and the scatter. Errors are independent, so only abundance adds to the covariance."""
    x, y = np.log(reference), np.log(cpue)
    assumed = log_sd(cpue_cv) ** 2 + (shape * log_sd(reference_cv)) ** 2
    scatter = np.var(y - shape * x, ddof=2) / assumed if len(x) > 2 else 1
    return float(min(np.cov(x, y)[0, 1] / shape, x.var(ddof=1)) if shape > 0 else 0), float(scatter)


def _objection(evidence: Evidence, claims: list[tuple[float, float]]) -> str | None:
    """Why the fit itself does not bear out the simulation, if it does not."""
    spare = evidence.pairs - 2
    t = stdtrit(spare, 0.975)
    if spare < 1 or not evidence.correlation > t / np.sqrt(spare + t**2):  # its 95% interval is not above zero
        return f"a correlation of {evidence.correlation:.2f} over {evidence.pairs} years could be chance"
    lower, upper = evidence.bounds
    for low, high in claims:
        if lower <= low and high <= upper:
            return f"the fit's own interval, {lower:.2f} to {upper:.2f}, holds both {low:g} and {high:g}"
    if evidence.scatter * spare > chdtri(spare, 0.01):
        return (
            f"the series scatter {np.sqrt(evidence.scatter):.1f} times as widely as their assumed c.v.s allow. "
            f"{RAISE_CVS}"
        )
    return None


def power(evidence: Evidence, seed: int) -> tuple[list[dict[str, float]], str]:
    """Two shapes can be told apart if the middle 90% of their estimates do not overlap."""
    reduction = evidence.reduction_pct
    settings = evidence.pairs, reduction, evidence.cpue_cv, evidence.reference_cv, REPLICATES, seed
    half, one, two = rows = [{"true_shape": shape, **simulate(shape, *settings)} for shape in SHAPES]
    claims = [
        (low["true_shape"], high["true_shape"])
        for low, high in ((half, one), (one, two), (half, two))
        if low["p95"] < high["p05"]
    ]
    if claims and (objection := _objection(evidence, claims)):
        return [], f"{NO_CLAIM}: {objection}."
    below, above = (0.5, 1) in claims, (1, 2) in claims
    if below and above:
        answer = "could tell shapes of 0.5, 1 and 2 apart"
    elif below or above:
        answer = f"could tell a shape of 1 from {0.5 if below else 2}, but not from {2 if below else 0.5}"
    elif claims:
        answer = "could tell a shape of 0.5 from 2, but neither from 1"
    else:
        answer = "could not tell shapes of 0.5, 1 and 2 apart"
    decline = f"{reduction:.0f}%" if reduction < 99 else "over 99%"
    cvs = f"{evidence.cpue_cv:.3g} and {evidence.reference_cv:.3g}"
    return rows, f"With {evidence.pairs} years, a shared decline of {decline} and c.v.s of {cvs}, these data {answer}."


class ShapeSimulation(Result):
    _kind = SIMULATION


def run_study(study: Simulation) -> ShapeSimulation:
    """The spread of the estimates in every combination of the study's settings."""
    axes = (sorted(set(values)) for values in (study.pairs, study.cvs, study.reductions_pct, study.true_shapes))
    rows = [
        {"cv": cv, "reduction_pct": reduction, "pairs": pairs, "true_shape": shape}
        | simulate(shape, int(pairs), reduction, cv, cv, study.replicates, study.seed)
        for pairs, cv, reduction, shape in product(*axes)
    ]
    by_age = pd.DataFrame(simulate_ages(study))
    return ShapeSimulation(study, {tables.SIMULATION: pd.DataFrame(rows), tables.AGE_SIMULATION: by_age})
