"""GeoJSON polygons as rows: one for each straight edge, so that SQL can tell which polygon holds a point."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from warehouse.errors import SourceError
from warehouse.sources.cells import Cells, batched
from warehouse.sources.encoding import text_file

EDGE = ["feature", "ring", "from_longitude", "from_latitude", "to_longitude", "to_latitude"]


def _rings(geometry: dict[str, Any]) -> list[Any]:
    match geometry["type"]:
        case "Polygon":
            return geometry["coordinates"]
        case "MultiPolygon":
            return [ring for polygon in geometry["coordinates"] for ring in polygon]
        case "GeometryCollection":
            return [ring for part in geometry["geometries"] for ring in _rings(part)]
    raise ValueError(f"it is a {geometry['type']}, not a polygon")


def _closed_and_unwrapped(ring: list[list[float]]) -> np.ndarray:
    """Longitudes run on past 180 where the ring crosses the date line."""
    points = np.array([point[:2] for point in [*ring, ring[0]]], dtype=float)
    if not ((np.abs(points[:, 1]) <= 90) & (np.abs(points[:, 0]) <= 360)).all():
        raise ValueError("its coordinates are not longitude and latitude in degrees; reproject it to EPSG:4326")
    unwrapped = np.unwrap(points[:, 0], period=360)
    circles_globe = np.ptp(unwrapped) == 0 or abs(unwrapped[-1] - unwrapped[0]) > 1
    if not circles_globe:
        points[:, 0] = unwrapped
    return points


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

    def rows() -> Iterator[tuple[int, list[str]]]:
        edge = 0
        for number, (feature, found) in enumerate(zip(features, properties, strict=True), 1):
            labels = ["" if found.get(name) is None else str(found[name]) for name in names]
            try:
                rings = [_closed_and_unwrapped(ring) for ring in _rings(feature["geometry"])]
            except (ValueError, KeyError, TypeError, IndexError) as error:
                cause = error if isinstance(error, ValueError) else "it has no usable geometry"
                raise SourceError(f"feature {number} cannot be used: {cause}.") from None
            for ring, points in enumerate(rings, 1):
                for start, end in pairwise(points.tolist()):
                    edge += 1
                    yield edge, [*labels, *map(repr, (number, ring, *start, *end))]

    return Cells([*names, *EDGE], 1, lambda: batched(rows(), len(names) + len(EDGE)))
