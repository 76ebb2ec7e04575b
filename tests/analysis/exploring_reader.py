"""The reader of reader.py, who also uses the maps by period and every fishery's mix of species."""

import numpy as np
import pandas as pd

from tests.analysis.reader import Reader


class ExploringReader(Reader):
    def _map(self, fishery, own):
        super()._map(fishery, own)
        published = pd.DataFrame(self._table(fishery, "map_by_period"))
        for (first, last), rows in published.groupby(["first_year", "last_year"]) if len(published) else ():
            records, height, width = (
                own[own.fishing_year.between(first, last)],
                *rows.iloc[0][["cell_deg", "cell_width_deg"]],
            )
            corner = [
                np.floor(records.start_latitude / height + 1e-9),
                np.floor(records.start_longitude / width + 1e-9),
            ]
            cells = {key: records.place.to_numpy()[at] for key, at in records.groupby(corner).indices.items()}
            for row in rows.to_dict("records"):
                key = round(row["latitude"] / height), round(row["longitude"] / width)
                self._shown("period", f"{fishery} {first} {key}", cells.pop(key), row, "catch_t")
            for key in [key for key in cells if not np.isnan(key).any()][:3]:
                self._secret("period", f"{fishery} {first} {key}", cells[key])

    def _steps(self, fishery, own, outside):
        super()._steps(fishery, own, outside)
        places = pd.concat([own, outside]).set_index("event_id").place
        (species,) = self.con.execute("select species from config.fishery where fishery = ?", [fishery]).fetchone()
        query = "select fishery, fishing_year, event_id, catch_kg from marts.species_mix where species = ? order by all"
        for other, caught in self.con.execute(query, [species]).df().groupby("fishery"):
            for row in (row for row in self._table(other, "species_by_year") if row["species"] == species):
                year = caught[caught.fishing_year == row["fishing_year"]]
                theirs = places.reindex(year.event_id).dropna().to_numpy(int)
                # A vessel's day, or a landed catch, is not a sum of these unknowns.
                if len(theirs) == len(year) and np.allclose(self.truth[theirs], year.catch_kg / 1000):
                    name = f"{species} in {other} {row['fishing_year']}"
                    self._shown("species", name, theirs, row, "catch_t")
                    ours = own.place[(own.fishing_year == row["fishing_year"]) & (own.catch_kg > 0)]
                    self._secret("species", f"{name} against {fishery}", np.setxor1d(ours, theirs))


def readers(con, tables, min_vessels):
    groups = con.execute(
        "select list(fishery order by fishery) from config.fishery group by species, resolution, catch_basis order by 1"
    )
    return [ExploringReader(con, tables, fisheries, min_vessels) for (fisheries,) in groups.fetchall()]
