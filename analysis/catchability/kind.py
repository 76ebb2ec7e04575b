"""What these analyses read, write and show."""

from collections.abc import Mapping

from analysis.catchability import tables
from analysis.catchability.settings import Catchability, ExtremeYears
from analysis.frames import each_row
from analysis.kind import Frames, Kind
from warehouse.errors import SettingsError, listing
from warehouse.findings import Audience
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _catchability_headline(frames: Frames, audience: Audience) -> str:
    groups = frames(tables.CV_CHECK).groupby("verdict").series
    return " ".join(f"C.v.s are {verdict} for {listing(names, 4)}." for verdict, names in groups)


def _extreme_years_headline(frames: Frames, audience: Audience) -> str:
    years = frames(tables.EXTREME_YEAR)
    found = [f"{audience.year(row.year)} ({row.direction})" for row in each_row(years) if row.direction != "average"]
    line = f"Extreme years among {len(years)}, from {years.species.max()} species: {listing(found) or 'none'}."
    if (compared := frames(tables.BY_SERIES).series.nunique()) < 2:
        return line
    overlap = frames(tables.OVERLAP)
    shared = [
        f"{audience.year(row.year)} ({'consistent' if row.is_consistent else 'in opposite directions'})"
        for row in each_row(overlap[overlap.series_extreme > 1])
    ]
    return f"{line} Extreme in more than one of {compared} series: {listing(shared) or 'none'}."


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
        tables.CPUE_Q_CHECK: ("Whether CPUE series of one type and species have similar catchabilities.", ()),
    },
    headline=_catchability_headline,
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
    headline=_extreme_years_headline,
    drawn_by="analysis.catchability.charts:extreme_year_charts",
    described_by="analysis.catchability.methods:extreme_years",
    methods_title="Checks of catchability",
    check=_check_extreme_years,
    needs=lambda options: options.cpue,
    inputs=_extreme_years_inputs,
)
