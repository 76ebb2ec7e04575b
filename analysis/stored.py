"""Reading an analysis's results back from the warehouse."""

from functools import cache

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.kind import Frames
from warehouse.store.schema import SQL_TYPES, Table, existing_columns, identifier


def stored_frames(con: DuckDBPyConnection, analysis: str) -> Frames:
    """Rows come in the order in which they were written, and without event ids, which no figure needs."""

    @cache
    def frame(table: Table) -> pd.DataFrame:
        present = existing_columns(con, table.schema, table.name)  # an older warehouse lacks the newer columns
        columns = ", ".join(
            identifier(c.name) if c.name in present else f"null::{SQL_TYPES[c.type]} as {identifier(c.name)}"
            for c in table.columns[1:]
            if c.name != "event_id"
        )
        if not present:  # and the newer tables
            return con.execute(f"select {columns} limit 0").df()
        return con.execute(f"select {columns} from {table.sql} where analysis = ?", [analysis]).df()

    return frame
