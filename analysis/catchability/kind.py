"""What these analyses read, write and show."""

from collections.abc import Mapping

from analysis.catchability import tables
from analysis.catchability.headlines import catchability_headline, extreme_years_headline
from analysis.catchability.settings import Catchability, ExtremeYears
from analysis.kind import Kind
from warehouse.errors import SettingsError
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _fit_inputs(names: list[str] | None) -> list[Slice]:
    return [Slice("marts.assessment_fit", "series", names), Slice("results.production_fit", "analysis", names or [])]


CATCHABILITY = Kind(
    name="catchability",
    settings=Catchability,
    result="CvCheck",
    title="Catchability",
    tables=tables.CATCHABILITY,
    shown={
        tables.CV_CHECK: ("Whether each series' c.v.s are the right size.", ()),
        tables.SIGN_TEST: ("Tests of signs, pooled over series.", ()),
        tables.Q_CHECK: ("Whether each survey's q is plausible.", ()),
    },
    headline=catchability_headline,
    drawn_by="analysis.catchability.charts:catchability_charts",
    described_by="analysis.catchability.methods:cv_checks",
    methods_title="Checks of catchability",
    needs=lambda options: options.series,
    inputs=lambda options: _fit_inputs(options.series or None),
)


def _check_extreme_years(options: ExtremeYears, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not options.series:
        raise SettingsError("the key series is required.")


def _extreme_years_inputs(options: ExtremeYears) -> list[Slice]:
    variables = Slice("staging.stg_environment", "variable", [name.lower() for name in options.environment])
    surveys = Slice("marts.abundance_index", "series", [str(options.series), *options.other_series])
    return [surveys, variables, *_fit_inputs(options.cpue)]


EXTREME_YEARS = Kind(
    name="extreme_years",
    settings=ExtremeYears,
    result="ExtremeYearSearch",
    title="Extreme years",
    tables=tables.EXTREME_YEARS,
    shown={
        tables.EXTREME_YEAR: ("Mean ranks.", ("series",)),
        tables.RATIO: ("Changes in biomass beside the extreme years.", ()),
        tables.AGREEMENT: ("Agreement with outside evidence.", ()),
        tables.OVERLAP: ("Years that are extreme in any of the series, and whether the series agree.", ()),
        tables.CORRELATION: ("Each species' trend in one series against another. Few years can agree by chance.", ()),
    },
    headline=extreme_years_headline,
    drawn_by="analysis.catchability.charts:extreme_year_charts",
    described_by="analysis.catchability.methods:extreme_years",
    methods_title="Checks of catchability",
    check=_check_extreme_years,
    needs=lambda options: options.cpue,
    inputs=_extreme_years_inputs,
)
