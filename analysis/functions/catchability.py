"""`check_catchability` and `find_extreme_years`."""

from collections.abc import Mapping, Sequence
from typing import Literal

from analysis.catchability.cv_check import CvCheck, check
from analysis.catchability.extreme_years import ExtremeYearSearch, search
from analysis.catchability.residuals import read_fits
from analysis.catchability.settings import Catchability, ExtremeYears
from analysis.functions.keywords import Codes, Integers, Names, Numbers, Rows, settings_from, with_suggestions
from analysis.reading import require_known
from warehouse.errors import SettingsError


@with_suggestions
def check_catchability(
    table: Rows,
    *,
    series: Names = (),
    error_distribution: Literal["norm", "lnorm", "lognorm"] = "lnorm",
    default_cvs: Numbers = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35),
    added_cvs: Numbers = (0, 0.1, 0.15, 0.2, 0.25, 0.3),
    use_mean_cv: bool = False,
    min_q: float = 0.01,
    max_q: float = 2,
    max_q_ratio: float = 10,
    comparable_cpue: Mapping[str, Names] | None = None,
    q_factors: Mapping[str, float] | None = None,
    replicates: int = 100_000,
    seed: int = 1,
) -> CvCheck:
    """Check the c.v.s and catchabilities of fitted indices.

    `table` is an Ibis table or a DataFrame with `series`, `year`, `observed`, `expected` and `cv`, such as
    `marts.assessment_fit` or a production fit's `production_fit`. With several values a year, it needs `period` too.
    The options are the keys of a `[catchability]`.
    """
    settings = settings_from(Catchability, locals())
    fits = read_fits(table, settings.error_distribution)
    require_known(settings.series, fits.series, "series")
    return check(fits[fits.series.isin(settings.series)] if settings.series else fits, settings)


@with_suggestions
def find_extreme_years(
    table: Rows,
    fits: Rows | None = None,
    variables: Rows | None = None,
    *,
    series: str | None = None,
    species: Codes = (),
    years: Sequence[int] | None = None,
    max_cv: float = 0.4,
    cpue: Names = (),
    environment: Names = (),
    environment_months: Integers = (),
    other_series: Names = (),
    other_species: Mapping[str, Codes] | None = None,
    replicates: int = 100_000,
    seed: int = 1,
) -> ExtremeYearSearch:
    """Find the years of extreme catchability in a survey series.

    `table` is an Ibis table or a DataFrame with `species`, `year` and `value`, such as `marts.abundance_index`. To
    check the years found, give `fits` (CPUE `year`, `observed`, `expected`) or `variables` (`year`, `value`).
    `other_series` names further values of the table's `series` to compare with. The options are the keys of an
    `[extreme_years]`.
    """
    settings = settings_from(ExtremeYears, locals())
    if (settings.cpue and fits is None) or (settings.environment and variables is None):
        raise SettingsError("From Python, `cpue` needs the table `fits`, and `environment` the table `variables`.")
    if settings.cpue:
        fits = read_fits(fits)
        require_known(settings.cpue, fits.series, "series")
        fits = fits[fits.series.isin(settings.cpue)]
    return search(table, settings, fits, variables)
