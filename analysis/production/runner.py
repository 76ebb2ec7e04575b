"""From the tables of the warehouse to a fit."""

import pandas as pd

from analysis.frames import each_group
from analysis.production.inputs import in_chosen_years, own_rows
from analysis.production.model import fit_stock
from analysis.production.settings import Prior, Production
from analysis.production.shape_priors import counted_twice, from_comparison, from_meta_analysis, members_behind
from analysis.proportionality.tables import ESTIMATE, MEMBER, PRIOR
from analysis.series_findings import index_rows, level_findings, require_series, survey_findings
from analysis.stored import Reader
from warehouse.findings import Finding, caution
from warehouse.store.connection import Fit, Warehouse


def _of_own_stock(fits: pd.DataFrame, indices: pd.DataFrame, stock: str | None) -> pd.DataFrame:
    """Each index's fits for its own stock. One that has none, and was compared in several, takes the model's."""
    if "stock" not in fits or "stock" not in indices:  # an older warehouse
        return fits
    compared = fits.groupby("cpue_series").stock.nunique()
    wanted = dict.fromkeys(compared.index[compared > 1], stock)
    wanted |= indices.dropna(subset="stock").groupby("series").stock.first().to_dict()
    is_own = [pd.isna(of) or wanted.get(name, of) == of for name, of in zip(fits.cpue_series, fits.stock, strict=True)]
    return fits[pd.Series(is_own, fits.index, dtype=bool)]


def _usable_shapes(warehouse: Warehouse, comparison: str, options: Production) -> pd.DataFrame:
    fits = Reader(warehouse._con).results(comparison)(ESTIMATE)
    indices = index_rows(warehouse, options.index)
    fits = _of_own_stock(fits, own_rows(indices, options.species, options.stock), options.stock)
    if options.species:
        held = indices.groupby("series").species.nunique()
        fits = fits[~fits.cpue_series.isin(held.index[held > 1]) | (fits.species == options.species)]
    return fits[fits.cpue_series.isin(options.index) & fits.is_admissible & fits["shape"].between(0.01, 20)]


def _shape_priors(warehouse: Warehouse, options: Production) -> tuple[dict[str, Prior] | None, list[Finding]]:
    """The priors on shape that come from another analysis, and any findings about them."""
    spec = options.priors.shape
    if not (spec and spec.analysis):
        return None, []
    if spec.comparison:
        fits = _usable_shapes(warehouse, spec.comparison, options)
        fits = fits[~fits.cpue_series.isin(list(options.series_shapes))]
        priors = from_comparison(fits, spec)
    else:
        stored = Reader(warehouse._con).results(spec.analysis)
        priors = dict.fromkeys(options.index, from_meta_analysis(stored(PRIOR), spec))
        fits = members_behind(stored(PRIOR), stored(MEMBER), spec)
    every = warehouse.table("marts.abundance_index").select("series", "survey").distinct().to_pandas()
    return priors, list(counted_twice(spec.analysis, list(fits.reference_series.dropna()), options.index, every))


def run_production(options: Production, warehouse: Warehouse, name: str) -> Fit:
    require_series(warehouse, options.index)
    estimated, (priors, findings) = {}, _shape_priors(warehouse, options)
    if options.comparison:
        usable = _usable_shapes(warehouse, options.comparison, options)
        estimated = {series: rows["shape"].median() for series, rows in each_group(usable, "cpue_series")}
        if not estimated:
            found = f"{options.comparison} has no usable shape for these indices, so none was refitted with."
            findings.append(caution("no_usable_shape", found))
    used = in_chosen_years(own_rows(index_rows(warehouse, options.index), options.species, options.stock), options)
    findings += survey_findings(warehouse, used, beside=["the catches"])
    findings += level_findings(Reader(warehouse._con), used)
    catches, indices = warehouse.table("marts.annual_catch"), warehouse.table("marts.abundance_index")
    return fit_stock(catches, indices, options, estimated, findings, priors)
