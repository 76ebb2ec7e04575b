"""The part of the world that a map shows, the labels of its edges, and outlines cut to it."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

MARGIN = 0.08  # of the longer side, so that a nearby coast is seen
FLATTEST, TALLEST = 0.3, 1.5  # of a map's height to its width


def longitude_label(degrees: float, _: object = None) -> str:
    east = round((degrees + 180) % 360 - 180, 6)
    return f"{abs(east):g}°{'' if abs(east) in (0, 180) else 'E' if east > 0 else 'W'}"


def latitude_label(degrees: float, _: object = None) -> str:
    north = round(degrees, 6)
    return f"{abs(north):g}°{'N' if north > 0 else 'S' if north < 0 else ''}"


def together(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes moved by whole turns, so that the map's edge falls in the widest gap between them."""
    around = np.unique(longitudes % 360)
    west = around[np.diff(around, prepend=around[-1] - 360).argmax()]
    return longitudes % 360 + 360 * (longitudes % 360 < west)


@dataclass(frozen=True)
class View:
    """The bounds of a map, in degrees. Longitudes run on across the date line."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, corners: np.ndarray) -> "View":
        """A view with a margin around some points. The last axis of `corners` is longitude and latitude."""
        points = corners.reshape(-1, 2)
        (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
        stretch = cls(west, east, south, north).stretch
        width, height = east - west, (north - south) * stretch
        margin = 2 * MARGIN * max(width, height)
        width, height = min(width + margin, max(width, 360)), height + margin
        width, height = max(width, height / TALLEST), max(height, width * FLATTEST) / stretch
        x, y = (west + east) / 2, (south + north) / 2
        return cls(x - width / 2, x + width / 2, max(y - height / 2, -90), min(y + height / 2, 90))

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, in the middle of the view."""
        return 1 / max(float(np.cos(np.radians((self.south + self.north) / 2))), 0.1)

    @property
    def shape(self) -> float:
        """The map's height over its width, on paper."""
        return self.stretch * self.height / self.width

    def padded(self) -> "View":
        """A slightly larger view, so that the edges which cutting makes are out of sight."""
        x, y = self.width / 50, self.height / 50
        return View(self.west - x, self.east + x, self.south - y, self.north + y)

    def is_on_edge(self, points: np.ndarray) -> np.ndarray:
        return np.isin(points[:, 0], (self.west, self.east)) | np.isin(points[:, 1], (self.south, self.north))

    def cut(self, points: np.ndarray, sizes: np.ndarray) -> list[tuple[int, np.ndarray]]:
        """What is in view of each ring, with that ring's number. `points` holds rings of these sizes, end to end."""
        starts = np.cumsum(sizes) - sizes
        (west, south), (east, north) = np.minimum.reduceat(points, starts).T, np.maximum.reduceat(points, starts).T
        box = Bbox.from_extents(self.west, self.south, self.east, self.north)
        pieces = []
        for turn in range(ceil((self.west - east.max()) / 360), floor((self.east - west.min()) / 360) + 1):
            shift = 360 * turn
            is_near = (
                (west + shift < self.east) & (east + shift > self.west) & (south < self.north) & (north > self.south)
            )
            for number in np.flatnonzero(is_near):
                ring = points[starts[number] : starts[number] + sizes[number]] + np.array([shift, 0])
                if len(closed := np.asarray(as_path([ring]).clip_to_bbox(box).vertices)):
                    pieces.append((int(number), closed[:-1]))
        return pieces


def as_path(rings: list[np.ndarray]) -> Path:
    return Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
