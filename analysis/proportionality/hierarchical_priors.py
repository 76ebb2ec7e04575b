"""The hierarchical meta-analysis: priors for shape and for both kinds of error, from the paired series themselves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.proportionality import tables
from analysis.proportionality.comparison import OPTIONAL, pairing_findings
from analysis.proportionality.hierarchical import Hierarchical
from analysis.proportionality.meta_analysis import Priors, in_no_group, published_priors
from analysis.proportionality.populations import FEWEST_YEARS, assemble
from analysis.proportionality.quadrature import CPUE_ERROR, SHAPE, SURVEY_ERROR, Population
from analysis.proportionality.random_effects import mass_below
from analysis.proportionality.settings import MetaAnalysis
from analysis.reading import as_frame, require_known
from warehouse.errors import EstimationError
from warehouse.findings import Columns, Finding, Text, caution

PARAMETERS = {"shape": SHAPE, "log_sigma": CPUE_ERROR}
FEWEST_EFFECTIVE_POINTS, MOST_POINTS = 20, 4096
LEAST_SHIFT = 0.05  # in the mean shape, that is worth a warning


def _identified_share(populations: list[Population]) -> float:
    """Of the CPUE series. It takes three series to tell their errors from changes in abundance."""
    counts = [each.logs.shape[1] - each.surveys for each in populations]
    return float(np.average([each.logs.shape[1] > 2 for each in populations], weights=counts))


def _fit(populations: list[Population]) -> Hierarchical | str:
    """The fit, or the reason that there is none."""
    if sum(each.logs.shape[1] - each.surveys for each in populations) < 2:
        return "it has fewer than two CPUE series"
    if not _identified_share(populations):
        return "each of its stocks and ages has only one CPUE series and one reference, which cannot show their errors"
    for points in (None, MOST_POINTS):
        fit = Hierarchical(populations, points)
        if fit.has_converged and fit.effective_points().min() >= FEWEST_EFFECTIVE_POINTS:
            return fit
    return "its fit did not converge"


def _moments(fit: Hierarchical, kind: int) -> dict[str, Any]:
    bounds = dict(zip(tables.BOUNDS, [*fit.mean_bounds(kind), *fit.variance_bounds(kind)], strict=True))
    return {"mean": fit.mean(kind), "variance": fit.variance(kind)} | bounds


def _doubts(group: Text, populations: list[Population], shape: dict[str, Any]) -> Iterator[Finding]:
    if (share := _identified_share(populations)) < 0.5:
        yield caution(
            "errors_borrowed",
            "For ",
            *group,
            f", {1 - share:.0%} of the CPUE series have one reference and no other series beside them. Their shapes "
            "rest on their errors being like those of the rest.",
            remedy="Add a second survey or CPUE series to those stocks, or compare the prior without them.",
        )
    if not np.isfinite([shape[bound] for bound in tables.BOUNDS]).all():
        found = ", no bound was found for the mean or the variance of shape. The series say too little about it."
        yield caution("prior_unbounded", "For ", *group, found, remedy="Add series, or use fewer groups.")


def shared_errors(populations: list[Population], mean: float, bounds: tuple[float, float]) -> Iterator[Finding]:
    """An error that fleets share is taken for abundance. Several surveys can show that, by testing each fleet alone."""
    apart = []
    for each in populations:
        surveys, cpue = np.hsplit(each.logs, [each.surveys])
        parts = np.hsplit(cpue, cpue.shape[1] if each.surveys > 1 else 1)
        apart += [Population(np.hstack([surveys, part]), each.surveys) for part in parts]
    if len(apart) == len(populations) or isinstance(fit := _fit(apart), str):
        return
    if abs(fit.mean(SHAPE) - mean) > max(LEAST_SHIFT, (bounds[1] - bounds[0]) / (2 * 1.96)):
        yield caution(
            "fleets_err_together",
            f"The mean shape is {mean:.2f}, but {fit.mean(SHAPE):.2f} when each CPUE series that has several surveys "
            "is set against them alone. The fleets may share an error, such as a trend in catchability, which the "
            "model takes for abundance.",
            remedy='Compare the prior with method = "two-stage", and give it `widen` in any model that uses it.',
        )


def fit_together(table: Any, options: MetaAnalysis) -> Priors:
    """`table` holds rows of marts.paired_index. Each group is fitted alone, so it has its own errors too."""
    pairs = as_frame(table, ["year", "cpue", "reference"], OPTIONAL)
    require_known(options.comparisons, pairs.analysis, "comparison with pairs named")
    if pairs.empty:
        raise EstimationError("The table has no rows.")
    pairs = pairs[pairs.analysis.isin(options.comparisons)] if options.comparisons else pairs
    assembled = assemble(pairs)
    overall = _fit(assembled.populations)
    if isinstance(overall, str):
        raise EstimationError(
            f"The hierarchical model gives no prior, since {overall}. It takes series with {FEWEST_YEARS} years or "
            "more, and needs a second survey or CPUE series in some stocks. "
            + " ".join(finding.sentence() for finding in assembled.findings)
        )
    members = assembled.members.assign(
        **{parameter: np.concatenate(overall.unknowns(kind)) for parameter, kind in PARAMETERS.items()}
    ).astype({"age": "Int64"})
    findings = [*pairing_findings(pairs), *assembled.findings, *in_no_group(members, options.by)]
    groups = [("all", "all", members)] + [
        (by, str(name), own) for by in options.by for name, own in members.groupby(by)
    ]
    priors, regions, survey_priors = [], [], []
    for by, name, own in groups:
        populations, key = assembled.of(own), {"group_by": by, "group_name": name}
        group: Text = ("all the series",) if by == "all" else (Columns([by]), f" {name}")
        fit = overall if len(own) == len(members) else _fit(populations)
        if isinstance(fit, str):
            findings.append(caution("group_too_small", *group, f" has no prior of its own, since {fit}."))
            continue
        for parameter, kind in PARAMETERS.items():
            row: dict[str, Any] = (
                key | {"parameter": parameter, "fits": len(own), "pooled_as": "series"} | _moments(fit, kind)
            )
            if parameter == "shape":
                row["mass_below_1"] = mass_below(1, fit.mean(kind), fit.variance(kind))
                findings += _doubts(group, populations, row)
                if by == "all":
                    findings += shared_errors(populations, row["mean"], (row["mean_lower_95"], row["mean_upper_95"]))
            priors.append(row)
            region = dict(zip(("variance", "mean_low", "mean_high"), fit.region(kind), strict=True))
            regions.append(pd.DataFrame(key | {"parameter": parameter} | region))
        if (surveys := sum(each.surveys for each in populations)) > 1:
            typical = {"surveys": surveys, "median_sigma": np.exp(fit.mean(SURVEY_ERROR))}
            survey_priors.append(key | typical | _moments(fit, SURVEY_ERROR))
    frames = {
        tables.PRIOR: pd.DataFrame(priors),
        tables.REGION: pd.concat(regions),
        tables.SURVEY_PRIOR: pd.DataFrame(survey_priors),
        tables.PUBLISHED: published_priors(),
        tables.MEMBER: members[tables.MEMBER.names[1:]],
    }
    return Priors(options, frames, findings)
