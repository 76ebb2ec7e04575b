"""Someone who tries to work out withheld catches from a report's CSV files.

This reader is told everything about each record but its catch. Each published figure is then a bound on a sum of
records, and every relation among the figures follows from that. Linear programming gives the range left to a secret.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, vstack

from analysis.report.files import file_stem


@dataclass
class Secret:
    kind: str
    name: str
    records: np.ndarray


class Reader:
    """For the fisheries of one species and one basis of catch, whose records may overlap."""

    def __init__(self, con, tables, fisheries, min_vessels):
        self.con, self.tables, self.min_vessels = con, tables, min_vessels
        rows = con.execute("from marts.fishery_effort where list_contains(?, fishery) order by all", [fisheries]).df()
        # Events that the filters removed are in the table of steps, so are among the unknowns.
        outside = pd.concat([self._outside(fishery) for fishery in fisheries])
        ids = pd.Index(pd.concat([rows.event_id, outside.event_id]).unique())
        rows["place"], outside["place"] = ids.get_indexer(rows.event_id), ids.get_indexer(outside.event_id)
        events = pd.concat([rows, outside]).drop_duplicates("place").fillna({"fishing_year": 0})
        self.truth, self.years = events.catch_kg.fillna(0).to_numpy() / 1000, events.fishing_year.to_numpy()
        self.vessels = events.vessel_id.factorize()[0]
        self.relations, self.secrets = [], []
        for fishery, own in rows.groupby("fishery"):
            self._years(fishery, own)
            self._cells(fishery, own)
            self._map(fishery, own)
            self._steps(fishery, own, outside[outside.fishery == fishery])
            self._thresholds(fishery, own[own.vessel_id.notna()])
            for year, rest in rows[~rows.place.isin(own.place)].drop_duplicates("place").groupby("fishing_year"):
                self._secret("between fisheries", f"{fishery} {year}", rest.place)
        self.matrix = vstack([row for row, _, _ in self.relations]).tocsc()
        self.low, self.high = (np.array([relation[side] for relation in self.relations]) for side in (1, 2))

    def _outside(self, fishery):
        """A fishery's groomed events that are not its records, each with the position of any `where` that it failed."""
        return self.con.execute(
            """
            select fishery, event_id, vessel_id, fishing_year, catch_kg, _failed_at
            from intermediate.int_reported_event
            left join (select fishery, record_id, _failed_at from intermediate.int_where_record)
                using (fishery, record_id)
            anti join marts.fishery_effort using (fishery, event_id)
            where fishery = ? and _resolution = 'event' order by event_id
            """,
            [fishery],
        ).df()

    def _steps(self, fishery, own, outside):
        """The steps from grooming on, but for those between two of the built-in filters. Each is known by its size."""
        published = self._table(fishery, "filters")
        query = "select count(*) from config.fishery_expression where fishery = ? and setting = 'where'"
        (filters,) = self.con.execute(query, [fishery]).fetchone()
        left = [outside, *(outside[outside._failed_at.fillna(0) > position] for position in range(filters + 1))]
        places = [np.r_[own.place, rest.place] for rest in left] + [own.place[own.is_core].to_numpy()]
        by_size = {len(rows): rows for rows in places}
        for row in published[1:]:
            if row["records"] in by_size and own.events.max() == 1:
                self._shown("step", f"{fishery} {row['filter']}", by_size[row["records"]], row, "catch_t")
        for before, after in pairwise(places):
            self._secret("step", f"{fishery} after {len(before)} records", np.setdiff1d(before, after))

    def _table(self, fishery, name):
        path = self.tables / f"{file_stem(f'fishery_{fishery}')}_{name}.csv"
        return pd.read_csv(path, dtype={"level": str}).to_dict("records") if path.exists() else []

    def _sum(self, places):
        return csr_array((np.ones(len(places)), np.sort(places), [0, len(places)]), (1, len(self.truth)))

    def _secret(self, kind, name, places):
        if len(places) and len(set(self.vessels[places]) - {-1}) < self.min_vessels:
            self.secrets.append(Secret(kind, name, np.asarray(places)))

    def _shown(self, kind, name, places, published, column):
        self._secret(kind, name, places)
        if pd.notna(published[column]) and len(places):
            half = published.get(f"{column}_rounded_to", 0) / 2
            self.relations.append((self._sum(places), published[column] - half, published[column] + half))

    def _years(self, fishery, own):
        for row in self._table(fishery, "summary"):
            year, name = own[own.fishing_year == row["fishing_year"]], f"{fishery} {row['fishing_year']}"
            self._shown("year", name, year.place, row, "catch_t")
            self._shown("core", name, year.place[year.is_core], row, "core_catch_t")
            self._secret("outside the core", name, year.place[~year.is_core])

    def _cells(self, fishery, own):
        published = self._table(fishery, "catch_by_year")
        places = own.place.to_numpy()
        for dimension in {row["dimension"] for row in published}:
            levels = own[dimension].astype("string").fillna("")
            cells = own.groupby([own.fishing_year, levels]).indices
            for row in (row for row in published if row["dimension"] == dimension):
                key = row["fishing_year"], row["level"] if pd.notna(row["level"]) else ""
                self._shown("cell", f"{fishery} {dimension} {key}", places[cells[key]], row, "catch_t")

    def _map(self, fishery, own):
        if published := self._table(fishery, "map"):
            size = published[0]["cell_deg"]
            corner = [np.floor(own[f"start_{axis}"] / size + 1e-9) for axis in ("latitude", "longitude")]
            cells = {key: own.place.to_numpy()[at] for key, at in own.groupby(corner).indices.items()}
            for row in published:
                key = round(row["latitude"] / size), round(row["longitude"] / size)
                self._shown("map", f"{fishery} {key}", cells.pop(key), row, "catch_t")
            for key in [key for key in cells if not np.isnan(key).any()][:5]:
                self._secret("map", f"{fishery} {key}", cells[key])

    def _thresholds(self, fishery, known):
        query = "from {} where fishery = ?"
        standing = self.con.execute(query.format("intermediate.int_vessel_standing"), [fishery]).df()
        years = self.con.execute(query.format("marts.vessel_year"), [fishery]).df()
        fleets = {}
        for row in self._table(fishery, "core_thresholds"):
            if row["rule"] == "trips":
                counts = years[years.trips >= row["min_trips"]].vessel_id.value_counts()
                fleet = counts.index[counts >= row["min_years"]]
            else:
                is_ahead = standing.catch_share_ahead < row["catch_share"]
                fleet = standing.vessel_id[is_ahead & (standing.consecutive_years >= row["consecutive_years"])]
            assert len(fleet) == row["vessels"]
            fleets[frozenset(fleet)] = row
        whole = self._sum(known.place)
        for fleet, row in fleets.items():
            kept = self._sum(known.place[known.vessel_id.isin(fleet)])
            half = row.get("catch_share_kept_rounded_to", 0) / 2
            self.relations.append((kept - (row["catch_share_kept"] - half) * whole, 0, np.inf))
            self.relations.append((kept - (row["catch_share_kept"] + half) * whole, -np.inf, 0))
        for vessel in sorted({min(a - b) for a in fleets for b in fleets if b < a and len(a - b) == 1}):
            self._secret("vessel", f"{fishery} {vessel}", known.place[known.vessel_id == vessel])

    def is_truthful(self):
        """Whether the true catches are within what was published."""
        sums = self.matrix @ self.truth
        return bool(((sums >= self.low - 1e-6) & (sums <= self.high + 1e-6)).all())

    def is_pinned(self, secret, margin):
        """Whether the secret's range is narrower than this share of it.

        Telling the reader other records' catches can only narrow the range, and is quicker, so that is tried first.
        """
        others = np.flatnonzero(np.isin(self.years, self.years[secret.records]))
        others = np.random.default_rng(0).permutation(others)
        needed = max(margin * self.truth[secret.records].sum(), 0.001)
        counts = (30 + len(secret.records) // 2, 600 + len(secret.records), None)
        return not any(self._has_room(secret, others[:count], needed) for count in counts)

    def _has_room(self, secret, others, needed):
        free = np.union1d(secret.records, others)
        matrix = self.matrix[:, free]
        rows = np.unique(matrix.indices)
        sums, wanted = (self.matrix @ self.truth)[rows], np.isin(free, secret.records).astype(float)
        # Clipping takes up the last digit's error in an exact figure.
        down, up = (self.low[rows] - sums).clip(max=0), (self.high[rows] - sums).clip(min=0)
        changes = LinearConstraint(matrix[rows], down, up)
        bounds, width = Bounds(-self.truth[free], 1e6), 0.0
        for direction in (1, -1):
            found = milp(direction * wanted, constraints=changes, bounds=bounds, options={"presolve": False})
            assert found.success, found.message
            width -= found.fun
            if width >= needed:
                return True
        return False


def readers(con, tables, min_vessels):
    groups = con.execute(
        "select list(fishery order by fishery) from config.fishery group by species, resolution, catch_basis order by 1"
    )
    return [Reader(con, tables, fisheries, min_vessels) for (fisheries,) in groups.fetchall()]
