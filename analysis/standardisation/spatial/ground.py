"""The ground that a spatial index is summed over, and the mesh that covers it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from analysis.standardisation.design.times import PERIOD_COLUMNS
from analysis.standardisation.indices.reference import Cells
from analysis.standardisation.indices.totals import Summation
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.longitudes import LONGITUDES, on_fitted_scale
from analysis.standardisation.records.reading import read_rows
from analysis.standardisation.records.surroundings import Surroundings
from analysis.standardisation.settings import END_POSITION, POSITION
from analysis.standardisation.spatial.mesh import Mesh, distinct, mesh_around, spacing_for
from analysis.standardisation.spatial.projection import (
    EARTH_KM,
    KM_A_DEGREE,
    Projection,
    check_degrees,
    on_globe,
    rounded,
)
from analysis.standardisation.spatial.settings import Spatial
from analysis.standardisation.terms import YEAR, Factor
from warehouse.errors import EstimationError
from warehouse.findings import Columns, Finding, Technical, Years, caution, serious

FEWEST_VERTICES, MOST_CHOSEN_VERTICES, RECORDS_A_VERTEX = 100, 300, 8
STRAY_REACHES, NEAREST_STRAY_KM = 4, 200
MOST_EXTRAPOLATED, ROUNDING = 0.05, 1e-9
CLEARLY_COARSER = 1.5  # times the usual spacing
NEIGHBOURS = 8  # the cells around one in a regular grid


@dataclass(frozen=True)
class Squares:
    """Cells of latitude and longitude, square at the usual latitude of the records."""

    projection: Projection
    height: float  # degrees
    width: float
    is_on_mesh: Callable[[Records], np.ndarray]

    def of(self, records: Records) -> np.ndarray:
        """Each record's square, as its row plus i times its column."""
        latitude, longitude = (records.numbers(name) for name in POSITION)
        return np.floor(latitude / self.height) + 1j * np.floor(self.projection.unwrapped(longitude) / self.width)

    def centres(self, squares: np.ndarray) -> dict[str, np.ndarray]:
        return {"latitude": (squares.real + 0.5) * self.height, "longitude": (squares.imag + 0.5) * self.width}

    def km2(self, squares: np.ndarray) -> np.ndarray:
        return self.height * self.width * KM_A_DEGREE**2 * np.abs(np.cos(np.radians(self.centres(squares)["latitude"])))


def _usual(column: Category | np.ndarray, group: np.ndarray) -> Category | np.ndarray:
    """Each group's mean, or its commonest level."""
    if not isinstance(column, Category):
        return np.bincount(group, column) / np.bincount(group)
    counts = pd.Series(group * len(column.labels) + column.codes).value_counts().sort_index()
    pairs = counts.sort_values(ascending=False, kind="stable").index.to_numpy()
    first = np.unique(pairs // len(column.labels), return_index=True)[1]
    return Category(pairs[first] % len(column.labels), column.labels)


def _oversized_cells(points: np.ndarray, km2: np.ndarray) -> Iterator[Finding]:
    """A regular cell is smaller than the square of the distance to its eighth neighbour, unless it is a thin strip."""
    centres, centre_of = np.unique(points.round(3), axis=0, return_inverse=True)
    if len(centres) < 2:
        return
    distances = np.asarray(KDTree(centres).query(centres, min(NEIGHBOURS + 1, len(centres)))[0])
    sizes = np.bincount(centre_of, km2)
    if np.median(sizes / distances[:, -1] ** 2) > 2:
        apart, size = np.median(distances[:, 1]), np.median(sizes)
        yield caution(
            "oversized_cells",
            f"The grid's cells are about {rounded(apart, 2)} km apart, yet each has an ",
            Technical(f"area_km2 of about {size:,.0f}", f"area of about {size:,.0f} km²"),
            f", some {size / apart**2:,.0f} times what that spacing allows. The totals are too large by as much, "
            "though the relative index is not.",
            remedy="If the areas are in hectares or m², convert them with the source's `units`.",
        )


def _is_stray(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Several times further from the middle than 99% of the records reach. Those at 0, 0 have no say in that reach."""
    points, is_placed = on_globe(latitude, longitude), (latitude != 0) | (longitude != 0)
    if not is_placed.any():
        return np.zeros(len(points), bool)
    km = EARTH_KM * np.linalg.norm(points - np.median(points[is_placed], axis=0), axis=1)
    return np.asarray(km > max(STRAY_REACHES * np.quantile(km[is_placed], 0.99, method="lower"), NEAREST_STRAY_KM))


class Ground:
    """`factors` are those of the model's terms, with whether each is a category.

    Stray positions have no part in the projection, the mesh or the cells.
    """

    def __init__(self, records: Records, factors: dict[Factor, bool], spatial: Spatial, given: Surroundings) -> None:
        self._factors, self._given = factors, given
        latitude, longitude = (records.numbers(name) for name in POSITION)
        check_degrees(latitude, longitude, "the records")
        is_stray = _is_stray(latitude, longitude)
        self._records, self._strays = records[~is_stray] if is_stray.any() else records, records[is_stray]
        latitude, longitude = latitude[~is_stray], longitude[~is_stray]
        self.projection = Projection.about(latitude, longitude)
        self._points = self.projection.km(latitude, longitude)
        self._width = float(np.hypot(*np.ptp(self._points, axis=0)))
        if len(distinct(self._points[:: 1 + len(records) // 50_000].round(1))) < 3:
            raise EstimationError("The records are at fewer than three places, so no spatial field can be fitted.")
        self._covered = self._points if given.grid is None else np.vstack([self._points, self._grid_points(given.grid)])
        if given.mesh:
            vertices, triangles = given.mesh
            check_degrees(vertices.latitude.to_numpy(), vertices.longitude.to_numpy(), "the mesh's vertices")
            self.mesh = Mesh.of(
                self.projection.km(vertices.latitude.to_numpy(), vertices.longitude.to_numpy()), triangles
            )
            if outside := int(np.isnan(self.mesh.locate(self._covered).weights[:, 0]).sum()):
                raise EstimationError(
                    f"{outside:,} records or cells of the grid lie outside the mesh. Extend it, or leave `mesh` out."
                )
        elif spatial.spacing_km and spatial.spacing_km > self._width:
            raise EstimationError(
                f"spacing_km is {spatial.spacing_km:g}, and the records span only {rounded(self._width)} km. Lower it, "
                "or leave it out."
            )
        else:
            self.mesh = self.mesh_at(spatial.spacing_km or self.usual_spacing)

    @property
    def is_coarse(self) -> bool:
        """Whether the mesh that was asked for is much coarser than the records would allow."""
        return self.mesh.spacing > CLEARLY_COARSER * self.usual_spacing

    @property
    def has_few_triangles(self) -> bool:
        return self._width < 3 * self.mesh.spacing

    @cached_property
    def usual_spacing(self) -> float:
        wanted = int(np.clip(len(self._records) / RECORDS_A_VERTEX, FEWEST_VERTICES, MOST_CHOSEN_VERTICES))
        return spacing_for(self._covered, wanted)

    def is_on_mesh(self, records: Records) -> np.ndarray:
        if not len(self._strays):
            return np.ones(len(records), bool)
        return np.isfinite(self.mesh.locate(self.projection.of(records)).weights[:, 0])

    def mesh_at(self, spacing: float) -> Mesh:
        return mesh_around(self._covered, spacing)

    def _grid_points(self, grid: pd.DataFrame) -> np.ndarray:
        check_degrees(grid.latitude.to_numpy(), grid.longitude.to_numpy(), "the grid's cells")
        points, step = self.projection.km(grid.latitude.to_numpy(), grid.longitude.to_numpy()), self._width / 200
        distance = KDTree(distinct(np.round(self._points / step)) * step).query(points)[0]
        if (share := np.average(distance > self._width / 4, weights=grid.area_km2)) > 0.5:
            raise EstimationError(
                f"The grid lies outside the data: {share:.0%} of it is over {self._width / 4:,.0f} km from any record. "
                f"The records are about latitude {self.projection.latitude:.1f}, longitude "
                f"{self.projection.longitude:.1f}. Check the grid's signs and columns, or cut it to the ground fished."
            )
        return points

    def squares(self, side_km: float) -> Squares:
        usual = np.cos(np.radians(np.abs(self._records.numbers(POSITION[0])).mean()))
        height = side_km / KM_A_DEGREE
        return Squares(self.projection, height, height / max(usual, 0.05), self.is_on_mesh)

    def ever_fished(self, place_columns: Collection[str], level: str | None = None) -> Cells:
        """Each cell is taken at the mean position and depth of its records, which keeps it off the land.

        The cells are the same whatever mesh is asked for, so that two meshes can be compared. A cell that
        several levels of the column `level` fished is shared among them, as its records are.
        """
        squares = self.squares(self.usual_spacing / 2)
        group, found = pd.factorize(squares.of(self._records), sort=True)
        km2 = squares.km2(found)
        if level:
            levels, in_square = self._records.category(level), np.bincount(group)
            group, pairs = pd.factorize(group * len(levels.labels) + levels.codes, sort=True)
            km2 = (km2 / in_square)[pairs // len(levels.labels)] * np.bincount(group)
        names = {
            *POSITION,
            *filter(None, [level]),
            *(factor.column for factor in self._factors if factor.column in place_columns),
        }
        columns = {name: self._records.columns[name] for name in names}
        columns |= {name: self.projection.unwrapped(self._records.numbers(name)) for name in names & set(LONGITUDES)}
        return Cells(Records({name: _usual(column, group) for name, column in columns.items()}), km2)

    def cells(self, place_columns: Collection[str], level: str | None = None) -> Cells:
        """A grid that was given supplies every column that it has, whether or not that is among `place_columns`."""
        if self._given.grid is None:
            return self.ever_fished(place_columns, level)
        grid = self._given.grid
        if level and level not in grid:
            raise EstimationError(f"The grid has no column {level}, so it cannot be divided by that. Add one.")
        for latitude, longitude in (POSITION, END_POSITION):
            grid = grid.assign(**{latitude: grid.latitude, longitude: grid.longitude})
        wanted = {
            f: is_category for f, is_category in self._factors.items() if f.column in grid and f.column != YEAR.text
        }
        wanted = {f: is_category for f, is_category in wanted.items() if f.column not in PERIOD_COLUMNS}
        wanted |= {Factor(level): True} if level else {}
        records, is_usable = read_rows(grid, wanted | {Factor(name): False for name in POSITION})
        if not is_usable.all():
            lacking = sorted({f.column for f in wanted if f.logged or grid[f.column].isna().any()})
            raise EstimationError(
                f"{np.sum(~is_usable):,} cells of the grid have no usable {' or '.join(lacking)}, which the model's "
                "terms need. Fill those in, or leave the cells out."
            )
        return Cells(records, grid.area_km2.to_numpy(float))

    def findings(self, summation: Summation, place_columns: Collection[str]) -> Iterator[Finding]:
        """Stray records, and a grid whose cells are too large, lack a column or lie beyond the records."""
        if len(strays := self._strays[~self.is_on_mesh(self._strays)]):
            yield caution(
                "stray_records",
                f"{len(strays):,} record(s), of ",
                Years(strays.year.trimmed().labels.tolist()),
                ", lie far from all the others. They are fitted without the fields, and their ground is not summed.",
                remedy="Check their positions for zeros and wrong signs. If they are right, give a grid that covers "
                "them.",
            )
        if (grid := self._given.grid) is not None:
            yield from _oversized_cells(self._covered[len(self._points) :], grid.area_km2.to_numpy())
        cells, whole = summation.cells.records, summation.whole
        for name, is_category in {factor.column: own for factor, own in self._factors.items()}.items():
            if name in place_columns and name not in cells.columns:
                yield caution(
                    "grid_lacks_term",
                    "The grid has no ",
                    Columns([name]),
                    ", so every cell is taken at the same one, and the total leaves out what "
                    "that term says of where the fish are.",
                    remedy="Add the column to the grid, or leave the term out.",
                )
            elif name in cells.columns and not is_category:
                seen = self._records.numbers(name)
                values = on_fitted_scale(name, cells.numbers(name), seen.min(), seen.max())
                is_beyond = (values < seen.min() - ROUNDING) | (values > seen.max() + ROUNDING)
                of_total, of_ground = (whole.shares @ is_beyond).max(), whole.km2 @ is_beyond / whole.km2.sum()
                if of_total > MOST_EXTRAPOLATED or of_ground > 0.5:
                    yield serious(
                        "extrapolated",
                        f"{of_ground:.0%} of the grid has a ",
                        Columns([name]),
                        f" beyond the range of the records, and gives up to {of_total:.0%} of a year's total. The "
                        "model is extrapolated there.",
                        remedy="Check the column's sign and units, or cut the grid to the range that was fished.",
                    )

    def is_unfished(self, cells: Cells) -> np.ndarray:
        """For each year and cell, whether no record lies within one spacing of the mesh."""
        step, points = self.mesh.spacing / 10, self.projection.of(cells.records)
        trees = (KDTree(distinct(np.round(self._points[own] / step))) for own in self._records.year.groups())
        return np.array([np.isinf(tree.query(points / step, distance_upper_bound=10)[0]) for tree in trees])
