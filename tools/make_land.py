"""Writes analysis/maps/land.npz from Natural Earth: `python tools/make_land.py FOLDER`.

FOLDER holds ne_10m_land.shp and ne_10m_lakes.shp, from Natural Earth's 1:10 million physical vectors. They are in the
public domain (naturalearthdata.com/about/terms-of-use), and are by Tom Patterson, Nathaniel Vaughn Kelso and others.
The present file was made from the copies in conda-forge's cartopy_offlinedata 0.25.0.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from analysis.maps.base import FILE, STEPS_A_DEGREE


def _rings(shapefile: Path) -> Iterator[shapely.LinearRing]:
    """After ESRI (1998), Shapefile Technical Description, Table 8."""
    data, place = shapefile.read_bytes(), 100
    while place < len(data):
        (words,) = struct.unpack_from(">i", data, place + 4)
        record, place = data[place + 8 : place + 8 + 2 * words], place + 8 + 2 * words
        if struct.unpack_from("<i", record) == (5,):  # a polygon
            parts, points = struct.unpack_from("<2i", record, 36)
            starts = np.frombuffer(record, "<i4", parts, 44)
            corners = np.frombuffer(record, "<f8", 2 * points, 44 + 4 * parts).reshape(-1, 2)
            yield from map(shapely.LinearRing, np.split(corners.round(5), starts[1:]))


def _covered(shapefile: Path) -> shapely.Geometry:
    """A shapefile's outlines run clockwise, and its holes anticlockwise."""
    shapes = [(ring.is_ccw, shapely.make_valid(shapely.Polygon(ring))) for ring in _rings(shapefile)]
    holes = shapely.STRtree([shape for is_hole, shape in shapes if is_hole])
    outlines = [shape for is_hole, shape in shapes if not is_hole]
    return shapely.union_all(
        [shape - shapely.union_all(holes.geometries[holes.query(shape, "contains")]) for shape in outlines]
    )


def _polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon) and not part.is_empty]


def _mended(land: shapely.Geometry) -> list[shapely.Polygon]:
    """Land that the date line cuts is joined, so that no coast is drawn along the cut. Null Island is left out."""
    parts = [part for part in _polygons(land) if not part.intersects(shapely.Point(0, 0))]
    moved = [translate(part, 360) if part.bounds[0] <= -180 and part.bounds[2] < 0 else part for part in parts]
    return _polygons(shapely.union_all(moved))


def _level(land: list[shapely.Polygon], steps: int) -> dict[str, np.ndarray]:
    """Each corner is stored as whole steps from the one before, which compress well."""
    rings = []
    for polygon in map(orient, land):
        for number, ring in enumerate([polygon.exterior, *polygon.interiors]):
            corners = np.round(shapely.get_coordinates(ring.simplify(1 / steps, preserve_topology=False)) * steps)
            corners = corners[1:][np.diff(corners, axis=0).any(axis=1)]
            if len(corners) >= 3:
                rings.append(corners)
            elif number == 0:
                break  # its lakes are too small as well
    moves = np.diff(np.concatenate(rings), axis=0, prepend=0).astype("<i4")
    return {f"moves_{steps}": np.asfortranarray(moves), f"sizes_{steps}": np.array(list(map(len, rings)), "<i4")}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    land = _mended(_covered(folder / "ne_10m_land.shp") - _covered(folder / "ne_10m_lakes.shp"))
    np.savez_compressed(FILE, **{name: each for steps in STEPS_A_DEGREE for name, each in _level(land, steps).items()})
