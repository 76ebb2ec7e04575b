"""What these analyses read, write and show."""

from collections.abc import Mapping

import pandas as pd

from analysis.kind import Frames, Kind, require_analyses
from analysis.proportionality import tables
from analysis.proportionality.settings import Comparison, MetaAnalysis, Simulation
from warehouse.errors import SettingsError
from warehouse.findings import Audience
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _bias(plain_pct: float, weighted_pct: float) -> str:
    return (
        f"\nSimulated at these series, the structural estimator's bias is {plain_pct:+.0f}%, or {weighted_pct:+.0f}% "
        f"when estimates are weighted by precision. Harley et al. allow {tables.HARLEY_BIAS_PCT:+d}%."
    )


def _other_ratios(rows: pd.DataFrame, column: str) -> str:
    """A line on one estimate's rows at other ratios of c.v.s, if its verdict changes among them."""
    if rows.verdict.nunique() < 2:
        return ""
    return (
        "\nWhether the interval holds 1 depends on the assumed c.v.s. From a quarter to four times their ratio, the "
        f"shape runs from {rows[column].iloc[0]:.2f} to {rows[column].iloc[-1]:.2f}."
    )


def _comparison_headline(frames: Frames, audience: Audience) -> str:
    fits = frames(tables.ESTIMATE)
    good = fits[fits.is_admissible]
    measured = good.dropna(subset="bias")
    total = measured["shape"].sum()
    bias = _bias(100 * measured.bias.sum() / total, 100 * measured.weighted_bias.sum() / total) if total > 0 else ""
    if len(fits) > 1:
        median = f", with a median shape of {good['shape'].median():.2f}" if len(good) else ""
        return f"{len(good)} of {len(fits)} fits are admissible{median}.{bias}"
    fit = fits.iloc[0]
    if not fit.is_admissible:
        return f"Not admissible. {fit.reason}"
    bounds = f"{fit.lower_95:.2f} to {fit.upper_95:.2f}"
    ratios = _other_ratios(frames(tables.CV_SENSITIVITY), "shape")
    power = str(fit.power).removesuffix(f" {tables.RAISE_CVS}.") if audience.is_plain else fit.power
    return f"Shape {fit['shape']:.2f} (95% interval {bounds}) from {fit.pairs} years.\n{power}{bias}{ratios}"


def _meta_analysis_headline(frames: Frames, audience: Audience) -> str:
    priors = frames(tables.PRIOR)
    prior = priors.iloc[0]
    what = {"angles": "fits pooled as angles", "series": "series fitted together"}.get(prior.pooled_as, "fits")
    has_bias = priors.simulated_bias_pct.notna().iloc[0]
    # With no variance, a mean of 0.99 would put the whole prior below 1.
    mass = f", with {prior.mass_below_1:.0%} of the prior below 1" if prior.variance > 0 else ""
    by_ratio = frames(tables.PRIOR_CV_SENSITIVITY)
    ratios = _other_ratios(by_ratio[by_ratio.group_by == "all"], "mean")
    return (
        f"Over {prior.fits} {what}, shape has mean {prior['mean']:.2f} (95% interval {prior.mean_lower_95:.2f} to "
        f"{prior.mean_upper_95:.2f}) and variance {prior.variance:.3f}{mass}.{ratios}"
    ) + (_bias(prior.simulated_bias_pct, prior.weighted_bias_pct) if has_bias else "")


def _simulation_headline(frames: Frames, audience: Audience) -> str:
    return f"{len(frames(tables.SIMULATION))} scenarios were simulated."


def _check_comparison(options: Comparison, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not (options.cpue and options.reference):
        raise SettingsError("the keys cpue and reference are required, each with at least one series.")


def _comparison_inputs(options: Comparison) -> list[Slice]:
    """A star takes only loaded series, so no model's fit can change what it stands for."""
    named = Slice("marts.abundance_index", "series", options.series)
    if not options.has_star:
        return [named]
    loaded = Slice("marts.abundance_index", "origin", ["loaded"])
    return [loaded, named] if options.series else [loaded]


COMPARISON = Kind(
    name="comparison",
    settings=Comparison,
    result="Shapes",
    title="Comparisons with abundance",
    tables=(tables.ESTIMATE, tables.POINT, tables.POWER, tables.CV_SENSITIVITY, tables.SURVEY_ERROR),
    shown={
        tables.ESTIMATE: (
            "Estimates of shape.",
            (
                *("method", "log_sigma_se", "is_proper", "power", "gear", "se", "species", "is_admissible"),
                *("cpue_range", "reference_count", "error_ratio", "reference_sigma", "bias_se", "weighted_bias"),
                *("assumed_cpue_cv", "assumed_reference_cv", "cv_source", "own_cpue_cv", "own_reference_cv"),
                "species_group",
            ),
        ),
        tables.CV_SENSITIVITY: ("The shape at other ratios of the assumed c.v.s.", ()),
    },
    headline=_comparison_headline,
    drawn_by="analysis.proportionality.charts:comparison_charts",
    described_by="analysis.proportionality.methods:comparisons",
    methods_title="CPUE against abundance",
    check=_check_comparison,
    needs=lambda options: options.series,
    inputs=_comparison_inputs,
)


def _check_meta_analysis(options: MetaAnalysis, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not (options.comparisons or options.estimates):
        raise SettingsError("the key comparisons is required, or else estimates.")
    require_analyses(options.comparisons, "comparison", analyses)


def _meta_analysis_inputs(options: MetaAnalysis) -> list[Slice]:
    if options.estimates and not options.comparisons:
        return []
    estimates = Slice("results.shape_estimate", "analysis", options.comparisons)
    if options.method == "two-stage":
        return [estimates, Slice("results.shape_survey_error", "analysis", options.comparisons)]
    columns = [*tables.FIT, "gear", "species_group", "year", "cpue", "reference"]
    return [estimates, Slice("marts.paired_index", "analysis", options.comparisons, columns)]


META_ANALYSIS = Kind(
    name="meta_analysis",
    settings=MetaAnalysis,
    result="Priors",
    title="Meta-analysis",
    tables=(
        tables.PRIOR,
        tables.REGION,
        tables.SENSITIVITY,
        tables.PUBLISHED,
        tables.MEMBER,
        tables.ERROR_SENSITIVITY,
        tables.BY_GROUP,
        tables.RETENTION,
        tables.SURVEYS,
        tables.PRIOR_CV_SENSITIVITY,
        tables.SURVEY_PRIOR,
    ),
    shown={
        tables.PRIOR: ("The priors.", ("pooled_as",)),
        tables.SURVEY_PRIOR: ("The log of the surveys' error s.d.", ()),
        tables.PRIOR_CV_SENSITIVITY: ("The prior on shape at other ratios of the assumed c.v.s.", ()),
        tables.SENSITIVITY: ("The overall prior under other cut-offs on phi.", ()),
        tables.ERROR_SENSITIVITY: ("The prior from structural fits, under cut-offs on the CPUE error variance.", ()),
        tables.BY_GROUP: ("Admissible estimates by group.", ()),
        tables.RETENTION: ("Retained against rejected fits.", ()),
        tables.SURVEYS: ("Structural fits to one survey against those to several.", ()),
        tables.PUBLISHED: ("Harley et al.'s priors. They are for indices at age, not aggregated ones.", ()),
    },
    headline=_meta_analysis_headline,
    drawn_by="analysis.proportionality.charts:prior_charts",
    described_by="analysis.proportionality.methods:meta_analyses",
    methods_title="CPUE against abundance",
    check=_check_meta_analysis,
    needs=lambda options: options.comparisons,
    inputs=_meta_analysis_inputs,
)


SIMULATION = Kind(
    name="simulation",
    settings=Simulation,
    result="ShapeSimulation",
    title="Simulations",
    tables=(tables.SIMULATION, tables.AGE_SIMULATION),
    shown={
        tables.SIMULATION: ("Estimates of shape from simulated data.", ("p025", "p975")),
        tables.AGE_SIMULATION: ("Estimates from simulated indices at age, and from their sums.", ("p025", "p975")),
    },
    headline=_simulation_headline,
    drawn_by="analysis.proportionality.charts:simulation_charts",
    described_by="analysis.proportionality.methods:simulations",
    methods_title="CPUE against abundance",
)
