"""Years in which a survey caught nearly every species unusually well or badly."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from analysis.catchability import tables
from analysis.catchability.across_series import FEWEST_COMMON_YEARS, common_trends, shared_extremes, trend_correlations
from analysis.catchability.kind import EXTREME_YEARS
from analysis.catchability.ranks import RankTest, Statistic, mean_deviation, mean_rank, rank_tests, two_groups
from analysis.catchability.residuals import read_fits, sign_test
from analysis.catchability.settings import ExtremeYears
from analysis.frames import each_row
from analysis.reading import as_frame, refuse, require_known
from analysis.result import Result
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Finding, Technical, caution
from warehouse.store.schema import Table

FEWEST_YEARS, FEWEST_SPECIES = 3, 2
MOST_RANKS = 3_000_000_000
SIGNS = {"low": -1, "high": 1}


class ExtremeYearSearch(Result):
    _kind = EXTREME_YEARS


def _read(table: Any, options: ExtremeYears) -> pd.DataFrame:
    optional = {"series": options.series or "The series", "cv": np.nan, "age": None, "stock": None}
    rows = as_frame(table, ["species", "year", "value"], optional).dropna(subset="value")
    require_known([options.series] if options.series else [], rows.series, "series")
    rows = rows[rows.series == options.series] if options.series else rows
    if rows.series.nunique() > 1:
        raise SettingsError(f"The table holds several series: {listing(rows.series.unique())}. Set `series`.")
    rows = rows.assign(species=rows.species.fillna(""))
    require_known(options.species, rows.species, "species in this series named")
    rows = rows[rows.species.isin(options.species)] if options.species else rows
    rows = rows[rows.year.between(options.years[0], options.years[1])] if options.years else rows
    for species, stocks in rows.groupby("species").stock:  # each species may well be a stock of its own
        if stocks.nunique() > 1:
            raise SettingsError(
                f"{rows.series.iloc[0]} holds several stocks of {str(species) or 'one species'}: "
                f"{listing(sorted(stocks.dropna().unique()))}. Load each stock's series under a name of its own."
            )
    refuse(rows[rows.age.notna()], "is an index at age", "Extreme years need one value for each species and year.")
    refuse(rows[rows.duplicated(["species", "year"])], "has more than one value for a species", "Keep one.")
    refuse(rows[rows.value < 0], "has a negative value", "Leave a missing value empty.")
    return rows


def _variant(name: str, biomass: pd.DataFrame, test: RankTest) -> pd.DataFrame:
    columns = {"deviation": np.abs(test.statistic), "threshold": test.threshold, "p_value": test.p_value}
    return pd.DataFrame({"variant": name, "year": biomass.columns, **columns, "is_extreme": test.is_extreme})


def _ratios(biomass: pd.DataFrame, years: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for pair in pairwise(each_row(years)):
        lower, higher = sorted(pair, key=lambda row: row.mean_rank)
        both = biomass.loc[(biomass[lower.year] > 0) & (biomass[higher.year] > 0)]
        if lower.direction != higher.direction and len(both):
            ratio = both[higher.year] / both[lower.year]
            found = {"median_ratio": ratio.median(), "species_above_1_5": (ratio > 1.5).sum(), "species": len(ratio)}
            yield {"higher_year": higher.year, "lower_year": lower.year, **found}


def _against_residuals(years: pd.DataFrame, fits: pd.DataFrame) -> dict[str, Any]:
    """Of the CPUE series only: a survey's residuals would agree with its own extreme years.

    A series counts once in each year, by its mean residual if it has several.
    """
    cpue = fits[~fits.kind.isin(["survey", "model"])].assign(residual=lambda rows: rows.observed / rows.expected - 1)
    yearly = cpue.groupby(["series", "year"], as_index=False).agg(residual=("residual", "mean"))
    met = yearly.merge(years[years.direction != "average"][["year", "direction"]])
    agree = np.sign(met.residual.to_numpy()) * [SIGNS[direction] for direction in met.direction]
    matches, trials = int((agree > 0).sum()), int((agree != 0).sum())
    chance = {"expected": trials / 2, "p_value": sign_test(matches, trials)["p_value"]}
    return {"against": "cpue_residuals", "matches": matches, "trials": trials, **chance}


def _against_environment(years: pd.DataFrame, table: Any, options: ExtremeYears) -> Iterator[dict[str, Any]]:
    """With n extreme years, the variable picks the n survey years in which it was furthest from its mean."""
    rows = as_frame(table, ["year", "value"], {"variable": "environment", "month": np.nan})
    rows["variable"] = rows.variable.str.lower()
    names = [name.lower() for name in options.environment] or sorted(rows.variable.unique())
    require_known(names, rows.variable, "environment variable")
    rows = rows[rows.month.isna() | rows.month.isin(options.environment_months or range(1, 13))]
    for name in names:
        values = rows[rows.variable == name].groupby("year").value.mean().reindex(years.year).dropna()
        extreme = values.index.intersection(pd.Index(years.year[years.direction != "average"]))
        n, total = len(extreme), len(values)
        matches = len((values - values.mean()).abs().nlargest(n).index.intersection(extreme))
        chance = {"expected": n**2 / total, "p_value": hypergeom.sf(matches - 1, total, n, n)} if n else {}
        yield {"against": name, "matches": matches, "trials": n, **chance}


def _varying(rows: pd.DataFrame, options: ExtremeYears) -> pd.DataFrame:
    """Species × years, of the species that can be ranked."""
    everything = rows.pivot(index="species", columns="year", values="value").astype(float)
    biomass = everything[everything.nunique(axis="columns") > 1].dropna(axis="columns", how="all")
    if biomass.shape[1] < FEWEST_YEARS or len(biomass) < FEWEST_SPECIES:
        raise EstimationError(
            f"Too few years or species: this needs {FEWEST_YEARS} years and {FEWEST_SPECIES} species that vary, "
            f"and the series has {everything.shape[1]} and {len(biomass)}."
        )
    if biomass.size * options.replicates > MOST_RANKS:
        raise SettingsError(
            f"This would shuffle more than {MOST_RANKS:,} ranks. List the suitable species, or use fewer replicates."
        )
    return biomass


def _years(series: str, biomass: pd.DataFrame, test: RankTest) -> pd.DataFrame:
    columns = {
        "species": biomass.count().to_numpy(),
        "mean_rank": test.statistic + (biomass.shape[1] + 1) / 2,
        "rank_deviation": np.abs(test.statistic),
        "threshold": test.threshold,
        "p_value": test.p_value,
        "direction": np.where(test.is_extreme, np.where(test.statistic > 0, "high", "low"), "average"),
    }
    return pd.DataFrame({"series": series, "year": biomass.columns, **columns})


def _mean_cvs(rows: pd.DataFrame, options: ExtremeYears) -> pd.DataFrame:
    """Figure 1 of the paper. A species that has no c.v. is left out."""
    species = rows[rows.cv.notna()].groupby(["series", "species"], as_index=False, sort=False)
    means = species.agg(years=("cv", "size"), mean_cv=("cv", "mean"))
    return means.assign(is_precise=means.mean_cv <= options.max_cv)


def _read_other(table: Any, name: str, options: ExtremeYears) -> pd.DataFrame:
    """Unless it has a list of its own, it takes whichever of `species` it holds."""
    own = (options.other_species or {}).get(name)
    rows = _read(table, options.model_copy(update={"series": name, "species": own or []}))
    return rows[rows.species.isin(options.species)] if options.species and own is None else rows


def _across_series(
    table: Any, rows: pd.DataFrame, years: pd.DataFrame, options: ExtremeYears
) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    surveys, labelled, findings = [rows], [years], []
    for name in options.other_series:
        surveys.append(_read_other(table, name, options))
        try:
            biomass = _varying(surveys[-1], options)
        except EstimationError as error:
            found = f"{name} is left out of the comparison of extreme years."
            findings.append(caution("series_left_out", found, remedy=str(error)))
            continue
        (test,) = rank_tests(biomass.to_numpy(), [mean_rank], options.replicates, options.seed)
        labelled.append(_years(name, biomass, test))
    every, directions = pd.concat(surveys), pd.concat(labelled)[["series", "year", "p_value", "direction"]]
    correlations = pd.DataFrame(trend_correlations(every), columns=list(tables.CORRELATION.names[1:]))
    paired = {*correlations.series, *correlations.other_series}
    if alone := [name for name in (options.series, *options.other_series) if name not in paired]:
        found = (
            f"No trend of {listing(alone)} is compared: that needs a species that another series also has, in "
            f"{FEWEST_COMMON_YEARS} of the same years."
        )
        findings.append(caution("no_common_trend", found, remedy="Check the species' codes, and `years`."))
    frames = {
        tables.SPECIES_CV: _mean_cvs(every, options),
        tables.BY_SERIES: directions,
        tables.OVERLAP: pd.DataFrame(shared_extremes(directions)),
        tables.COMMON_TREND: pd.DataFrame(common_trends(every)),
        tables.CORRELATION: correlations,
    }
    return frames, findings


def search(table: Any, options: ExtremeYears, fits: Any, variables: Any) -> ExtremeYearSearch:
    if options.other_series:
        as_frame(table, ["series"])  # without that column, every name would be given to the same rows
    rows = _read(table, options)
    biomass = _varying(rows, options)
    statistics: list[Statistic] = [mean_rank, mean_deviation, two_groups]
    main, by_deviation, by_groups = rank_tests(biomass.to_numpy(), statistics, options.replicates, options.seed)
    years = _years(rows.series.iloc[0], biomass, main)
    variants = [_variant("mean_deviation", biomass, by_deviation), _variant("two_groups", biomass, by_groups)]
    findings = []
    is_precise = rows.groupby("species").cv.mean()[biomass.index] <= options.max_cv
    precise = biomass[is_precise].dropna(axis="columns", how="all")
    if len(precise) >= FEWEST_SPECIES:
        test = main
        if precise.shape != biomass.shape:
            (test,) = rank_tests(precise.to_numpy(), [mean_rank], options.replicates, options.seed)
        variants.insert(0, _variant("precise_species", precise, test))
    elif rows.cv.notna().any():
        found = f"Fewer than two species have a mean c.v. of {options.max_cv:g} or less"
        so = Technical(": no precise_species variant.", ", so the test is not repeated on the precise species alone.")
        findings.append(caution("no_precise_species", found, so))
    if left := sorted(set(rows.species) - set(biomass.index)):
        findings.append(caution("species_left_out", f"{listing(left)} never varies, or has one year, so was left out."))
    if len(gappy := biomass.index[biomass.isna().any(axis="columns")]):
        found = f"{listing(gappy)} is missing in some years, and was ranked among the rest."
        findings.append(caution("species_with_gaps", found))
    agreements = [] if fits is None else [_against_residuals(years, read_fits(fits))]
    agreements += [] if variables is None else _against_environment(years, variables, options)
    relative = biomass.div(biomass.mean(axis="columns"), axis="index")
    frames = {
        tables.EXTREME_YEAR: years,
        tables.SPECIES_CV: _mean_cvs(rows, options),
        tables.VARIANT: pd.concat(variants),
        tables.RATIO: pd.DataFrame(_ratios(biomass, years)),
        tables.AGREEMENT: pd.DataFrame(agreements),
        tables.TREND: pd.Series(relative.stack(), name="relative_biomass").dropna().reset_index(),
    }
    compared, doubts = _across_series(table, rows, years, options) if options.other_series else ({}, [])
    return ExtremeYearSearch(options, frames | compared, findings + doubts)
