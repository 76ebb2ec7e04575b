"""python -m benchmarks.in_database FILE.duckdb: a delta-gamma fit to records that are too many to fetch.

The simulated records are made by SQL, so that no file of them need be written and loaded.
"""

import sys
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.fleets import FIXED
from warehouse.store.readers import BESIDE_A_FIT

FALL_A_YEAR = 0.03  # in the log of the size of a catch. The chance of a catch has no trend
# Each draw is a hash of the record's number, so every run has the same records. A sum of two exponentials is a gamma.
RECORDS = f"""
    create macro draw(i, k) as (hash(i, k) % 1000000007 + 0.5) / 1000000007;
    create table records as
    with tows as (
        select
            i,
            (1990 + floor(30 * draw(i, 1)))::integer as fishing_year,
            floor(200 * draw(i, 2))::integer as vessel,
            (1 + floor(12 * draw(i, 3)))::integer as month,
            floor(20 * draw(i, 4))::integer as area,
            ['HAK', 'HOK', 'LIN'][1 + floor(3 * draw(i, 5))::integer] as target_species,
            round(200 + 600 * draw(i, 6)) as bottom_depth_m,
            round(1 + 5 * draw(i, 7), 2) as duration_h
        from range($count) as numbers (i)
    )
    select
        i::text as event_id,
        fishing_year,
        'V' || vessel as vessel_id,
        month,
        area::text as stat_area,
        target_species,
        bottom_depth_m,
        duration_h,
        (draw(i, 8) < 1 / (1 + exp(-1 - 0.5 * sin(area) - 0.3 * cos(vessel))))::integer
        * -ln(draw(i, 9) * draw(i, 10)) / 2 * duration_h * exp(
            5 - {FALL_A_YEAR} * (fishing_year - 1990) + 0.4 * sin(vessel) + 0.2 * sin(month / 2) + 0.3 * cos(area)
            + 0.5 * (target_species = 'HAK')::integer - pow((bottom_depth_m - 500) / 300, 2)
        ) as catch_kg
    from tows
"""


def write_records(path: Path, count: int) -> None:
    """The file is kept from one run to the next."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").unlink(missing_ok=True)
        with duckdb.connect(path.with_suffix(".part")) as con:
            con.execute("set enable_progress_bar = false; " + RECORDS.replace("$count", str(count)))
        path.with_suffix(".part").replace(path)


def main(path: str) -> None:
    import ibis

    from cpue import standardise

    con = ibis.duckdb.connect(path, read_only=True, memory_limit=BESIDE_A_FIT)  # as `cpue fit` has it
    con.raw_sql("set enable_progress_bar = false")
    records = con.table("records")
    index = standardise(records, family="delta-gamma", terms=["vessel_id", *FIXED], in_engine=True).index
    truth = -FALL_A_YEAR * (index.fishing_year - index.fishing_year.mean())
    print(f"largest error,{np.abs(np.log(index.value) - truth).max():.2g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
