"""Which models a refresh must build: those that follow a table whose rows have changed."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.build.dbt import Outcome
from warehouse.build.own_project import PACKAGE_NAME, own_files, own_models, own_rules
from warehouse.paths import ProjectPaths
from warehouse.store.database import read_state, write_state
from warehouse.store.fingerprints import fingerprint
from warehouse.store.schema import existing_columns, identifier

# With two models at once, dbt's own work on one goes on while DuckDB builds the other. With more rows than this, that
# work is a small share, the two would compete for memory, and the models' `joins_as_written` starts to matter.
FEW_ROWS = 500_000
FOR_OWN_RULES = ("int_own_listed", "int_own_change", "int_effort_amended")  # models that exist only beside them


@dataclass(frozen=True)
class Inputs:
    """What the models were built from, or would be now."""

    whole: str  # the code, the engine and the sources' columns. If this changes, everything is built
    tables: dict[str, str]  # a fingerprint of each table of raw and config
    built: str  # the models' own tables, by name and size, so that one that was dropped or changed by hand is noticed
    own_models: list[list[str]]  # the schema and name of each that the project's own files made
    rows: int = 0


def _built(con: DuckDBPyConnection) -> str:
    found = con.execute(
        "select * from (select schema_name, table_name, estimated_size from duckdb_tables() union all "
        "select schema_name, view_name, 0 from duckdb_views()) "
        "where schema_name in ('staging', 'intermediate', 'marts') order by all"
    )
    return fingerprint(found.fetchall())


def _contents(con: DuckDBPyConnection, schema: str, table: str, columns: Sequence[str]) -> list[tuple[object, ...]]:
    """A raw table's rows are those of its files, so are known without reading them."""
    name = f"{identifier(schema)}.{identifier(table)}"
    if schema == "raw" and "file_id" in columns and table != "source_file":
        files = f"select file_id, count(*) from {name} group by 1"
        query = f"select own.*, fingerprint from ({files}) as own left join raw.source_file using (file_id)"
    elif (schema, table) == ("config", "fishery"):  # models read the core rule from config.core_rule
        query = f"select {', '.join(identifier(column) for column in columns if 'core_' not in column)} from {name}"
    else:
        query = f"from {name}"
    return con.execute(f"{query} order by all").fetchall()


def last_inputs(con: DuckDBPyConnection) -> Inputs | None:
    """What the last refresh built from, if there has been one."""
    noted = read_state(con).get("inputs")
    return Inputs(**json.loads(noted)) if noted else None


def present_inputs(con: DuckDBPyConnection, code: str) -> Inputs:
    """What a build would read now. `code` is a fingerprint of the dbt project and the engine."""
    found = con.execute(
        "select schema_name, table_name, estimated_size from duckdb_tables() where schema_name in ('raw', 'config') "
        "and regexp_full_match(table_name, '[a-z_]+') order by all"
    ).fetchall()
    columns = {(schema, table): existing_columns(con, schema, table) for schema, table, _ in found}
    tables = {".".join(name): fingerprint(_contents(con, *name, own)) for name, own in columns.items()}
    of_raw = [con.execute(f"describe raw.{table}").fetchall() for table in ("effort", "vessel", "grid")]
    return Inputs(fingerprint(code, of_raw), tables, _built(con), [], sum(size for *_, size in found))


def _always_built(project: ProjectPaths) -> list[str]:
    """A project's own models and tests may read tables that dbt does not know. Its rules go with the grooming."""
    files, rules = own_files(project), own_rules(project)
    own = [*(f"file:{name}.sql" for name in own_models(project) if name not in rules), "resource_type:test"]
    return [f"package:{PACKAGE_NAME},{selector}" for selector in own] if files else []


def _tests_left_out(present: Inputs) -> list[str]:
    """Selectors for the tests of intermediate views, and of models that are empty for want of their source."""
    empty = [name for name, rows in present.tables.items() if name.startswith("raw.") and rows == fingerprint([])]
    models = [f"config.meta.empty_without:{name.removeprefix('raw.')}" for name in empty]
    return ["tag:recomputes_view", *(f"{selector},test_type:generic,tag:built_in" for selector in models)]


def arguments(last: Inputs | None, present: Inputs, project: ProjectPaths) -> list[str]:
    """The dbt command that builds what follows the changes since `last`, or everything if that is None.

    It is empty if there is nothing to build. Unit tests, and the others that it leaves out, are for `cpue dbt test`.
    """
    build = ["build", "--threads", "2" if present.rows < FEW_ROWS else "1"]
    build += ["--exclude-resource-type", "unit_test", "--exclude", *_tests_left_out(present)]
    if last is None or (last.whole, last.built) != (present.whole, present.built):
        return build
    changed = [f"source:{name}+" for name, now in present.tables.items() if last.tables.get(name) != now]
    own = _always_built(project)
    return [*build, "--select", *changed, *own] if changed or own else []


def _is_own(node: dict[str, Any]) -> bool:
    return node["package"] == PACKAGE_NAME or node["name"] in FOR_OWN_RULES


def note_build(
    con: DuckDBPyConnection, last: Inputs | None, present: Inputs, outcome: Outcome, project: ProjectPaths
) -> None:
    """Record what the models were built from, and drop those that the project's own files no longer make."""
    before = last.own_models if last else []
    own = [node["relation"] for node in outcome.nodes if node["is_model"] and _is_own(node)]
    if last and last.whole == present.whole and (rules := own_rules(project)):  # these may not have been built again
        own += [relation for relation in before if relation not in own and relation[1] in (*rules, *FOR_OWN_RULES)]
    for schema, name in (relation for relation in before if relation not in own):
        kinds = "select table_type from information_schema.tables where table_schema = ? and table_name = ?"
        for (kind,) in con.execute(kinds, [schema, name]).fetchall():
            con.execute(f"drop {'view' if kind == 'VIEW' else 'table'} {identifier(schema)}.{identifier(name)}")
    write_state(con, inputs=json.dumps(asdict(replace(present, built=_built(con), own_models=own))))
