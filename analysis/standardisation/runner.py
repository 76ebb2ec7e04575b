"""From the tables of the warehouse to a fit."""

from typing import Any

from analysis.standardisation import tables
from analysis.standardisation.model import fit_model
from analysis.standardisation.settings import ALTERED, Model
from warehouse.checks.surveys import screening_warnings
from warehouse.checks.weights import catch_warnings
from warehouse.settings.expressions.stored import columns_behind
from warehouse.store.connection import Fit, Warehouse


def _records(model: Model, warehouse: Warehouse) -> Any:
    """If effort is a variable, then grooming altered it wherever it altered a column that the variable is made from."""
    records = warehouse.table("marts.fishery_effort")
    if made_from := columns_behind(warehouse._con).get(model.effort or ""):
        altered = records[ALTERED].re_replace(rf"\b({'|'.join(made_from)}):", f"{model.effort}:")
        return records.mutate(**{ALTERED: altered})
    return records


def run_model(model: Model, warehouse: Warehouse, name: str) -> Fit:
    folder = warehouse._project.root
    if model.survey is not None:
        fit = fit_model(warehouse.table("marts.survey_effort"), model, folder=folder)
        fit.add_findings(screening_warnings(warehouse._con, model.survey))
        measure = fit.tables[tables.SUMMARY.name].measure.iloc[0]
        fit.add_findings(catch_warnings(warehouse._con, model.survey, None, [str(model.species)], measure))
        return fit
    in_warehouse = warehouse.table("marts.fishery_summary")
    return fit_model(_records(model, warehouse), model, in_warehouse, folder=folder)
