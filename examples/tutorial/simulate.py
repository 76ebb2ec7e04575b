"""Writes two simulated logbooks: logbook.csv, with four mistakes for the tutorial to find, and next_year.csv."""

from pathlib import Path

import numpy as np
import pandas as pd

from warehouse.simulation.fleet import simulate_fleet

tows = simulate_fleet(tows=1440, years=8, vessels=9, areas=3, seed=4).tows
logbook = pd.DataFrame(
    {
        "Tow": tows.event_id,
        "Boat": tows.vessel_id,
        "Shot at": tows.start_time.dt.strftime("%d/%m/%Y %H:%M"),
        "Ground": tows.stat_area,
        "Minutes": (tows.duration_h * 60).round().astype(int),
        "Depth": tows.bottom_depth_m.astype(int),
        "Hake": tows.HAK.astype(int).astype(object),
    }
)
logbook.loc[99, "Depth"] = 5400
logbook.loc[199, "Hake"] = "torn net"
logbook.loc[299, "Shot at"] = None
logbook = pd.concat([logbook, logbook.loc[[399]]]).sort_index()
logbook.to_csv(Path(__file__).with_name("logbook.csv"), index=False, lineterminator="\n")

# The next year's extract: a new year, one vessel's weights corrected, tows that were reported late, and some withdrawn.
logbook = logbook.reset_index(drop=True)
rng, days = np.random.default_rng(5), pd.to_datetime(logbook["Shot at"], dayfirst=True)
caught = pd.to_numeric(logbook.Hake, errors="coerce")


def like(rows: pd.DataFrame, first_tow: int, days_later: int, abundance: float) -> pd.DataFrame:
    return rows.assign(
        Tow=range(first_tow, first_tow + len(rows)),
        Hake=(caught[rows.index] * abundance * rng.lognormal(0, 0.4, len(rows))).round().astype(int),
        **{"Shot at": (days[rows.index] + pd.Timedelta(days=days_later)).dt.strftime("%d/%m/%Y %H:%M")},
    )


last_year = logbook[days >= "1996-10-01"]
year_before = logbook[(days >= "1995-10-01") & (days < "1996-10-01")]
is_corrected = (logbook.Boat.astype(int) == 3036) & (days >= "1995-10-01")
update = logbook.assign(Hake=logbook.Hake.mask(is_corrected, (caught * 1.6).round().astype("Int64")))
late, new_year = like(last_year.tail(12), 1441, 9, 1.5), like(year_before, 1453, 731, 0.55)
update = pd.concat([update.drop(index=range(700, 704)), late, new_year])
update.to_csv(Path(__file__).with_name("next_year.csv"), index=False, lineterminator="\n")
