"""Shapes from indices at age, beside those from their sums (Harley et al. 2001, "Robustness and alternative methods").

Catchability depends on the total of the fished ages. A strong year class then raises CPUE at its own age almost in
proportion, whatever the true shape.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from analysis.proportionality.orthogonal import PERCENTILES, log_sd, positive_angle
from analysis.proportionality.settings import Simulation


def _percentiles(log_cpue: np.ndarray, log_survey: np.ndarray) -> dict[str, float]:
    """Of the orthogonal estimate with equal errors, from arrays of replicates × years."""
    x, y = (logs - logs.mean(axis=1, keepdims=True) for logs in (log_survey, log_cpue))
    estimates = np.tan(positive_angle((x * x).sum(axis=1), (y * y).sum(axis=1), (x * y).sum(axis=1)))
    return dict(zip(PERCENTILES, np.percentile(estimates, list(PERCENTILES.values())), strict=True))


def _log_numbers(study: Simulation, ages: int, years: int, rng: np.random.Generator) -> np.ndarray:
    """Ages × replicates × years, before any decline. Each year class keeps its strength as it ages."""
    recruits = rng.normal(0, study.recruitment_sd, (study.replicates, years + ages - 1))
    return np.array([recruits[:, ages - 1 - age :][:, :years] - study.total_mortality * age for age in range(ages)])


def _log_sum(logs: np.ndarray) -> np.ndarray:
    return np.log(np.exp(logs).sum(axis=0))


def simulate_ages(study: Simulation) -> Iterator[dict[str, Any]]:
    """The rows of results.shape_age_simulation. There are none unless the study has ages."""
    if not study.fished_ages:
        return
    young = study.unfished_ages
    for years in sorted(set(study.pairs)):
        rng = np.random.default_rng([study.seed, years])
        numbers = _log_numbers(study, young + study.fished_ages, years, rng)
        total, (cpue_errors, survey_errors) = _log_sum(numbers[young:]), rng.standard_normal((2, *numbers.shape))
        for cv in sorted(set(study.cvs)):
            cpue, survey = (numbers + log_sd(cv) * cpue_errors)[young:], numbers + log_sd(cv) * survey_errors
            indices: list[tuple[str, int | None, np.ndarray, np.ndarray]] = [
                ("at age", age + 1, cpue[age], survey[young + age]) for age in range(study.fished_ages)
            ]
            indices.append(("summed", None, _log_sum(cpue), _log_sum(survey[young:])))
            if young:
                indices.append(("summed, with unfished ages in the survey", None, _log_sum(cpue), _log_sum(survey)))
            for reduction, shape in product(sorted(set(study.reductions_pct)), sorted(set(study.true_shapes))):
                decline = np.log(np.linspace(1, 1 - reduction / 100, years))
                catchability = (shape - 1) * (total + decline)
                scenario = {"cv": cv, "reduction_pct": reduction, "pairs": years, "true_shape": shape}
                for name, age, tested, standard in indices:
                    spread = _percentiles(tested + decline + catchability, standard + decline)
                    yield scenario | {"indices": name, "age": age} | spread
