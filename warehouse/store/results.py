"""The `results` schema: each analysis's latest fit, how it was made, and whether it is still current."""

import json
import platform
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.accepted.tables import ACCEPTANCE, ACCEPTED_SERIES, BRIDGE, BRIDGE_STEP, accepted_of
from warehouse.column_words import named
from warehouse.findings import Finding, unclassified
from warehouse.store.database import transaction, write_state
from warehouse.store.findings import FINDING, read_findings, write_findings
from warehouse.store.fingerprints import fingerprint
from warehouse.store.inserting import insert_arrow, insert_rows
from warehouse.store.schema import Column, Table, declare, ensure_table, existing_columns, identifier

if TYPE_CHECKING:
    import pandas as pd

NOT_IN_SETTINGS = "It is no longer in cpue.toml."
PACKAGES = ("cpue", "duckdb", "dbt-core", "ibis-framework", "numpy", "pandas", "scipy", "statsmodels")
RUN_ID = Column("run_id", "integer", "The row of results.run that made this.")
YEAR = ("integer", "Named for the year in which it ends.")  # the type and description of a `fishing_year` column


def result_table(name: str, doc: str, /, **columns: tuple[str, str]) -> Table:
    return declare(f"results.{name}", doc, analysis=("text", "The analysis's name in cpue.toml."), **columns)


def history_of(table: Table) -> Table:
    doc = f"Every version of results.{table.name}, the latest included."
    return Table(table.schema, f"{table.name}_history", doc, (RUN_ID, *table.columns))


RUN = result_table(
    "run",
    "One row per fit ever made.",
    run_id=("integer", "Identifies the fit; later fits have higher numbers."),
    kind=("text", "The section of cpue.toml, such as model."),
    fitted_at=("timestamp", "When, in UTC."),
    settings=("text", "Every option of the analysis, defaults included, as JSON."),
    input_fingerprints=("text", "The rows and columns that it read, each with a checksum, as JSON."),
    source_files=("text", "The source files in the warehouse at the time, with their SHA-256, as JSON."),
    versions=("text", "Versions of cpue and its main libraries, as JSON."),
    seed=("count", "Seed of any simulation."),
    warnings=("text", "Its warnings, one to a line."),
    result_tables=("text", "The tables that it wrote, as JSON."),
    recipe=("text", "Fingerprint of its settings and code. Null for a fit written from Python."),
)
STATUS = result_table(
    "analysis_status",
    "One row per analysis, saying whether its results can be relied on.",
    kind=("text", "The section of cpue.toml, such as model."),
    status=("text", "current, stale, failed or skipped."),
    message=("text", "Why it is not current."),
    run_id=("integer", "The fit whose results the tables hold; null if there has been none."),
)
# These two are declared here because dbt's views read them.
CPUE_INDEX = result_table(
    "cpue_index",
    "One row per model and fishing year: the canonical index, with a geometric mean of 1.",
    fishery=("text", "The fishery that was modelled."),
    fishing_year=YEAR,
    value=("number", "The standardised index."),
    log_se=("number", "Standard error of its logarithm."),
    cv=("number", "Coefficient of variation, sqrt(exp(log_se²) − 1)."),
    lower_95=("number", "Lower 95% bound."),
    upper_95=("number", "Upper 95% bound."),
    records=("count", "Records used in this year."),
    vessel_cv=("number", "The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels."),
    base_year=("integer", "The year to which relative_value is scaled."),
    relative_value=("number", "The index relative to the base year."),
    relative_se=("number", "Standard error of relative_value (Vignaux & Gilbert 1993, equation 8)."),
    survey=("text", "The survey whose stations were modelled, in place of a fishery."),
    species=("text", "The species, for a model of a survey."),
    measure=("text", "For a model of a survey, weight or number. A fishery has its own measure."),
    rate=(
        "number",
        "The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.",
    ),
    filled_share=("number", "With periods or levels, the share of the value from those that had no records."),
    advised_cv=(
        "number",
        "The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels share.",
    ),
)
LEVEL_INDEX = result_table(
    "level_index",
    "One row per model, level of its `by`, and year with records: each level's canonical index by year.",
    level=("text", "The area or fleet."),
    **{c.name: (c.type, c.doc) for c in CPUE_INDEX.columns[2:8]},
    records=("count", "Records used."),
    vessels=("count", "Known vessels that caught anything; null if no vessel is known."),
    **{
        c.name: (c.type, c.doc)
        for c in CPUE_INDEX.columns
        if c.name in ("vessel_cv", "rate", "filled_share", "advised_cv")
    },
)
OF_ACCEPTANCES = (ACCEPTANCE, accepted_of(CPUE_INDEX), accepted_of(FINDING), ACCEPTED_SERIES, BRIDGE, BRIDGE_STEP)


@dataclass(frozen=True)
class Slice:
    """Some columns of the rows of a table in which `key` is one of `values`: what an analysis reads."""

    table: str
    key: str
    values: Sequence[str] | None  # None for every row
    columns: Sequence[str] = ()  # none for every column

    def as_found(self, con: DuckDBPyConnection) -> "Slice":
        """Widened until it holds something, since a fit made in Python may not know where its table came from."""
        present = existing_columns(con, *self.table.split("."))
        found = self if set(self.columns) <= set(present) else replace(self, columns=())
        is_empty = present and self.values is not None and not self._select(con, "1", "limit 1")
        return replace(found, values=None) if is_empty else found

    def _select(self, con: DuckDBPyConnection, what: str, limit: str = "") -> list[tuple[Any, ...]]:
        table = ".".join(map(identifier, self.table.split(".")))
        where = "true" if self.values is None else f"list_contains(?::varchar[], {identifier(self.key)})"
        values = [] if self.values is None else [list(self.values)]
        return con.execute(f"select {what} from {table} where {where} {limit}", values).fetchall()

    def checksum(self, con: DuckDBPyConnection) -> str:
        present = existing_columns(con, *self.table.split("."))
        wanted = sorted(self.columns or present)
        if not present or not set(wanted) <= set(present):
            return "absent"
        # A sum of row hashes does not depend on the order of the rows.
        return fingerprint(self._select(con, f"count(*), sum(hash(hash({', '.join(map(identifier, wanted))})))"))


@dataclass(frozen=True)
class Results:
    """What one fit leaves in the warehouse. The frames have no `analysis` column; it is added as they are written."""

    kind: str
    settings: Mapping[str, Any]
    tables: Mapping[Table, "pd.DataFrame"]
    warnings: Sequence[str] = ()
    seed: int | None = None
    inputs: Sequence[Slice] = ()
    with_history: Sequence[Table] = ()
    findings: Sequence[Finding] = ()
    column_words: Callable[[str], str] = named  # for the findings' public messages


@dataclass(frozen=True)
class Standing:
    """A row of results.analysis_status, with the recipe of its fit."""

    kind: str
    status: str
    message: str | None
    run_id: int | None
    recipe: str | None


def ensure_results(con: DuckDBPyConnection, tables: Iterable[Table] = ()) -> None:
    for table in (RUN, STATUS, FINDING, CPUE_INDEX, history_of(CPUE_INDEX), LEVEL_INDEX, *OF_ACCEPTANCES, *tables):
        ensure_table(con, table)


def standings(con: DuckDBPyConnection) -> dict[str, Standing]:
    """In the order in which the analyses were first fitted."""
    rows = con.execute(
        f"select s.analysis, s.kind, s.status, s.message, s.run_id, r.recipe from {STATUS.sql} as s "
        f"left join {RUN.sql} as r using (run_id) "
        f"order by (select min(run_id) from {RUN.sql} as first where first.analysis = s.analysis), 1"
    )
    return {name: Standing(*rest) for name, *rest in rows.fetchall()}


def set_status(con: DuckDBPyConnection, analysis: str, kind: str, status: str, message: str | None = None) -> None:
    con.execute(f"delete from {STATUS.sql} where analysis = ?", [analysis])
    con.execute(
        f"insert into {STATUS.sql} (analysis, kind, status, message, run_id) "
        f"select $1, $2, $3, $4, max(run_id) from {RUN.sql} where analysis = $1",
        [analysis, kind, status, message],
    )
    write_state(con, run="")


def _source_files(con: DuckDBPyConnection) -> dict[str, str]:
    return dict(con.execute("select source_file, sha256 from raw.source_file").fetchall())


def inputs_changed(con: DuckDBPyConnection, run_id: int) -> bool:
    ((inputs, files, recipe),) = con.execute(
        f"select input_fingerprints, source_files, recipe from {RUN.sql} where run_id = {run_id:d}"
    ).fetchall()
    read = [(Slice(**entry["rows"]), entry["checksum"]) for entry in json.loads(inputs)]
    # Where a fit from Python recorded rows that do not exist, only the files can show a change.
    is_untraced = recipe is None and any(rows.as_found(con) != rows for rows, _ in read)
    if is_untraced and json.loads(files) != _source_files(con):
        return True
    return any(rows.checksum(con) != checksum for rows, checksum in read)


def mark_stale(con: DuckDBPyConnection, but_for_kind: str | None = None) -> None:
    """Mark the results whose inputs are no longer what they were fitted to."""
    for name, standing in standings(con).items():
        if standing.kind == but_for_kind:
            continue
        if standing.status == "current" and standing.run_id and inputs_changed(con, standing.run_id):
            set_status(con, name, standing.kind, "stale", "Its data have changed since it was fitted.")


def stored_findings(con: DuckDBPyConnection, analysis: str) -> list[Finding]:
    """The findings of an analysis's latest fit. A fit by an earlier release has only its warnings' sentences."""
    if findings := read_findings(con, analysis):
        return findings
    latest = f"select warnings from {RUN.sql} where analysis = ? order by run_id desc limit 1"
    stored = con.execute(latest, [analysis]).fetchall()
    return [unclassified(line) for (warnings,) in stored for line in (warnings or "").splitlines()]


def _append(con: DuckDBPyConnection, table: Table, frame: "pd.DataFrame", **constants: str | int) -> None:
    ensure_table(con, table)
    if len(frame):
        rows = pa.Table.from_pandas(frame, preserve_index=False)
        for name, value in constants.items():
            rows = rows.append_column(name, pa.DictionaryArray.from_arrays(pa.repeat(0, len(frame)), [value]))
        insert_arrow(con, table, rows)


def write_results(con: DuckDBPyConnection, analysis: str, results: Results, recipe: str | None = None) -> int:
    """Replace an analysis's results, all together or not at all. Returns the new run's number."""
    with transaction(con):
        ensure_results(con)
        earlier = con.execute(f"select result_tables from {RUN.sql} where analysis = ?", [analysis]).fetchall()
        for name in {BRIDGE.name, BRIDGE_STEP.name, *(name for (names,) in earlier for name in json.loads(names))}:
            if existing_columns(con, "results", name):
                con.execute(f"delete from results.{identifier(name)} where analysis = ?", [analysis])
        ((run_id,),) = con.execute(f"select coalesce(max(run_id), 0) + 1 from {RUN.sql}").fetchall()
        for table, frame in results.tables.items():
            _append(con, table, frame, analysis=analysis)
            if table in results.with_history:
                _append(con, history_of(table), frame, analysis=analysis, run_id=run_id)
        inputs = [rows if recipe else rows.as_found(con) for rows in results.inputs]
        run = {
            "analysis": analysis,
            "run_id": run_id,
            "kind": results.kind,
            "fitted_at": datetime.now(UTC).replace(tzinfo=None),
            "settings": json.dumps(results.settings),
            "input_fingerprints": json.dumps([{"rows": asdict(s), "checksum": s.checksum(con)} for s in inputs]),
            "source_files": json.dumps(_source_files(con)),
            "versions": json.dumps({"python": platform.python_version()} | {name: version(name) for name in PACKAGES}),
            "seed": results.seed,
            "warnings": "\n".join(results.warnings) or None,
            "result_tables": json.dumps([table.name for table in results.tables]),
            "recipe": recipe,
        }
        insert_rows(con, RUN, [run])
        sentences = {finding.sentence() for finding in results.findings}
        only_sentences = [unclassified(warning) for warning in results.warnings if warning not in sentences]
        write_findings(con, analysis, [*results.findings, *only_sentences], results.column_words)
        set_status(con, analysis, results.kind, "current")
        mark_stale(con, but_for_kind="model")  # which reads records, and never another analysis's results
    return run_id
