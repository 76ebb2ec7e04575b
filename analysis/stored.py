"""Reading an analysis's results back from the warehouse."""

from functools import cache

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.options import Frames
from warehouse.schema import Table


def stored_frames(con: DuckDBPyConnection, analysis: str) -> Frames:
    """Rows come in the order in which they were written."""

    @cache
    def frame(table: Table) -> pd.DataFrame:
        return con.execute(f"select * exclude (analysis) from {table.sql} where analysis = ?", [analysis]).df()

    return frame
