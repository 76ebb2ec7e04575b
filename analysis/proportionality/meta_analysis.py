"""Priors for shape and log sigma, from the estimates of one or more comparisons."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.proportionality import assumed_cvs, summaries, tables
from analysis.proportionality.kind import META_ANALYSIS
from analysis.proportionality.orthogonal import error_ratio
from analysis.proportionality.pooling import Pooled, pool
from analysis.proportionality.published import BOUNDS, published_rows, with_errors_from_intervals
from analysis.proportionality.random_effects import mass_below
from analysis.proportionality.settings import DEFAULT_CVS, MetaAnalysis
from analysis.proportionality.survey_errors import pool_survey_errors
from analysis.reading import as_frame, require_known
from analysis.result import Result
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Columns, Finding, Technical, Text, caution

PARAMETERS = {"shape": "se", "log_sigma": "log_sigma_se"}
METHODS = ["orthogonal", "structural"]
OPTIONAL: dict[str, Any] = dict.fromkeys(["analysis", "gear", "species_group", "method", *tables.FIT])
OPTIONAL |= dict.fromkeys(["sigma", "log_sigma_se", "phi", "error_ratio", "bias", "weighted_bias"], np.nan)
OPTIONAL |= dict.fromkeys(["pairs", "reduction_pct", "cpue_range", "reference_count"], np.nan)
OPTIONAL |= {"is_admissible": True, "is_proper": True}
CVS = ["assumed_cpue_cv", "assumed_reference_cv", "own_cpue_cv", "own_reference_cv"]
OPTIONAL |= dict.fromkeys(["cv_source", *CVS]) | dict.fromkeys(["se", *BOUNDS], np.nan)


class Priors(Result):
    _kind = META_ANALYSIS

    @property
    def priors(self) -> pd.DataFrame:
        """One row per group and parameter."""
        return self._frames[tables.PRIOR]


def _usable(fits: pd.DataFrame, parameter: str) -> pd.DataFrame:
    se = fits[PARAMETERS[parameter]]
    return fits[np.isfinite(fits[parameter]) & np.isfinite(se) & (se > 1e-6)]


def _model(fits: pd.DataFrame, parameter: str) -> Pooled | None:
    fits = _usable(fits, parameter)
    estimates, se, ratios = fits[[parameter, PARAMETERS[parameter], "error_ratio"]].to_numpy(float).T
    ratios = ratios if parameter == "shape" else np.full(len(fits), np.nan)
    return pool(estimates, se, ratios) if len(fits) > 1 else None


def _moments(fits: pd.DataFrame, parameter: str) -> dict[str, Any]:
    row = {"parameter": parameter, "fits": len(_usable(fits, parameter))}
    model = _model(fits, parameter)
    return row | {"mean": model.mean, "variance": model.variance} if model else row


def _bias(model: Pooled, fits: pd.DataFrame) -> dict[str, float]:
    """Harley et al.'s allowance for structural estimates of shape, and what simulation at these series found."""
    row = {"adjusted_mean": model.mean * (1 - tables.HARLEY_BIAS_PCT / 100)}
    measured = _usable(fits, "shape").dropna(subset=["bias", "weighted_bias"])
    if (total := measured["shape"].sum()) > 0:
        row["simulated_bias_pct"] = 100 * measured.bias.sum() / total
        row["weighted_bias_pct"] = 100 * measured.weighted_bias.sum() / total
    return row


def _prior(model: Pooled, fits: pd.DataFrame, parameter: str) -> dict[str, Any]:
    row: dict[str, Any] = dict(zip(tables.BOUNDS, model.bounds(), strict=True))
    row |= {"fits": model.fits, "mean": model.mean, "variance": model.variance}
    row["pooled_as"] = "estimates" if model.k is None else "angles"
    if parameter == "shape":
        row["mass_below_1"] = model.mass_below_1
        if model.k is None:
            row |= _bias(model, fits)
    return row


def _with_methods(fits: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Every fit with its method, and with an error ratio if and only if it is orthogonal."""
    require_known(fits.method.dropna().unique().tolist(), pd.Series(METHODS), "method")
    if (faulty := fits.error_ratio <= 0).any():
        raise SettingsError(f"In row {fits.index[faulty][0] + 1} of the table, error_ratio is not positive.")
    findings = []
    if unknown := (fits.is_admissible & fits.method.isna() & fits.error_ratio.isna() & fits.sigma.isna()).sum():
        found: Text = (
            f"{unknown} estimate(s) have no ",
            Technical("`method`", "stated method"),
            ", and were taken to be structural.",
        )
        remedy = "If they are orthogonal, say so in that column: otherwise the mean and adjusted_mean are too low."
        findings.append(caution("method_assumed", *found, remedy=remedy))
    is_orthogonal = (fits.method == "orthogonal") | (fits.method.isna() & fits.error_ratio.notna())
    if unknown := (fits.is_admissible & is_orthogonal & fits.error_ratio.isna()).sum():
        found = (
            f"{unknown} orthogonal estimate(s) have no ",
            Technical("`error_ratio`", "stated ratio of errors"),
            f", so c.v.s of {DEFAULT_CVS['cpue_cv']:g} and {DEFAULT_CVS['reference_cv']:g} were assumed.",
        )
        remedy = "If they had others, fit their comparisons again."
        findings.append(caution("error_ratio_assumed", *found, remedy=remedy))
    ratios = fits.error_ratio.fillna(error_ratio(**DEFAULT_CVS)).where(is_orthogonal)
    return fits.assign(method=np.where(is_orthogonal, *METHODS), error_ratio=ratios), findings


def _with_assumed_cvs(fits: pd.DataFrame) -> pd.DataFrame:
    """Every orthogonal fit with its two c.v.s, and with `is_default`.

    An estimate that gives only its error ratio is taken to have the reference's default c.v. It used the defaults if
    it has their ratio.
    """
    fits = fits.assign(**{name: pd.to_numeric(fits[name], errors="coerce").where(lambda cv: cv > 0) for name in CVS})
    reference_cvs = fits.assumed_reference_cv.fillna(DEFAULT_CVS["reference_cv"])
    has_default_ratio = np.isclose(fits.error_ratio, error_ratio(**DEFAULT_CVS), rtol=1e-3)
    return fits.assign(
        assumed_cpue_cv=list(map(assumed_cvs.implied_cpue_cv, fits.error_ratio, reference_cvs)),
        assumed_reference_cv=reference_cvs,
        is_default=np.where(fits.cv_source.isna(), has_default_ratio, fits.cv_source == "default"),
    )


def _pooled_shape(fits: pd.DataFrame) -> dict[str, Any]:
    """The pooled shape of two or more usable estimates, with its interval and verdict."""
    model = pool(*fits[["shape", "se", "error_ratio"]].to_numpy(float).T)
    lower, upper = model.bounds()[:2]
    row = {"fits": model.fits, "shape": model.mean, "variance": model.variance}
    return row | {"lower_95": lower, "upper_95": upper, "verdict": assumed_cvs.verdict(lower, upper)}


def _own_cv_suggestion(fits: pd.DataFrame) -> Text:
    """What the series' own c.v.s would give in place of the defaults. Empty if they have none."""
    own = fits[["own_cpue_cv", "own_reference_cv"]].where(fits.is_default & assumed_cvs.can_refit(fits), axis="index")
    if not (count := own.notna().any(axis="columns").sum()):
        return ()
    cvs = own.own_cpue_cv.fillna(fits.assumed_cpue_cv), own.own_reference_cv.fillna(fits.assumed_reference_cv)
    shape = assumed_cvs.interval(_pooled_shape(assumed_cvs.with_cvs(fits, *cvs)))
    medians = assumed_cvs.as_settings(
        {key: own[f"own_{key}"].median() for key in DEFAULT_CVS if own[f"own_{key}"].any()}
    )
    return (
        f" With the series' own c.v.s in {count} of them (at the median, ",
        medians,
        f") it is {shape}. {assumed_cvs.UNDERSTATED}",
    )


def _cv_sensitivity(groups: list[tuple[str, str, pd.DataFrame]]) -> tuple[pd.DataFrame, list[Finding]]:
    """Each prior on shape at other ratios of c.v.s, and a warning if the defaults decide any verdict."""
    table, decided = [], []
    for by, name, members in groups:
        fits = _usable(members, "shape")
        if len(fits) < 2 or not (refitted := assumed_cvs.can_refit(fits)).any():
            continue
        rows = [
            {"group_by": by, "group_name": name, "ratio_multiple": multiple, "refitted": refitted.sum()}
            | _pooled_shape(assumed_cvs.with_cvs(fits, multiple * fits.assumed_cpue_cv, fits.assumed_reference_cv))
            for multiple in assumed_cvs.MULTIPLES
        ]
        table += rows
        if (fits.is_default & refitted).any() and (change := assumed_cvs.change_of_verdict(rows)):
            decided.append(("all the estimates" if by == "all" else f"{by} {name}", change, fits))
    findings = []
    if decided:
        (group, change, fits), *others = decided
        also = f" The verdict also changes for {listing(other[0] for other in others)}." if others else ""
        found = (
            f"Whether the pooled interval holds 1 depends on the default c.v.s, which {fits.is_default.sum()} of "
            f"{len(fits)} estimates used. For {group}, the pooled shape is {change}."
        )
        remedy = "Set cpue_cv and reference_cv in each comparison."
        findings.append(caution("default_cvs_decide", found, *_own_cv_suggestion(fits), also, remedy=remedy))
    names = {"shape": "mean", "lower_95": "mean_lower_95", "upper_95": "mean_upper_95"}
    return pd.DataFrame(table).rename(columns=names), findings


def published_priors() -> pd.DataFrame:
    """Those of Harley et al. (2001)."""
    return pd.DataFrame(
        {"group_name": name, "parameter": parameter, "mean": mean, "variance": variance}
        | {"mass_below_1": mass_below(1, mean, variance) if parameter == "shape" else np.nan}
        for parameter, by_group in tables.HARLEY_PRIORS.items()
        for name, (mean, variance) in by_group.items()
    )


def in_no_group(members: pd.DataFrame, groupings: Sequence[str]) -> Iterator[Finding]:
    """A finding for each grouping in which some estimates have no group."""
    for by in groupings:
        if count := members[by].isna().sum():
            found = f"{count} estimate(s) have no ", Columns([by]), ", so are in no group."
            yield caution("estimates_in_no_group", *found)


def _estimates(table: Any, options: MetaAnalysis) -> pd.DataFrame:
    """Those of the table, or of the comparisons in it that are named, and then those that the settings list."""
    if table is None and not options.estimates:
        raise SettingsError("There is nothing to combine. Give a table of estimates, or `estimates`.")
    table = pd.DataFrame(columns=["shape", "se"]) if table is None else table
    has_bounds = set(BOUNDS) <= set(table.columns)
    every = as_frame(table, ["shape"] if has_bounds else ["shape", "se"], OPTIONAL, infinite=BOUNDS)
    require_known(options.comparisons, every.analysis, "comparison")
    fits = every[every.analysis.isin(options.comparisons)] if options.comparisons else every
    if not options.estimates:
        return fits
    listed = as_frame(published_rows(options.estimates), ["shape"], OPTIONAL)
    return pd.concat([fits, listed.set_axis(len(every) + listed.index)])


def combine(table: Any, options: MetaAnalysis, survey_errors: Any = None) -> Priors:
    """The two-stage meta-analysis, of rows of results.shape_estimate and of results.shape_survey_error."""
    fits, findings = _with_methods(_estimates(table, options))
    fits = with_errors_from_intervals(fits)
    fits = fits.assign(log_sigma=np.log(fits.sigma.astype(float)), age=fits.age.astype("Int64"))
    good = _with_assumed_cvs(fits[fits.is_admissible.astype(bool)])
    if (overall := _model(good, "shape")) is None:
        raise EstimationError(
            f"A meta-analysis needs two admissible estimates with standard errors, and {len(good)} of {len(fits)} are "
            "admissible. results.shape_estimate gives the reasons."
        )
    if len(good) > overall.fits:
        found = f"{len(good) - overall.fits} estimate(s) with no standard error, and no bound, were left out."
        findings.append(caution("estimates_left_out", found))
    groupings: list[str] = [*options.by]
    if good.method.nunique() > 1:
        groupings.append("method")
        orthogonal = (good.method == "orthogonal").sum()
        found = (
            f"The overall prior mixes {orthogonal} orthogonal and {len(good) - orthogonal} structural estimate(s), so "
            "has no "
        )
        remedy = "Compare the priors by method, or list comparisons of one method."
        findings.append(
            caution("mixed_methods", found, Technical("adjusted_mean", "adjusted mean"), ".", remedy=remedy)
        )
    if good.duplicated(["cpue_series", "stock", "species", "age"]).any() and good.cpue_series.notna().all():
        found = "A CPUE series appears more than once at an age. Such estimates are not independent."
        findings.append(caution("repeated_index", found))
    groups = [("all", "all", good)] + [(by, str(name), rows) for by in groupings for name, rows in good.groupby(by)]
    findings += in_no_group(good, options.by)
    priors, regions = [], []
    for by, name, rows in groups:
        for parameter in PARAMETERS:
            key = {"group_by": by, "group_name": name, "parameter": parameter}
            if model := _model(rows, parameter):
                priors.append(key | _prior(model, rows, parameter))
                variances, lowest, highest = model.region()
                regions.append(pd.DataFrame(key | {"variance": variances, "mean_low": lowest, "mean_high": highest}))
            elif parameter == "shape":
                found = f" {name} has fewer than two estimates, so has no prior of its own."
                findings.append(caution("group_too_small", Columns([by]), found))
    by_ratio, of_defaults = _cv_sensitivity(groups)
    findings += of_defaults
    if untested := _usable(good, "shape").query("is_default").pairs.isna().sum():
        text = (
            f"{untested} estimate(s) rest on the default c.v.s and have no ",
            Technical("`pairs`", "stated number of years"),
            ", so cannot be tried at other ratios of c.v.s.",
        )
        findings.append(caution("default_cvs_untested", *text, remedy="Give their numbers of years in that column."))
    sensitivity = [
        {"min_phi": cutoff} | moments
        for parameter in PARAMETERS
        for cutoff in options.phi_cutoffs
        if "mean" in (moments := _moments(fits[fits.is_proper.astype(bool) & ~(fits.phi < cutoff)], parameter))
    ]
    by_error = [
        {"min_error_variance": cutoff} | _moments(good[good.sigma**2 >= cutoff], parameter)
        for parameter in PARAMETERS
        for cutoff in options.error_variance_cutoffs
        if good.sigma.notna().any()
    ]
    frames = {
        tables.PRIOR: pd.DataFrame(priors),
        tables.REGION: pd.concat(regions),
        tables.SENSITIVITY: pd.DataFrame(sensitivity),
        tables.PRIOR_CV_SENSITIVITY: by_ratio,
        tables.PUBLISHED: published_priors(),
        tables.SURVEY_PRIOR: pd.DataFrame(pool_survey_errors(survey_errors, options)),
        tables.MEMBER: good[tables.MEMBER.names[1:]],
        tables.ERROR_SENSITIVITY: pd.DataFrame(by_error),
        tables.BY_GROUP: pd.DataFrame(summaries.by_group(good)),
        tables.RETENTION: pd.DataFrame(summaries.retained_against_rejected(fits)),
        tables.SURVEYS: pd.DataFrame(summaries.one_survey_against_several(fits)),
    }
    return Priors(options, frames, findings)
