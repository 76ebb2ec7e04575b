"""Models of a survey's stations, which are fitted as a fishery's events are."""

from typing import Any

from analysis.reading import as_frame, require_known
from analysis.standardisation.fit import Standardisation
from analysis.standardisation.records.reading import require_table
from analysis.standardisation.settings import Model
from warehouse.errors import SettingsError
from warehouse.findings import serious


def stations_of(table: Any, model: Model) -> Any:
    """The rows of the model's survey and species, where the table has the columns that say so."""
    require_table(table)
    if model.survey is None:
        if {"survey", "species", "areal_availability"} <= set(table.columns):
            raise SettingsError("The table is of survey stations, as marts.survey_effort is. Give survey and species.")
        return table
    for column, wanted in (("survey", model.survey), ("species", str(model.species))):
        if column in table.columns:
            present = table[[column]].distinct() if hasattr(table, "distinct") else table
            require_known([wanted], as_frame(present, [column])[column], column)
            is_wanted = table[column] == wanted
            table = table.filter(is_wanted) if hasattr(table, "distinct") else table[is_wanted]
    return table


def of_survey(fit: Standardisation, model: Model) -> Standardisation:
    """Marks the index with its survey and species, by which marts.abundance_index finds its dates."""
    if model.survey is not None:
        fit.index["survey"], fit.index["species"] = model.survey, model.species
        left_out = fit.tables["model_exclusion"]
        if zeros := left_out.records[left_out.reason == "catch_kg is zero"].sum():
            found = (
                f"A {model.family} model leaves out the stations that caught nothing, {zeros:,} here, so it does not "
                "measure biomass."
            )
            fit.add_findings([serious("empty_stations_left_out", found, remedy="Use the tweedie or a delta family.")])
    return fit
