"""From the tables of the warehouse to a fit."""

import numpy as np
import pandas as pd

from analysis.proportionality import tables
from analysis.proportionality.comparison import OPTIONAL, fit_pairs
from analysis.proportionality.hierarchical_priors import fit_together
from analysis.proportionality.meta_analysis import combine
from analysis.proportionality.power import run_study
from analysis.proportionality.settings import Comparison, MetaAnalysis, Simulation
from analysis.reading import as_frame, require_known
from analysis.series_findings import index_rows, level_findings, require_series, survey_findings
from analysis.stored import Reader
from warehouse.errors import SettingsError
from warehouse.findings import Finding
from warehouse.settings.survey import EVERY
from warehouse.store.connection import Fit, Warehouse


def _series_findings(warehouse: Warehouse, name: str, pairs: pd.DataFrame, options: Comparison) -> list[Finding]:
    """What is amiss in a comparison's surveys and levels, in the years and species that were paired."""
    roles = warehouse.table("config.comparison")
    shifts = roles.filter(roles.analysis == name).to_pandas().set_index("series").shift_years.to_dict()
    paired = set(zip(pairs.cpue_series, pairs.species, pairs.year, strict=True))
    paired |= set(zip(pairs.reference_series, pairs.reference_species, pairs.year, strict=True))
    rows = index_rows(warehouse, options.series)  # a star takes only loaded series, which have no such findings
    if rows.empty:
        return []
    keys = zip(rows.series, rows.species, rows.year + rows.series.map(shifts), strict=True)
    is_paired = np.array([key in paired for key in keys], bool)
    of_surveys = survey_findings(warehouse, rows[is_paired | (rows.origin != "survey")], shifts)
    years = rows.year + rows.series.map(shifts)
    return [*of_surveys, *level_findings(Reader(warehouse._con), rows[years.isin(pairs.year)])]


def _starred(index: pd.DataFrame, options: Comparison) -> list[str]:
    """The series that a star takes, and those that it might take if they had a kind."""
    with_stock = index[index.stock.notna()]
    if options.species:
        with_stock = with_stock[with_stock.species.isin(options.species) | with_stock.species.isna()]
    kinds = [kind for kind, listed in (("cpue", options.cpue), ("survey", options.reference)) if EVERY in listed]
    for kind in kinds:
        if not (with_stock.kind == kind).any():
            raise SettingsError(
                f'"*" stands for loaded series of kind {kind} that have a stock, and there are none. Give the index '
                "source the columns stock and kind, or name the series."
            )
    return list(with_stock.series[with_stock.kind.isin(kinds) | with_stock.kind.isna()]) if kinds else []


def run_comparison(options: Comparison, warehouse: Warehouse, name: str) -> Fit:
    index = warehouse.table("marts.abundance_index")
    columns = [name for name in ("series", "species", "kind", "stock") if name in index.columns]
    known = index.select(columns).distinct().to_pandas()
    known = as_frame(known, ["series", "species"], {"stock": None}).assign(kind=known.kind)
    require_series(warehouse, options.series)
    starred = _starred(known, options)
    known = known[known.series.isin([*options.series, *starred])]
    if known.species.notna().any():
        require_known(options.species, known.species, "species in these series named")
    paired = warehouse.table("marts.paired_index")
    pairs = as_frame(paired.filter(paired.analysis == name), ["year", "cpue", "reference"], OPTIONAL)
    counts = known.groupby("series").species.nunique()
    if pairs.empty and not options.species and counts.max() > 1:
        raise SettingsError(f"{counts.idxmax()} holds several species and none was paired. Choose one with `species`.")
    shapes = fit_pairs(pairs, options, starred)
    shapes.add_findings(_series_findings(warehouse, name, pairs, options))
    return shapes


def run_meta_analysis(options: MetaAnalysis, warehouse: Warehouse, name: str) -> Fit:
    if not options.comparisons:
        return combine(None, options)
    reader = Reader(warehouse._con)
    if options.method == "two-stage":
        errors = [reader.results(each)(tables.SURVEY_ERROR).assign(analysis=each) for each in options.comparisons]
        return combine(warehouse.table("results.shape_estimate"), options, pd.concat(errors))
    paired, pairs = warehouse.table("marts.paired_index"), []
    for comparison in options.comparisons:
        own = as_frame(paired.filter(paired.analysis == comparison), ["year", "cpue", "reference"], OPTIONAL)
        # A comparison's settings may give a series its gear, and only its estimates show that.
        gears = reader.results(comparison)(tables.ESTIMATE).groupby("cpue_series").gear
        stated = gears.first()[gears.nunique() == 1].to_dict()
        pairs.append(own.assign(gear=own.cpue_series.map(stated).astype("str").fillna(own.gear)))
    return fit_together(pd.concat(pairs), options)


def run_simulation(options: Simulation, warehouse: Warehouse, name: str) -> Fit:
    return run_study(options)
