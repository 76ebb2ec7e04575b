"""GeoJSON polygons as rows: one for each straight edge, so that SQL can tell which polygon holds a point."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import Cells, batched
from warehouse.load.formats.text_file import text_file

EDGE = ["feature", "ring", "hole_number", "from_longitude", "from_latitude", "to_longitude", "to_latitude"]


def _polygons(geometry: dict[str, Any]) -> list[Any]:
    match geometry["type"]:
        case "Polygon":
            return [geometry["coordinates"]]
        case "MultiPolygon":
            return geometry["coordinates"]
        case "GeometryCollection":
            return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    raise ValueError(f"it is a {geometry['type']}, not a polygon")


def _closed(ring: list[list[float]]) -> np.ndarray:
    points = np.array([point[:2] for point in [*ring, ring[0]]], dtype=float)
    if not ((np.abs(points[:, 1]) <= 90) & (np.abs(points[:, 0]) <= 360)).all():
        raise ValueError("its coordinates are not longitude and latitude in degrees; reproject it to EPSG:4326")
    return points


def _has_long_edge(ring: np.ndarray) -> bool:
    """More than half way round the world, but not the whole way."""
    widths = np.abs(np.diff(ring[:, 0]))
    return bool(((widths > 180) & (widths < 360)).any())


def _unwrapped(ring: np.ndarray) -> np.ndarray:
    """With longitudes that run on where they had jumped by a turn."""
    return np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])


def _jumps_the_seam(outline: np.ndarray) -> bool:
    """Edges are straight lines in degrees (RFC 7946, section 3.1.1), but some files step from 179 to -179 regardless.

    Such an outline is narrow once unwrapped. If it is a box, it could still be a band round the rest of the world,
    and then the RFC's rule that outlines run anticlockwise decides.
    """
    x, y = _unwrapped(outline).T
    is_anticlockwise = np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) > 0
    is_box = len(np.unique(outline, axis=0)) <= 4
    return bool(np.ptp(x) < 90 and (is_anticlockwise or not is_box))


def _rings(geometry: dict[str, Any] | None, number: int, notes: list[Finding]) -> Iterator[tuple[int, np.ndarray]]:
    """Each outline, numbered 0, and then its holes, from 1."""
    for polygon in _polygons(geometry) if geometry is not None else ():
        rings = [_closed(ring) for ring in polygon]
        if rings and _has_long_edge(rings[0]):
            if _jumps_the_seam(rings[0]):
                rings = [_unwrapped(ring) for ring in rings]
                text = f"feature {number} steps across the date line, and was read as a small area there."
                notes.append(caution("polygon_across_date_line", text))
            else:
                text = f"feature {number} has an edge over 180° long, which was taken as straight, the long way round."
                remedy = "If it is meant to cross the date line, split it there, or give its longitudes from 0 to 360."
                notes.append(caution("polygon_across_date_line", text, remedy=remedy))
        yield from enumerate(rings)


def read_geojson(path: Path, encoding: str | None) -> Cells:
    """The features' properties are columns, and an edge's number stands in for its line."""
    with text_file(path, encoding).open() as file:
        try:
            document = json.load(file)
            features = document["features"] if document["type"] == "FeatureCollection" else [document]
            properties = [dict(feature.get("properties") or {}) for feature in features]
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise SourceError(f"this is not GeoJSON ({error}).") from None
    names = list(dict.fromkeys(name for found in properties for name in found if name not in EDGE))

    notes: list[Finding] = []
    outlines = []
    for number, feature in enumerate(features, 1):
        try:
            outlines.append(list(_rings(feature["geometry"], number, notes)))
        except (ValueError, KeyError, TypeError, IndexError) as error:
            cause = error if isinstance(error, ValueError) else "it has no usable geometry"
            raise SourceError(f"feature {number} cannot be used: {cause}.") from None
    if empty := [number for number, rings in enumerate(outlines, 1) if not rings]:
        notes.append(caution("no_geometry", f"these features have no geometry, so hold no event: {listing(empty)}."))

    def rows() -> Iterator[tuple[int, list[str]]]:
        edge = 0
        for number, (rings, found) in enumerate(zip(outlines, properties, strict=True), 1):
            labels = ["" if found.get(name) is None else str(found[name]) for name in names]
            for ring, (hole, points) in enumerate(rings, 1):
                for start, end in pairwise(points.tolist()):
                    edge += 1
                    yield edge, [*labels, *map(repr, (number, ring, hole, *start, *end))]

    return Cells([*names, *EDGE], 1, lambda: batched(rows(), len(names) + len(EDGE)), notes=notes)
