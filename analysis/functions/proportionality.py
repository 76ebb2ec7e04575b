"""`compare`, `meta_analyse` and `simulate_shapes`."""

from collections.abc import Mapping, Sequence
from typing import Literal

from analysis.functions.keywords import Codes, Integers, Names, Numbers, Rows, settings_from, with_suggestions
from analysis.proportionality.comparison import OPTIONAL, Shapes, fit_pairs
from analysis.proportionality.hierarchical_priors import fit_together
from analysis.proportionality.meta_analysis import Priors, combine
from analysis.proportionality.power import ShapeSimulation, run_study
from analysis.proportionality.settings import Comparison, Grouping, MetaAnalysis, Simulation
from analysis.reading import as_frame, require_known
from warehouse.errors import SettingsError, listing
from warehouse.settings.survey import EVERY


@with_suggestions
def compare(
    table: Rows,
    *,
    cpue: Names = (),
    reference: Names = (),
    species: Codes = (),
    years: Sequence[int] | None = None,
    ages: Sequence[int] | None = None,
    shift_years: int | dict[str, int] = {},
    method: Literal["orthogonal", "structural"] = "orthogonal",
    cpue_cv: float | None = None,
    reference_cv: float | None = None,
    min_phi: float = 0.06,
    min_years: int = 9,
    gear: dict[str, str] = {},
    seed: int = 1,
) -> Shapes:
    """Estimate the shape of CPUE against abundance.

    `table` is an Ibis table or a DataFrame with `year`, `cpue` and `reference`, and if need be `cpue_series`,
    `reference_series`, `stock`, `species` and `age`: one comparison's rows of `marts.paired_index`. The options are
    the keys of a `[comparison]`, but for `shift_years`, which acts before pairing.

    The orthogonal method assumes a `cpue_cv` of 0.25 and a `reference_cv` of 0.2 unless they are given, and warns if
    that decides whether the interval holds 1. Columns of those names are not fitted to: the warning says what they
    would give.
    """
    settings = settings_from(Comparison, locals())
    pairs = as_frame(table, ["year", "cpue", "reference"], OPTIONAL)
    if len(held := pairs.analysis.dropna().unique()) > 1:
        raise SettingsError(f"The table holds several comparisons: {listing(held)}. Filter it to one.")
    if settings.shift_years or pairs.empty:
        raise SettingsError("The table has no rows." if pairs.empty else "shift_years cannot move pairs already made.")
    require_known([name for name in settings.cpue if name != EVERY], pairs.cpue_series, "CPUE series")
    require_known([name for name in settings.reference if name != EVERY], pairs.reference_series, "reference series")
    series = {role: getattr(settings, role) or sorted(set(pairs[f"{role}_series"])) for role in ("cpue", "reference")}
    if settings.years:
        pairs = pairs[pairs.year.between(settings.years[0], settings.years[1])]
    if settings.species:
        pairs = pairs[pairs.species.isin(settings.species) | pairs.species.isna()]
    return fit_pairs(pairs, settings.model_copy(update=series))


@with_suggestions
def meta_analyse(
    table: Rows | None = None,
    survey_errors: Rows | None = None,
    *,
    comparisons: Names = (),
    estimates: Sequence[Mapping[str, object]] = (),
    method: Literal["two-stage", "hierarchical"] = "two-stage",
    by: Grouping | Sequence[Grouping] = (),
    phi_cutoffs: Numbers = (0, 0.06, 0.1),
    error_variance_cutoffs: Numbers = (0, 0.06, 0.1),
) -> Priors:
    """Combine estimates of shape into a prior.

    `table` is an Ibis table or a DataFrame with `shape` and `se`, such as `results.shape_estimate` or a comparison's
    `.estimates`. Keep their other columns: `method` and `error_ratio` decide how they are pooled, and `pairs` lets
    orthogonal ones be tried at other ratios of c.v.s. The options are the keys of a `[meta_analysis]`.
    `lower_95` and `upper_95` can stand in for `se`, and `estimates` for the table.
    To pool the surveys' errors too, give `survey_errors`, the comparisons' rows of `results.shape_survey_error`.

    The hierarchical method fits the series themselves, surveys' errors included. Its `table` is one that `compare`
    would take, such as `marts.paired_index`, and may hold several comparisons.
    """
    settings = settings_from(MetaAnalysis, locals())
    if settings.method == "two-stage":
        return combine(table, settings, survey_errors)
    if table is None or survey_errors is not None or "shape" in getattr(table, "columns", ()):
        raise SettingsError(
            "The hierarchical method fits the series, not their estimates. Give it one table of pairs, such as "
            "marts.paired_index, with the columns year, cpue and reference."
        )
    return fit_together(table, settings)


@with_suggestions
def simulate_shapes(
    *,
    true_shapes: Numbers = (0.25, 0.5, 1, 2, 4),
    pairs: Integers = (4, 8, 12, 16, 20),
    reductions_pct: Numbers = (12.5, 25, 50, 75),
    cvs: Numbers = (0.1, 0.2, 0.3),
    replicates: int = 10_000,
    seed: int = 1,
    fished_ages: int | None = None,
    unfished_ages: int = 1,
    recruitment_sd: float = 0.6,
    total_mortality: float = 0.5,
) -> ShapeSimulation:
    """How well the orthogonal method recovers known shapes. The options are the keys of a `[simulation]`."""
    return run_study(settings_from(Simulation, locals()))
