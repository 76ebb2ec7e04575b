"""Numbers that stand for records, and do not depend on the order of the rows."""

import numpy as np
import pandas as pd
from pandas.util import hash_array

from analysis.standardisation.records.arrays import BOUND, SIDE, Category, Records


def of_texts(values: object) -> np.ndarray:
    """A hash of each value as it is written, so that 7 and "7" agree."""
    return np.asarray(hash_array(np.asarray(values).astype(str).astype(object), categorize=False))


def of_column(records: Records, name: str) -> np.ndarray:
    """A hash of each record's value. It is zero for a missing label, and if there is no such column."""
    column = records.columns.get(name)
    if isinstance(column, Category):
        return np.append(of_texts(column.labels), np.uint64(0))[column.codes]
    return np.zeros(len(records), np.uint64) if column is None else np.asarray(hash_array(column + 0.0))


def mixed(first: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """One hash for each record, from several."""
    for other in others:
        first = np.asarray(hash_array(first * np.uint64(31) + other.astype(np.uint64)))
    return first


def of_rows(rows: pd.DataFrame) -> np.ndarray:
    """A hash of all that each row holds. Rows that are wholly alike get one each."""
    rows = rows.astype(dict.fromkeys(rows.columns[rows.dtypes == np.dtype(object)], str))  # they may hold lists
    contents = pd.util.hash_pandas_object(rows[sorted(rows.columns, key=str)], index=False, categorize=False)
    return mixed(contents.to_numpy(), contents.groupby(contents.to_numpy()).cumcount().to_numpy())


def checksum(records: Records, *also: str) -> str:
    """The same text for any records with the same years, vessels, catches and bounds, and values in `also`."""
    names = (
        "fishing_year",
        "vessel_id",
        "catch_kg",
        *also,
        *(name for name in (SIDE, BOUND) if name in records.columns),
    )
    total = sum(int(mixed(*(of_column(piece, name) for name in names)).sum()) for _, piece in records.chunks())
    return f"{total % 2**64:016x}"
