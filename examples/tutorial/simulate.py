"""Writes logbook.csv: a simulated logbook in a layout of its own, with four mistakes for the tutorial to find."""

from pathlib import Path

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
