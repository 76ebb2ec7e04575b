"""Reading an analysis's results back from the warehouse."""

from functools import cache

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.options import Frames
from warehouse.schema import Table, identifier


def stored_frames(con: DuckDBPyConnection, analysis: str) -> Frames:
    """Rows come in the order in which they were written, and without event ids, which no figure needs."""

    @cache
    def frame(table: Table) -> pd.DataFrame:
        columns = ", ".join(identifier(name) for name in table.names[1:] if name != "event_id")
        return con.execute(f"select {columns} from {table.sql} where analysis = ?", [analysis]).df()

    return frame
