"""Where the fish are: density and residuals by square, the centre of gravity, and the area occupied."""

import numpy as np
import pandas as pd

from analysis.standardisation.indices.totals import Summation
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import POSITION
from analysis.standardisation.spatial.ground import Squares
from analysis.standardisation.spatial.projection import Projection


def distribution(summation: Summation, projection: Projection) -> dict[str, np.ndarray]:
    """Columns of results.area_index. The area occupied is the total over the density that the average fish is at."""
    whole, (latitude, longitude) = summation.whole, (summation.cells.records.numbers(name) for name in POSITION)
    # A mean taken through the globe would put a stock that rings the pole nearer to it than any fish.
    return {
        "latitude": whole.shares @ latitude,
        "longitude": whole.shares @ projection.unwrapped(longitude),
        "occupied_km2": whole.total / (whole.shares * whole.rates).sum(axis=1),
    }


def _support(records: Records, group: np.ndarray, size: int) -> dict[str, np.ndarray | None]:
    """For each group, its records, and the known vessels that caught anything."""
    vessels = records.vessels_in(group, size, records.catch > 0)
    return {"records": np.bincount(group, minlength=size), "vessels": vessels}


def _placed(squares: Squares, found: np.ndarray) -> dict[str, np.ndarray | float]:
    return {**squares.centres(found), "height_deg": squares.height, "width_deg": squares.width}


def density_map(summation: Summation, records: Records, squares: Squares) -> pd.DataFrame:
    """The rows of results.density_map: each square's expected catch rate in each year."""
    whole, (group, found) = summation.whole, pd.factorize(squares.of(summation.cells.records), sort=True)
    km2 = np.bincount(group, whole.km2)
    density = np.array([np.bincount(group, rates * whole.km2) / km2 for rates in whole.rates])
    square = pd.Index(found).get_indexer(pd.Index(squares.of(records)))
    inside, square = records[square >= 0], square[square >= 0]
    columns = {
        "fishing_year": np.repeat(whole.years, len(found)),
        **_placed(squares, np.tile(found, len(whole.years))),
        "density": density.ravel(),
        "relative_density": density.ravel() / (whole.total.mean() / km2.sum()),
        **_support(inside, inside.year.codes.astype(np.intp) * len(found) + square, density.size),
    }
    all_years = _support(inside, square, len(found))["vessels"]
    return pd.DataFrame(columns).assign(
        vessels_ever=None if all_years is None else np.tile(all_years, len(whole.years))
    )


def residual_map(records: Records, residuals: np.ndarray, squares: Squares) -> pd.DataFrame:
    """The rows of results.residual_map for one part: each square's mean residual over all years."""
    if not (is_mapped := squares.is_on_mesh(records)).all():
        records, residuals = records[is_mapped], residuals[is_mapped]
    group, found = pd.factorize(squares.of(records), sort=True)
    mean = np.bincount(group, residuals) / np.bincount(group)
    return pd.DataFrame({**_placed(squares, found), "residual": mean, **_support(records, group, len(found))})
