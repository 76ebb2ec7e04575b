"""The project's area polygons, and where their names fit on a map."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from analysis.maps.view import View, as_path
from warehouse.console import printable

if TYPE_CHECKING:  # drawing a map needs no Ibis
    from analysis.stored import Reader, Row

NAME_POINTS = 7
LONGEST_NAME = 24
TRIED_ACROSS = 15  # places for a name, along each side of its area
AROUND_NAME = np.array([(x, y) for x in (-1, -0.5, 0, 0.5, 1) for y in (-1, 1)])

Ring = tuple[str, list[list[float]]]  # an area's name, and the corners of an outline or a hole


def _outlines(subarea: "Row", polygons: list[Ring]) -> Iterator[Ring]:
    """A subarea's box, and the polygons that are named for it or for its statistical areas."""
    name, west, south, north = (subarea[key] for key in ("subarea", "west", "south", "north"))
    if west is not None:
        east = west + subarea["width"]
        yield name, [[west, south], [east, south], [east, north], [west, north]]
    members = {*(subarea.get("polygons") or ()), *(subarea["stat_areas"] or ())}
    yield from ((name, corners) for own, corners in polygons if own.upper().lstrip("0") in members)


@dataclass(frozen=True)
class Areas:
    """Outlines and holes end to end, each with its area's name and its number of corners."""

    names: tuple[str, ...] = ()
    sizes: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    points: np.ndarray = field(default_factory=lambda: np.zeros((0, 2)))
    subareas: "Areas | None" = None  # those of cpue.toml that have an outline

    @classmethod
    def of(cls, rings: list[Ring]) -> "Areas":
        if not rings:
            return cls()
        names, corners = zip(*rings, strict=True)
        return cls(names, np.array([len(ring) for ring in corners]), np.concatenate(corners))

    @classmethod
    def read(cls, reader: "Reader") -> "Areas":
        """The polygons that the project has loaded, in order of name, and its subareas."""
        keys, corner = ["name", "file_id", "feature", "ring"], ["from_longitude", "from_latitude"]
        edges = reader.frame(reader.table("raw.area").select(*keys, *corner, "source_line").order_by("source_line"))
        points, rings = edges[corner].to_numpy(), edges.groupby(keys, dropna=False).indices.values()
        polygons = sorted((edges.name.iloc[ring[0]], points[ring].tolist()) for ring in rings)
        outlines = [ring for subarea in reader.rows("config.subarea") for ring in _outlines(subarea, polygons)]
        return replace(cls.of(polygons), subareas=cls.of(outlines) if outlines else None)

    def within(self, view: View) -> dict[str, list[np.ndarray]]:
        """Each area's rings, cut to the view."""
        found: dict[str, list[np.ndarray]] = {}
        for number, ring in view.cut(self.points, self.sizes) if self.names else ():
            found.setdefault(self.names[number], []).append(ring)
        return found


def boundary(rings: list[np.ndarray]) -> np.ndarray:
    """One area's edges, as pairs of points. Two pieces that meet, as at the date line, have no edge between them."""
    edges = np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
    if len(rings) == 1:
        return edges
    ends = np.sort(edges.round(6) @ np.array([1, 1j]), axis=1)
    _, which, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    return edges[counts[which.ravel()] == 1]


def _thinned(ring: np.ndarray, step: np.ndarray) -> np.ndarray:
    """A ring without the corners that are in the same small square as the one before."""
    squares = np.round(ring / step)
    return ring[np.append(True, (squares[1:] != squares[:-1]).any(axis=1))]


def _is_inside(points: np.ndarray, rings: list[np.ndarray]) -> np.ndarray:
    return np.sum([as_path([ring]).contains_points(points) for ring in rings], axis=0) % 2 == 1


def _is_near(places: np.ndarray, others: np.ndarray, reach: np.ndarray) -> np.ndarray:
    return np.asarray((np.abs(places[:, None] - others) < reach).all(axis=2).any(axis=1))


def short_name(name: str) -> str:
    """An area's name as a map writes it."""
    text = printable(name).replace("\n", " ")
    return text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…"


def placed_names(
    areas: dict[str, list[np.ndarray]], view: View, inches: float, cells: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """Each name that fits in its area, clear of other names: near the middle, and off the data if it can be.

    `cells` holds the corners of the data's cells, which are all of one size.
    """
    a_point = view.width / inches / 72 * np.array([1, 1 / view.stretch])  # in degrees
    centres, half_cell = np.unique(cells.mean(axis=1), axis=0), np.ptp(cells[0], axis=0) / 2
    taken, reaches = np.zeros((0, 2)), np.zeros((0, 2))
    for name, rings in areas.items():
        text = short_name(name)
        reach = a_point * NAME_POINTS * (0.33 * len(text) + 0.2, 0.7)  # half its width and height
        corners = np.concatenate(rings)
        low = np.maximum(corners.min(axis=0), (view.west, view.south)) + 1.2 * reach
        high = np.minimum(corners.max(axis=0), (view.east, view.north)) - 1.2 * reach
        if (low > high).any():
            continue
        places = np.stack(np.meshgrid(*np.linspace(low, high, TRIED_ACROSS).T), axis=-1).reshape(-1, 2)
        outlines = places[:, None] + reach * AROUND_NAME
        rough = [_thinned(ring, a_point) for ring in rings]
        fits = _is_inside(outlines.reshape(-1, 2), rough).reshape(len(places), -1).all(axis=1)
        places = places[fits & ~_is_near(places, taken, reach + reaches)]
        if len(places):
            clearance = 1.2 * reach + half_cell
            nearby = centres[((centres > low - clearance) & (centres < high + clearance)).all(axis=1)]
            from_middle = np.hypot(*((places - places.mean(axis=0)) / a_point).T)
            place = places[np.lexsort([from_middle, _is_near(places, nearby, clearance)])[0]]
            taken, reaches = np.vstack([taken, place]), np.vstack([reaches, reach])
            yield text, place
