"""Reading the marts and the stored results through Ibis."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import ibis
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from warehouse.accepted.store import acceptances
from warehouse.accepted.tables import accepted_of
from warehouse.store.schema import SQL_TYPES, Table, existing_columns, identifier

Row = dict[str, Any]
ARROW_TYPES = {
    "varchar": pa.string(),
    "double": pa.float64(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "timestamp": pa.timestamp("us"),
    "boolean": pa.bool_(),
    "varchar[]": pa.list_(pa.string()),
    "integer[]": pa.list_(pa.int32()),
}


def has_rows(query: ibis.Table) -> bool:
    """Whether an Ibis query gives at least one row."""
    return query.limit(1).count().to_pyarrow().as_py() > 0


def _matching(rows: pa.Table, **values: object) -> pa.Table:
    for column, value in values.items():
        rows = rows.filter(pc.equal(rows[column], pa.scalar(value, rows[column].type)))
    return rows


def _as_declared(table: Table, rows: pa.Table) -> pa.Table:
    """The rows with just the table's declared columns. Those that an older warehouse lacks are null."""
    declared = pa.schema({column.name: ARROW_TYPES[SQL_TYPES[column.type]] for column in table.columns})
    return pa.concat_tables([declared.empty_table(), rows], promote_options="permissive").select(table.names)


class Reader:
    """The tables of an open warehouse, named as `schema.table`.

    It keeps each small table that it has fetched, so make another after writing to the warehouse.
    """

    def __init__(self, con: DuckDBPyConnection) -> None:
        self.con = con  # for the functions of warehouse.store
        self._backend = ibis.duckdb.from_connection(con)
        self._tables: dict[str, ibis.Table] = {}
        self._fetched: dict[str, pa.Table] = {}
        self._frames: dict[tuple[object, ...], pd.DataFrame] = {}  # by table, and whatever picked their rows

    def has(self, name: str) -> bool:
        """Whether a table exists. An older warehouse lacks the newer ones."""
        return name in self._tables or name in self._fetched or bool(existing_columns(self.con, *name.split(".")))

    def table(self, name: str) -> ibis.Table:
        """An Ibis table, of which nothing has been fetched."""
        if name not in self._tables:
            schema, table = name.split(".")
            self._tables[name] = self._backend.table(table, database=schema)
        return self._tables[name]

    def frame(self, query: ibis.Table) -> pd.DataFrame:
        """The result of an Ibis query. Unlike with `to_pandas`, whole numbers stay whole where some are null."""
        return self._to_pandas(query.to_pyarrow())

    def read(self, name: str, /, **values: object) -> pd.DataFrame:
        """The rows of a small table whose columns have these values, in stored order. It is fetched only once."""
        if (key := (name, *values.items())) not in self._frames:
            self._frames[key] = self._to_pandas(_matching(self._whole(name), **values))
        return self._frames[key].copy()

    def rows(self, name: str, /, **values: object) -> list[Row]:
        """The rows that `read` gives, as dictionaries of plain values, with None for null."""
        return _matching(self._whole(name), **values).to_pylist()

    def config(self, table: Table) -> list[Row]:
        """The rows of a `config` table in order, with None in any column that an older warehouse lacks."""
        if not self.has(name := f"{table.schema}.{table.name}"):
            return []
        rows = self._whole(name)
        return _as_declared(table, rows.sort_by("position") if "position" in rows.column_names else rows).to_pylist()

    def results(self, analysis: str, with_event_ids: bool = False) -> Callable[[Table], pd.DataFrame]:
        """A function that gives one analysis's rows of a result table, in the order in which they were written.

        Event ids, which no figure needs, are left out unless asked for. A table that an older warehouse lacks is empty.
        MODEL@LABEL gives the rows that were accepted under that label.
        """
        left_out = ["analysis"] if with_event_ids else ["analysis", "event_id"]
        for accepted in acceptances(self.con) if "@" in analysis else ():
            if accepted.name == analysis:
                return cache(partial(self._accepted, accepted.analysis, accepted.label, left_out))
        return cache(partial(self._result, analysis, left_out))

    def _accepted(self, analysis: str, label: str, left_out: list[str], table: Table) -> pd.DataFrame:
        kept, rows = accepted_of(table), pa.table({})
        if self.has(name := f"{kept.schema}.{kept.name}"):
            rows = _matching(self._whole(name), analysis=analysis, label=label)
        return self._to_pandas(_as_declared(table, rows).select([own for own in table.names if own not in left_out]))

    def _result(self, analysis: str, left_out: list[str], table: Table) -> pd.DataFrame:
        name, rows = f"{table.schema}.{table.name}", pa.table({})
        wanted = [column for column in table.names if column not in left_out]
        if "event_id" in table.names:  # a row for each record, so too large to keep
            if self.has(name):
                stored = self.table(name)
                rows = stored.filter(stored.analysis == analysis).drop(*left_out).to_pyarrow()
            return self._to_pandas(_as_declared(table, rows).select(wanted))
        if self.has(name):
            rows = _matching(self._whole(name), analysis=analysis)
        # Making the frame is the slow part. Most of a model's tables are empty, and one empty frame serves every model.
        if (key := (name, analysis if len(rows) else None)) not in self._frames:
            self._frames[key] = self._to_pandas(_as_declared(table, rows).select(wanted))
        return self._frames[key].copy()

    def _whole(self, name: str) -> pa.Table:
        if name not in self._fetched:
            # Ibis takes several times as long to write this query as DuckDB takes to run it.
            query = f"select * from {'.'.join(map(identifier, name.split('.')))}"
            self._fetched[name] = self.con.sql(query).to_arrow_table()
        return self._fetched[name]

    def _to_pandas(self, rows: pa.Table) -> pd.DataFrame:
        return self.con.from_arrow(rows).df()
