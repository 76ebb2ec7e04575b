"""From the tables of the warehouse to a fit."""

import numpy as np
import pandas as pd

from analysis.proportionality.comparison import OPTIONAL, fit_pairs
from analysis.proportionality.meta_analysis import combine
from analysis.proportionality.power import run_study
from analysis.proportionality.settings import Comparison, MetaAnalysis, Simulation
from analysis.reading import as_frame, require_known
from analysis.series_findings import index_rows, level_findings, require_series, survey_findings
from warehouse.errors import SettingsError
from warehouse.findings import Finding
from warehouse.store.connection import Fit, Warehouse


def _series_findings(warehouse: Warehouse, name: str, pairs: pd.DataFrame, options: Comparison) -> list[Finding]:
    """What is amiss in a comparison's surveys and levels, in the years and species that were paired."""
    roles = warehouse.table("config.comparison")
    shifts = roles.filter(roles.analysis == name).to_pandas().set_index("series").shift_years.to_dict()
    paired = set(zip(pairs.cpue_series, pairs.species, pairs.year, strict=True))
    paired |= set(zip(pairs.reference_series, pairs.reference_species, pairs.year, strict=True))
    rows = index_rows(warehouse, options.series)
    keys = zip(rows.series, rows.species, rows.year + rows.series.map(shifts), strict=True)
    is_paired = np.array([key in paired for key in keys], bool)
    of_surveys = survey_findings(warehouse, rows[is_paired | (rows.origin != "survey")], shifts)
    years = rows.year + rows.series.map(shifts)
    return [*of_surveys, *level_findings(warehouse, rows[years.isin(pairs.year)])]


def run_comparison(options: Comparison, warehouse: Warehouse, name: str) -> Fit:
    index = warehouse.table("marts.abundance_index")
    known = as_frame(index.select("series", "species").distinct(), ["series", "species"])
    require_series(warehouse, options.series)
    known = known[known.series.isin(options.series)]
    if known.species.notna().any():
        require_known(options.species, known.species, "species in these series named")
    paired = warehouse.table("marts.paired_index")
    pairs = as_frame(paired.filter(paired.analysis == name), ["year", "cpue", "reference"], OPTIONAL)
    counts = known.groupby("series").species.nunique()
    if pairs.empty and not options.species and counts.max() > 1:
        raise SettingsError(f"{counts.idxmax()} holds several species and none was paired. Choose one with `species`.")
    shapes = fit_pairs(pairs, options)
    shapes.add_findings(_series_findings(warehouse, name, pairs, options))
    return shapes


def run_meta_analysis(options: MetaAnalysis, warehouse: Warehouse, name: str) -> Fit:
    return combine(warehouse.table("results.shape_estimate"), options)


def run_simulation(options: Simulation, warehouse: Warehouse, name: str) -> Fit:
    return run_study(options)
