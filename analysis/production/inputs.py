"""A production model's catches and indices, checked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.production.settings import Production
from analysis.reading import as_frame, refuse, require_known
from analysis.series_findings import added_cv_findings, cv_findings, refuse_infinite_cvs
from analysis.series_stocks import of_species, of_stock
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Finding, Piece, Technical, Years, caution, serious

UNNAMED = "STOCK"  # stands for the stock of catches that give none


def read_catches(table: Any, options: Production) -> pd.DataFrame:
    catches = as_frame(table, ["year", "catch_t"], {"stock": options.stock or UNNAMED}).dropna(subset="catch_t")
    require_known([options.stock] if options.stock else [], catches.stock, "annual catch for stock")
    catches = (catches[catches.stock == options.stock] if options.stock else catches).sort_values("year")
    if catches.stock.nunique() > 1:
        raise SettingsError(f"The catches are of several stocks: {listing(catches.stock.unique())}. Set `stock`.")
    refuse(catches[catches.duplicated("year")], "has more than one catch", "Keep one for each year.", "stock")
    refuse(catches[catches.catch_t < 0], "has a negative catch", "Correct it.", "stock")
    if not catches.catch_t.sum() > 0:
        raise EstimationError("No catch was taken, so nothing sets the scale of the biomass.")
    every = catches.set_index("year").reindex(range(catches.year.min(), catches.year.max() + 1)).rename_axis("year")
    gaps = every[~np.isfinite(every.catch_t)].reset_index().assign(stock=catches.stock.iloc[0])
    advice = "Give every year, with 0 where none was taken."
    refuse(gaps, "has a gap in its catch years: there is no catch", advice, "stock")
    return catches.reset_index(drop=True)


def blank_catch_findings(table: Any, catches: pd.DataFrame, options: Production) -> Iterator[Finding]:
    """Years that are listed with no catch, before the first known one or after the last."""
    stock, first, last = catches.stock.iloc[0], catches.year.iloc[0], catches.year.iloc[-1]
    listed = as_frame(table, ["year"], {"stock": stock})
    years = sorted(set(listed.year[listed.stock == stock]))
    early, late = [year for year in years if year < first], [year for year in years if year > last]
    if early and options.initial_depletion == 1 and not options.priors.initial_depletion:
        yield serious(
            "early_catches_blank",
            *("The catch is blank in ", Years(early), ", so the stock is taken to be unfished in ", Years([first])),
            ". If fish were caught before then, B0 and MSY can be far too low.",
            remedy="Give those catches, with 0 where none was taken, or set initial_depletion.",
        )
    if late:
        yield caution(
            "late_catches_blank",
            *("The catch is blank in ", Years(late), ", so current biomass and the projections are from the start of "),
            *(Years([last + 1]), ", not ", Years([late[-1] + 1]), "."),
            remedy="Give those catches, or remove their rows.",
        )


def error_findings(indices: pd.DataFrame, options: Production) -> Iterator[Finding]:
    """Absurd c.v.s in the indices, and errors that were set in per cent."""
    is_weighted = indices.series.isin(options.use_cvs)
    yield from cv_findings(indices[is_weighted])
    for finding in cv_findings(indices[~is_weighted]):
        why = Technical("the series is not in use_cvs", "it does not use them")
        yield replace(finding, severity="caution", text=(*finding.text, " They do not move this fit, since ", why, "."))
    priors = {name: getattr(options.priors, name) for name in ("observation_sd", "process_sd")}
    errors: dict[Piece, float] = {Technical("process_cv", "The c.v. of process error"): options.process_cv}
    for name, prior in priors.items():
        if prior:
            words = f"The median of the prior on the {name.removesuffix('_sd')} s.d."
            errors[Technical(f"The median of priors.{name}", words)] = prior.median
    yield from added_cv_findings(errors)


def in_chosen_years(indices: pd.DataFrame, options: Production) -> pd.DataFrame:
    indices = indices[~indices.year.isin(options.exclude_years)]
    return indices[indices.year.between(options.years[0], options.years[1])] if options.years else indices


def own_rows(indices: pd.DataFrame, species: str | None, stock: str | None) -> pd.DataFrame:
    """A series that holds several species or stocks keeps only the model's own."""
    rows = of_stock(of_species(indices, species), stock, "Choose one with `stock`.")
    for name, held in rows.groupby("series").species:
        if held.nunique() > 1:
            raise SettingsError(f"{name} holds several species. Choose one with `species`.")
    return rows


def stock_findings(indices: pd.DataFrame, catches: pd.DataFrame) -> Iterator[Finding]:
    """Indices that are said to be of another stock than the catches."""
    stock = catches.stock.iloc[0]
    if pd.isna(stock) or stock == UNNAMED:
        return
    for name, other in indices.dropna(subset="stock").groupby("series").stock.first().items():
        if other != stock:
            yield caution(
                "stocks_differ",
                f"{name} is an index of {other}, but was fitted to the catches of {stock}. If those are different "
                "stocks, the estimates describe neither.",
                remedy="Check `stock` and `index`. If they are one stock, give it the same name in both sources.",
            )


def read_indices(table: Any, catches: pd.DataFrame, options: Production) -> pd.DataFrame:
    optional = {"series": next(iter(options.index), "index"), "cv": np.nan, "season_start": np.nan}
    optional |= {"season_end": np.nan} | dict.fromkeys(["kind", "species", "age", "measure", "origin", "stock"])
    rows = as_frame(table, ["year", "value"], optional, infinite=["cv"]).dropna(subset="value")
    require_known(
        [*options.index, *options.use_cvs, *options.series_shapes, *options.time_of_year], rows.series, "series"
    )
    names = options.index or list(rows.series.unique())
    rows = rows[rows.series.isin(names)].sort_values(["series", "year"])
    stock = catches.stock.iloc[0]
    rows = own_rows(rows, options.species, options.stock if stock == UNNAMED else stock)
    rows = in_chosen_years(rows, options)
    first, current = catches.year.iloc[0], catches.year.iloc[-1] + 1
    refuse(rows[rows.age.notna()], "is an index at age", "A production model needs an index of biomass.")
    refuse(rows[rows.duplicated(["series", "year"])], "has more than one value", "Keep one for each year.")
    refuse(
        rows[~rows.year.between(first, current)],
        f"is outside the catch years ({first} to {current - 1}, or the start of the next)",
        "Extend the catches, or limit the indices with `years`.",
    )
    refuse(
        rows[rows.value <= 0], "is zero or negative", "Correct those values, or list their years in `exclude_years`."
    )
    weighted = rows[rows.series.isin(options.use_cvs)]
    refuse_infinite_cvs(weighted)
    unusable = ~((weighted.cv >= 0) & (np.hypot(weighted.cv, options.process_cv) > 0))
    refuse(weighted[unusable], "has a c.v. that is zero, negative or missing", "Correct it, or take it out of use_cvs.")
    if short := [name for name in names if (rows.series == name).sum() < 2]:
        raise EstimationError(f"{listing(short)} has fewer than two years, so says nothing about the trend.")
    needed = len(names) + 1 + (options.productivity == "estimate") + (set(options.use_cvs) != set(names))
    if len(rows) < needed:
        advice = " Set productivity to a number." * (options.productivity == "estimate")
        raise EstimationError(f"Too few years: the indices have {len(rows)} values, for {needed} parameters.{advice}")
    return rows
