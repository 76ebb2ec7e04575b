"""What these analyses read, write and show."""

from collections.abc import Mapping

from analysis.kind import Kind, require_analyses
from analysis.proportionality import tables
from analysis.proportionality.headlines import comparison_headline, meta_analysis_headline, simulation_headline
from analysis.proportionality.settings import Comparison, MetaAnalysis, Simulation
from warehouse.errors import SettingsError
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _check_comparison(options: Comparison, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not (options.cpue and options.reference):
        raise SettingsError("the keys cpue and reference are required, each with at least one series.")


COMPARISON = Kind(
    name="comparison",
    settings=Comparison,
    result="Shapes",
    title="Comparisons with abundance",
    tables=(tables.ESTIMATE, tables.POINT, tables.POWER, tables.CV_SENSITIVITY),
    shown={
        tables.ESTIMATE: (
            "Estimates of shape.",
            (
                *("method", "log_sigma_se", "is_proper", "power", "gear", "se", "species", "is_admissible"),
                *("cpue_range", "reference_count", "error_ratio", "reference_sigma", "bias_se", "weighted_bias"),
                *("assumed_cpue_cv", "assumed_reference_cv", "cv_source", "own_cpue_cv", "own_reference_cv"),
            ),
        ),
        tables.CV_SENSITIVITY: ("The shape at other ratios of the assumed c.v.s.", ()),
    },
    headline=comparison_headline,
    drawn_by="analysis.proportionality.charts:comparison_charts",
    described_by="analysis.proportionality.methods:comparisons",
    methods_title="CPUE against abundance",
    check=_check_comparison,
    needs=lambda options: options.series,
    inputs=lambda options: [Slice("marts.abundance_index", "series", options.series)],
)


def _check_meta_analysis(options: MetaAnalysis, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not options.comparisons:
        raise SettingsError("the key comparisons is required.")
    require_analyses(options.comparisons, "comparison", analyses)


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
    ),
    shown={
        tables.PRIOR: ("The priors.", ("pooled_as",)),
        tables.PRIOR_CV_SENSITIVITY: ("The prior on shape at other ratios of the assumed c.v.s.", ()),
        tables.SENSITIVITY: ("The overall prior under other cut-offs on phi.", ()),
        tables.ERROR_SENSITIVITY: ("The prior from structural fits, under cut-offs on the CPUE error variance.", ()),
        tables.BY_GROUP: ("Admissible estimates by group.", ()),
        tables.RETENTION: ("Retained against rejected fits.", ()),
        tables.SURVEYS: ("Structural fits to one survey against those to several.", ()),
        tables.PUBLISHED: ("Harley et al.'s priors. They are for indices at age, not aggregated ones.", ()),
    },
    headline=meta_analysis_headline,
    drawn_by="analysis.proportionality.charts:prior_charts",
    described_by="analysis.proportionality.methods:meta_analyses",
    methods_title="CPUE against abundance",
    check=_check_meta_analysis,
    needs=lambda options: options.comparisons,
    inputs=lambda options: [Slice("results.shape_estimate", "analysis", options.comparisons)],
)


SIMULATION = Kind(
    name="simulation",
    settings=Simulation,
    result="ShapeSimulation",
    title="Simulations",
    tables=(tables.SIMULATION,),
    shown={tables.SIMULATION: ("Estimates of shape from simulated data.", ("p025", "p975"))},
    headline=simulation_headline,
    drawn_by="analysis.proportionality.charts:simulation_charts",
    described_by="analysis.proportionality.methods:simulations",
    methods_title="CPUE against abundance",
)
