"""Every table that an earlier report saved is still saved, with the columns that it had."""

import json
from pathlib import Path

import pandas as pd
import pytest

# What the report saved for some of the demo's analyses: in release 0.2, and what was added before it had an appendix.
SAVED = json.loads(Path(__file__).with_name("released_tables.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("report", SAVED)
def test_each_file_is_still_written_with_its_columns_in_order(demo, report):
    for name, listed in SAVED[report].items():
        columns, written = listed.split(), pd.read_csv(demo / "output/tables" / name, nrows=0).columns
        assert [column for column in written if column in columns] == columns, name
