"""Simulated stratified trawl surveys of the same stocks that the simulated fleet fishes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

UNFISHED_T = {"HAK": 40_000, "HOK": 300_000, "LIN": 60_000}
OTHER_SPECIES = ("GSH", "JAV", "LDO", "SPD", "SPE", "SWA")
STRATA_KM2 = {"0010": 9000, "0020": 14000, "002A": 6000, "0030": 18000, "0040": 11000, "0050": 15000}
STATIONS_A_STRATUM = 12


@dataclass(frozen=True)
class Survey:
    """In the layout of NIWA's trawl database."""

    station: pd.DataFrame
    catch: pd.DataFrame
    stratum: pd.DataFrame


def simulate_survey(abundance: pd.DataFrame, month: int, q: float, odd_year: int | None, seed: int) -> Survey:
    """In `odd_year` the gear catches every species only half as well."""
    rng = np.random.default_rng(seed)
    biomass = abundance * pd.Series(UNFISHED_T)
    for species in OTHER_SPECIES:
        biomass[species] = rng.uniform(5e3, 3e4) * np.exp(np.cumsum(rng.normal(0, 0.05, len(biomass))))
    design = pd.MultiIndex.from_product([abundance.index, STRATA_KM2, range(STATIONS_A_STRATUM)])
    year, stratum, n = design.get_level_values(0), design.get_level_values(1), len(design)
    number = np.arange(n) % (len(STRATA_KM2) * STATIONS_A_STRATUM) + 1
    station = pd.DataFrame(
        {
            "trip_code": [f"sim{y % 100:02d}{month:02d}" for y in year],
            "station_no": number,
            "stratum": stratum,
            "distance": rng.normal(3, 0.15, n).round(2),
            "dist_doors": rng.normal(118, 5, n).round(1),
            "gear_perf": rng.choice([1, 2, 3], n, p=[0.85, 0.12, 0.03]),
            "date_s": [f"{y}-{month:02d}-{1 + i // 3:02d}" for y, i in zip(year, number, strict=True)],
        }
    )
    swept_km2 = (station.distance * 1.852 * station.dist_doors / 1000).to_numpy()
    efficiency = q * np.where(year == odd_year, 0.5, 1) * np.where(station.gear_perf > 2, 0.2, 1)
    areas, catches = pd.Series(STRATA_KM2), []
    for species in biomass.columns:
        per_km2 = pd.Series(rng.dirichlet(areas / 2000), areas.index) / areas
        availability = pd.Series(rng.lognormal(0, 0.1, len(biomass)), biomass.index)
        available_kg = 1000 * (biomass[species] * availability)[year].to_numpy()
        mean_kg = available_kg * per_km2[stratum].to_numpy() * swept_km2 * efficiency
        weight = rng.gamma(1.5 * rng.poisson(2.5, n), mean_kg / 3.75).round(1)
        catches.append(station[["trip_code", "station_no"]].assign(species=species, weight=weight)[weight > 0])
    return Survey(station, pd.concat(catches), areas.rename_axis("stratum").reset_index(name="area_km2"))
