"""From the tables of the warehouse to a fit."""

import pandas as pd

from analysis.catchability.cv_check import check
from analysis.catchability.extreme_years import search
from analysis.catchability.residuals import OPTIONAL, REQUIRED
from analysis.catchability.settings import Catchability, ExtremeYears
from analysis.reading import as_frame, require_known
from warehouse.errors import EstimationError
from warehouse.store.connection import Fit, Warehouse


def _stored_fits(warehouse: Warehouse, names: list[str]) -> pd.DataFrame:
    """A production model stands for all its indices, each named `model/index`."""
    loaded = as_frame(warehouse.table("marts.assessment_fit"), REQUIRED, OPTIONAL)
    own = as_frame(warehouse.table("results.production_fit"), ["analysis", *REQUIRED], OPTIONAL)
    known = pd.concat([loaded.series, own.analysis])
    require_known(names, known, "assessment_fit series, or production model with a fit, named")
    own = own[own.analysis.isin(names)].assign(series=lambda rows: rows.analysis + "/" + rows.series)
    frames = [rows for rows in (loaded[loaded.series.isin(names)] if names else loaded, own) if len(rows)]
    if not frames:
        raise EstimationError(
            "There is nothing to check. Load an assessment_fit source, or list production models in `series`."
        )
    return pd.concat(frames)


def run_catchability(options: Catchability, warehouse: Warehouse, name: str) -> Fit:
    return check(_stored_fits(warehouse, options.series), options)


def run_extreme_years(options: ExtremeYears, warehouse: Warehouse, name: str) -> Fit:
    fits = _stored_fits(warehouse, options.cpue) if options.cpue else None
    variables = warehouse.table("staging.stg_environment") if options.environment else None
    return search(warehouse.table("marts.abundance_index"), options, fits, variables)
