"""What the findings about a fishery's data mean for one of its models."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from duckdb import DuckDBPyConnection

from analysis.standardisation.settings import Model
from warehouse.findings import Finding
from warehouse.settings.expressions.stored import columns_behind
from warehouse.settings.variables import FISHERY_COLUMNS
from warehouse.store.schema import existing_columns

# These say only that the values of the columns which they name may be wrong. No record is lost to them.
OF_VALUES = {"unit_change", "merged_names", "unreadable_values", "concentrated_grooming"}
OF_VALUES |= {"undeclared_missing_code", "suspect_unit", "unconverted_unit"}
DEPTHS = ("bottom_depth_m", "groundrope_depth_m")
# These and the covariates act only where they are named. Dates, places, ids and catches reach every model.
MEASURES = {
    *("duration_h", "speed_kn", "distance_nm", *DEPTHS, "headline_height_m", "wingspread_m", "hooks"),
    *("net_length_m", "pot_lifts", "effort"),
}
MADE_FROM = {
    "distance_nm": ("duration_h", "speed_kn"),
    "effort": ("hooks", "net_length_m", "pot_lifts", "duration_h"),
    "effective_hooks": ("hooks",),
    **dict.fromkeys(("net_off_bottom_m", "method", "gear"), DEPTHS),
}
SHOW_FALSE_ZEROS = {"list_length_changes", "species_code_changes", "no_catch_column"}
MAY_BE_FALSE = "Some zeros may be false, and a model of the zeros would take those as real. Deal with that first."


def _chosen_by(con: DuckDBPyConnection, fishery: str | None) -> Iterator[str]:
    """The measures and covariates by which a fishery chooses its records, or works out their catch."""
    if existing_columns(con, "config", "fishery_expression"):
        rows = con.execute("select unnest(made_from) from config.fishery_expression where fishery = ?", [fishery])
        yield from (name for (name,) in rows.fetchall())
    by_depth = "select 1 from config.fishery where fishery = ? and (min_depth_m is not null or len(methods) > 0)"
    if con.execute(by_depth, [fishery]).fetchall():
        yield from DEPTHS


def _used(con: DuckDBPyConnection, model: Model) -> set[str]:
    names = {*model.columns, *(model.censor.columns if model.censor else ()), *_chosen_by(con, model.fishery)}
    for sources in (columns_behind(con), MADE_FROM):
        names |= {source for name in names for source in sources.get(name, ())}
    return names


def for_model(findings: Sequence[Finding], model: Model, table: Any) -> list[Finding]:
    """Findings about the data, with those about columns that the model does not use as notes.

    `table` is the Ibis table of the model's records.
    """
    if not any(finding.kind in OF_VALUES for finding in findings):
        return list(findings)
    con = table.get_backend().con
    covariates = set(existing_columns(con, "marts", "fishery_effort")) - set(FISHERY_COLUMNS)
    unused = (MEASURES | covariates) - _used(con, model)
    return [
        replace(finding, severity="note", text=(*finding.text, " This model does not use that column."))
        if finding.kind in OF_VALUES and finding.columns and unused.issuperset(finding.columns)
        else finding
        for finding in findings
    ]


def show_false_zeros(findings: Iterable[Finding]) -> bool:
    return any(finding.kind in SHOW_FALSE_ZEROS for finding in findings)


def mindful_of_false_zeros(findings: Sequence[Finding]) -> list[Finding]:
    """All of a model's findings, with no advice to model the zeros if the data show that some may be false."""
    is_doubted = show_false_zeros(findings)
    return [
        replace(finding, remedy=MAY_BE_FALSE) if is_doubted and finding.kind == "zeros_left_out" else finding
        for finding in findings
    ]
