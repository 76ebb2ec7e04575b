"""The findings that follow a series into an export, a comparison or a production model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.frames import each_group
from analysis.reading import refuse, require_known
from analysis.series_names import level_series, model_of
from warehouse.checks.surveys import dating_warnings, design_warnings, screening_warnings, subset_strata
from warehouse.checks.weights import catch_warnings
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.findings import Finding, Piece, Private, Text, Years, caution, serious
from warehouse.store.results import LEVEL_INDEX

if TYPE_CHECKING:
    from analysis.stored import Reader
    from warehouse.store.connection import Warehouse

LARGEST_SINGLE_CV = 2  # of one value: its 95% interval then spans a factor of 140
LARGEST_USUAL_CV = 1.001  # of a series' median. A survey that finds fish at one station has a c.v. of 1
SMALLEST_USUAL_CV = 0.005
LARGEST_PER_CENT = 300
MOST_FILLED = 0.25  # of a level's value in a year
OVERFLOW = 1e150  # a larger c.v. cannot be squared
# The likely cause of an absurd c.v., and the remedy, by the series' origin in marts.abundance_index.
CAUSES = {
    "fitted": " Its model could not estimate those errors, as when a year has few records or vessels, or a level has "
    "only zeros or no zeros.",
    "survey": "",
    "loaded": " They may be standard errors, or codes for a missing value.",
}
REMEDIES = {
    "fitted": "Read that model's warnings and give it fewer terms, or leave out those years.",
    "survey": "Check the catches and swept areas of that survey's stations, or leave out those years.",
    "loaded": "Correct them, or leave out those years.",
}


def _origin(rows: pd.DataFrame) -> str:
    """A table from Python may have no origin, and is then taken as loaded. An accepted index was fitted."""
    origins = ("fitted" if origin == "accepted" else origin for origin in rows.get("origin", ()))
    return next((origin for origin in origins if origin in CAUSES), "loaded")


def _years(rows: pd.DataFrame) -> Years:
    return Years(sorted(set(rows.year)))


def _found(rows: pd.DataFrame) -> Text:
    low, high = f"{rows.cv.min():.3g}", f"{rows.cv.max():.3g}"
    size = f"a c.v. of {low}" if low == high else f"c.v.s of {low} to {high}"
    return f"{rows.series.iloc[0]} has {size} in ", _years(rows)


def _too_large(rows: pd.DataFrame, is_whole: bool) -> Finding:
    """`is_whole` says that the series' other c.v.s are probably in the same unit as these."""
    origin, usual = _origin(rows), rows.cv.median()
    if origin != "loaded" or usual > LARGEST_PER_CENT:
        effect = f", so those values would get almost no weight.{CAUSES[origin]}"
        return serious("huge_cvs", *_found(rows), effect, remedy=REMEDIES[origin])
    as_given, as_per_cent = np.sqrt(np.log1p((usual / np.array([1, 100])) ** 2))
    remedy = "set units = { cv = 0.01 } on its source, or divide a DataFrame's by 100"
    if not is_whole:
        remedy = "divide those by 100. If they are codes for a missing value, blank them"
    return serious(
        "cvs_in_per_cent",
        *_found(rows),
        f", probably in per cent. A c.v. is taken as a fraction, so {usual:.3g} gives a log-scale s.e. of "
        f"{as_given:.2g} and not {as_per_cent:.2g}, and far too little weight.",
        remedy=f"If so, {remedy}.",
    )


def cv_findings(rows: pd.DataFrame) -> Iterator[Finding]:
    """C.v.s that cannot be what they claim: in per cent, huge, tiny, negative, or lost by a fit.

    `rows` have `series`, `year` and `cv`, and may have `origin`. No value is changed.
    """
    for name, own in each_group(rows.astype({"cv": float}), "series"):
        origin, positive = _origin(own), own[own.cv > 0]
        usual = positive.cv.median()
        limit = LARGEST_USUAL_CV if usual > LARGEST_USUAL_CV else LARGEST_SINGLE_CV
        if len(large := own[own.cv > limit]):
            yield _too_large(large, is_whole=bool((positive.cv > 1).all()))
        elif origin == "loaded" and usual < SMALLEST_USUAL_CV:
            yield serious(
                "tiny_cvs",
                *_found(positive),
                f", which claims errors of about {100 * usual:.2g}% and would outweigh any other index. They may be "
                "variances, or fractions that were divided by 100.",
                remedy="Check `units` on its source.",
            )
        if len(negative := own[own.cv < 0]):
            remedy = "If that is a code for a missing value, blank it."
            yield caution("negative_cvs", *_found(negative), ", and no c.v. is negative.", remedy=remedy)
        if origin == "fitted" and len(lost := own[own.cv.isna()]):
            text = f"{name} has no c.v. in ", _years(lost), f".{CAUSES[origin]}"
            yield caution("missing_cvs", *text, remedy=REMEDIES[origin])


def advice_on_cvs(origin: str) -> str:
    """The likely cause of c.v.s that cannot be used, and the remedy, for an error's message."""
    if origin == "loaded":
        return "Correct it, or leave out those years."
    return f"{CAUSES[origin]} {REMEDIES[origin]}".strip()


def refuse_infinite_cvs(rows: pd.DataFrame) -> None:
    """Raise for c.v.s that no likelihood can use: those that are infinite, or would be once squared."""
    for _, own in each_group(rows[rows.cv.abs() > OVERFLOW], "series"):
        refuse(own, "has an infinite c.v.", advice_on_cvs(_origin(own)))


def added_cv_findings(settings: Mapping[Piece, float]) -> Iterator[Finding]:
    """A c.v. or a log-scale s.d. that was probably set in per cent. `settings` has each by its name."""
    for name, value in settings.items():
        if value > 1:
            yield serious(
                "setting_in_per_cent",
                name,
                f" is {value:g}, which is an error of {value:,.0%} and leaves the indices almost no weight.",
                remedy=f"It is a fraction: for {value:g}%, give {value / 100:g}.",
            )


def index_of_numbers(name: str, use: str) -> Finding:
    """That an index of numbers is taken for one of biomass. `use` says how, as in "is fitted as one of biomass"."""
    return caution(
        "index_of_numbers",
        f"{name} is an index of numbers of fish, and {use}. They differ if the mean weight of a fish has changed.",
    )


def _by_fishing_year(rows: pd.DataFrame) -> list[str]:
    """The series that are known to be, and loaded CPUE series, which come from logbooks and so are taken to be."""
    known = rows.kind == "cpue"
    if "year_basis" in rows:  # an older warehouse has none
        known |= rows.year_basis == "fishing"
    return list(rows.series[known].unique())


def _are_separate_subsets(warehouse: "Warehouse", survey: str, series: Sequence[str]) -> bool:
    """Whether these series are all subsets of the survey's strata, and no stratum is in two of them."""
    subsets = subset_strata(warehouse._con, survey)
    strata = [stratum for name in series for stratum in subsets.get(name, ())]
    return set(series) <= set(subsets) and len(strata) == len(set(strata))


def _shared_stations(warehouse: "Warehouse", rows: pd.DataFrame) -> Iterator[Finding]:
    for (survey, species), own in rows.groupby(["survey", "species"]):
        are_levels_of_one = own.level.notna().all() and own.model.nunique() == 1  # each has its own stations
        series = sorted(own.series.unique())
        if len(series) > 1 and not are_levels_of_one and not _are_separate_subsets(warehouse, str(survey), series):
            yield serious(
                "shared_stations",
                f"{listing(series)} come from the same catches of {species} in survey {survey}, "
                "so they err together. One is no test of another, and a fit to more than one counts those stations "
                "twice.",
                remedy="Keep one of them.",
            )


def _with_years_as_given(finding: Finding) -> Finding:
    """A survey's years need not be the fishing years of the analysis that uses it, so must not be respelt as those."""
    text = (replace(piece, is_as_given=True) if isinstance(piece, Years) else piece for piece in finding.text)
    return replace(finding, text=tuple(text))


def survey_findings(
    warehouse: "Warehouse", rows: pd.DataFrame, shifts: Mapping[str, int] | None = None, beside: Sequence[str] = ()
) -> list[Finding]:
    """What is amiss in the surveys behind some rows of marts.abundance_index that are used together.

    `shifts` are the years added to each series, and `beside` names anything else in use that goes by fishing year.
    """
    con, shifts, fishing = warehouse._con, shifts or {}, [*_by_fishing_year(rows), *beside]
    if "survey" not in rows:  # an older warehouse
        rows = rows.assign(survey=rows.series.where(rows.origin == "survey"))
    findings = list(_shared_stations(warehouse, rows))
    for name, own in rows[rows.survey.notna()].groupby("series"):
        survey, years = own.survey.iloc[0], list(own.year)
        findings += screening_warnings(con, survey, years)
        measure = "number" if "number" in list(own.get("measure", ())) else "weight"
        findings += catch_warnings(con, survey, years, list(own.species.unique()), measure)
        if (own.origin == "survey").any():
            findings += design_warnings(con, survey, years, list(own.species.unique()), str(name))
        unshifted = [other for other in fishing if other != name and shifts.get(other, 0) == shifts.get(str(name), 0)]
        findings += dating_warnings(con, survey, years, unshifted)
    return list({finding.sentence(): _with_years_as_given(finding) for finding in findings}.values())


def level_findings(reader: "Reader", rows: pd.DataFrame) -> Iterator[Finding]:
    """What is amiss in the levels among some rows of marts.abundance_index that are used together."""
    for name, own in rows[rows.level.notna()].groupby("series"):
        model, level = own.model.iloc[0], own.level.iloc[0]
        levels = reader.results(model)(LEVEL_INDEX)
        years = levels[levels.level == level].sort_values("fishing_year")
        if len(filled := years[years.fishing_year.isin(own.year) & (years.filled_share > MOST_FILLED)]):
            yield caution(
                "filled_level",
                "Periods with no records, which are filled from main effects, give this much of ",
                *(Private(str(name), f"a level of {model}"), " in "),
                *(Years(filled.fishing_year.tolist(), [f"{share:.0%}" for share in filled.filled_share]), "."),
                remedy="Leave out those years, or use a longer period.",
            )
    with_whole = rows.model[rows.level.notna() & rows.survey.isna() & rows.model.isin(rows.series)]
    for model in with_whole.unique():
        yield serious(
            "shared_records",
            f"{model} is used with a level of its own, whose records it holds, so they err together. One is no test "
            "of the other, and a fit to both counts those records twice.",
            remedy="Keep the whole index, or else its levels.",
        )


def require_series(warehouse: "Warehouse", names: Sequence[str]) -> None:
    """Raise unless each name is that of one series in marts.abundance_index."""
    index = warehouse.table("marts.abundance_index")
    columns = [name for name in ("series", "origin", "model", "level") if name in index.columns]
    known = index.select(columns).distinct().to_pandas().reindex(columns=["series", "origin", "model", "level"])
    for name in names:
        own = known[known.series == name]
        if len(own) > 1 and own.level.notna().any():
            model = own.model[own.level.notna()].iloc[0]
            raise SettingsError(f"'{name}' names both a level of {model} and another series. Rename that series.")
        if own.empty and (model := model_of(name, known.model.dropna())):
            levels = sorted(known.level[known.model == model].dropna())
            wrong = name.removeprefix(level_series(model, ""))
            why = f"has no such level. {suggestion(wrong, levels)}" if levels else "was not fitted with `by`."
            raise SettingsError(f"There is no series '{name}': {model} {why}")
        if own.empty:
            require_known([name], known.series[known.level.isna() | (":" in name)], "series")


def index_rows(warehouse: "Warehouse", names: Sequence[str]) -> pd.DataFrame:
    """The rows of these series in marts.abundance_index, by series, year and age."""
    index = warehouse.table("marts.abundance_index")
    rows = index.filter(index.series.isin(names)).order_by("series", "year", "age")
    found = rows.to_pandas().astype({"age": "Int64"})
    if "model" not in found:  # an older warehouse
        return found.assign(model=found.series.where(found.origin == "fitted"), level=None)
    return found
