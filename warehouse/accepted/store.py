"""Writing and reading acceptances."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.accepted.records import Subject, kept_table
from warehouse.accepted.tables import ACCEPTANCE, ACCEPTED_SERIES, BRIDGE, BRIDGE_STEP, KEPT, accepted_of
from warehouse.errors import CpueError, listing, suggestion
from warehouse.store.inserting import insert_rows
from warehouse.store.schema import Table, ensure_table, existing_columns, identifier

AS_JSON = ("project_settings", "model_files", "kept_tables", "settings", "source_files", "versions")


def accepted_name(model: str, label: str) -> str:
    """The name of an accepted index as a series."""
    return f"{model}@{label}"


@dataclass(frozen=True)
class Acceptance:
    """A row of results.acceptance, with what results.run says of its fit."""

    label: str
    analysis: str
    accepted_at: datetime
    run_id: int
    records: int
    code: str
    data: str
    project_settings: dict[str, Any]
    model_files: dict[str, str]
    kept_tables: dict[str, Any]
    settings: dict[str, Any]  # the model's
    source_files: dict[str, str]
    versions: dict[str, str]

    @property
    def name(self) -> str:
        return accepted_name(self.analysis, self.label)

    @property
    def subject(self) -> Subject:
        return Subject(*(self.settings.get(key) for key in ("fishery", "survey", "species")))

    @property
    def tables(self) -> dict[str, str]:
        """As SQL, the table that holds each kind of record."""
        return {kind: kept_table(name) for kind, name in self.kept_tables["tables"].items()}

    @property
    def matched_columns(self) -> list[str]:
        """Those by which an event with no id is known."""
        return list(self.kept_tables["matched_columns"])


def acceptances(con: DuckDBPyConnection) -> list[Acceptance]:
    """Oldest first."""
    if not existing_columns(con, ACCEPTANCE.schema, ACCEPTANCE.name):
        return []
    names = [field.name for field in fields(Acceptance)]
    runs = "select run_id, settings, source_files, versions from results.run"
    rows = con.execute(
        f"select {', '.join(names)} from {ACCEPTANCE.sql} join ({runs}) using (run_id) order by position"
    )
    found: list[dict[str, Any]] = [dict(zip(names, row, strict=True)) for row in rows.fetchall()]
    return [Acceptance(**row | {name: json.loads(row[name]) for name in AS_JSON}) for row in found]


def acceptance_of(every: Sequence[Acceptance], model: str, label: str | None = None) -> Acceptance:
    """A model's acceptance under a label, or else its latest."""
    own = {each.label: each for each in every if each.analysis == model}
    if not own:
        others = list(dict.fromkeys(each.analysis for each in every))
        hint = suggestion(model, others) if others else f"Accept it first: cpue accept {model} --as LABEL."
        raise CpueError(f"No index of '{model}' has been accepted. {hint}")
    if label is not None and label not in own:
        raise CpueError(f"{model} was not accepted as '{label}'. Its labels are: {listing(own)}.")
    return own[label] if label is not None else list(own.values())[-1]


def _drop_unused_tables(con: DuckDBPyConnection, earlier: Iterable[Acceptance]) -> None:
    """Records may serve several acceptances, so are dropped only when the last of those is replaced."""
    used = {table for each in acceptances(con) for table in each.tables.values()}
    for table in {table for each in earlier for table in each.tables.values()} - used:
        con.execute(f"drop table if exists {table}")


def _keep_results(con: DuckDBPyConnection, model: str, label: str, tables: Sequence[Table]) -> None:
    for table in tables:
        kept, present = accepted_of(table), existing_columns(con, table.schema, table.name)
        if existing_columns(con, kept.schema, kept.name):
            con.execute(f"delete from {kept.sql} where analysis = ? and label = ?", [model, label])
        columns = ", ".join(identifier(name) for name in table.names if name in present)
        own = f"select ? as label, {columns} from {table.sql} where analysis = ?"
        if present and (kept.schema != KEPT or con.execute(f"{own} limit 1", [label, model]).fetchall()):
            ensure_table(con, kept)
            con.execute(f"insert into {kept.sql} by name {own}", [label, model])


def _keep_series(con: DuckDBPyConnection, model: str, label: str) -> None:
    columns = ", ".join(name for name in ACCEPTED_SERIES.names if name not in ("label", "analysis", "series"))
    con.execute(
        f"insert into {ACCEPTED_SERIES.sql} by name select $label as label, $model as analysis, "
        f"concat_ws(':', $name, level) as series, {columns} from marts.abundance_index where model = $model",
        {"label": label, "model": model, "name": accepted_name(model, label)},
    )


def write_acceptance(
    con: DuckDBPyConnection, model: str, label: str, details: Mapping[str, Any], result_tables: Sequence[Table]
) -> None:
    """Keep a model's rows of these result tables, in place of any under this label. Call it within a transaction.

    `details` are the further columns of results.acceptance.
    """
    earlier = acceptances(con)
    for table in (ACCEPTANCE, ACCEPTED_SERIES, BRIDGE, BRIDGE_STEP):
        ensure_table(con, table)
    ((position,),) = con.execute(f"select coalesce(max(position), 0) + 1 from {ACCEPTANCE.sql}").fetchall()
    for table in (ACCEPTANCE, ACCEPTED_SERIES, BRIDGE, BRIDGE_STEP):
        con.execute(f"delete from {table.sql} where analysis = ? and label = ?", [model, label])
    _keep_results(con, model, label, result_tables)
    _keep_series(con, model, label)
    now = datetime.now(UTC).replace(tzinfo=None)
    insert_rows(
        con, ACCEPTANCE, [{"label": label, "analysis": model, "position": position, "accepted_at": now, **details}]
    )
    _drop_unused_tables(con, earlier)
