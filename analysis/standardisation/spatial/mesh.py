"""A mesh of triangles. A field has a value at each vertex, and is flat within each triangle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.spatial import Delaunay

from analysis.standardisation.pickling import PickledWithoutCaches
from warehouse.errors import EstimationError

MOST_VERTICES = 2000
LATTICE = np.array([[1, 0], [0.5, np.sqrt(0.75)]])  # the sides of an equilateral triangle
RIM = 3  # spacings by which the mesh reaches beyond the data, since a field's variance is too great at its edge
BUCKETS_A_TRIANGLE = 20


@dataclass(frozen=True)
class Places:
    """For each point, the three vertices around it and their weights. Outside the mesh the weights are NaN."""

    vertices: np.ndarray
    weights: np.ndarray

    def __getitem__(self, rows: slice | np.ndarray) -> "Places":
        return Places(self.vertices[rows], self.weights[rows])

    def matrix(self, size: int) -> csr_array:
        """The matrix that takes a field's values at the `size` vertices to its values at the points."""
        starts = np.arange(len(self.vertices) + 1, dtype=np.int32) * 3
        return csr_array((self.weights.ravel(), self.vertices.ravel(), starts), (len(self.vertices), size))


def _turns(corners: np.ndarray) -> np.ndarray:
    """Twice each triangle's area, negative if its corners run clockwise."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _areas(corners: np.ndarray) -> np.ndarray:
    return np.abs(_turns(corners)) / 2


def _overlaps(vertices: np.ndarray, triangles: np.ndarray) -> int:
    """The number of sides along which triangles overlap.

    Neighbours that both run anticlockwise go opposite ways along the side that they share.
    """
    turned = np.where(_turns(vertices[triangles])[:, None] > 0, triangles, triangles[:, ::-1])
    return turned.size - len(np.unique(turned * len(vertices) + np.roll(turned, 1, axis=1)))


def _sides(corners: np.ndarray) -> np.ndarray:
    """The side opposite each corner."""
    return np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1)


@dataclass(frozen=True, eq=False)
class Mesh(PickledWithoutCaches):
    """Triangles that cover the ground, on a plane in kilometres."""

    vertices: np.ndarray  # km east and north
    triangles: np.ndarray
    spacing: float

    @classmethod
    def of(cls, vertices: np.ndarray, triangles: np.ndarray, spacing: float | None = None) -> "Mesh":
        """A mesh without flat triangles or unused vertices. Its spacing is the median side, unless it is given."""
        areas = _areas(vertices[triangles])
        used, triangles = np.unique(triangles[areas > 1e-9 * areas.max()], return_inverse=True)
        if not len(used):
            raise EstimationError("Every triangle of the mesh is flat. Each needs three vertices that are not in line.")
        if len(used) > MOST_VERTICES:
            raise EstimationError(
                f"The mesh has {len(used):,} vertices, and the limit is {MOST_VERTICES:,}. Use a coarser one."
            )
        vertices, triangles = vertices[used], triangles.reshape(-1, 3).astype(np.int32)
        if overlaps := _overlaps(vertices, triangles):
            raise EstimationError(
                f"The mesh's triangles overlap along {overlaps:,} of their sides. Check that each is listed once, and "
                "that the vertices are in the order that the triangles count them."
            )
        return cls(
            vertices, triangles, spacing or float(np.median(np.linalg.norm(_sides(vertices[triangles]), axis=2)))
        )

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def width(self) -> float:
        """The diagonal of the box around the mesh, in km."""
        return float(np.hypot(*np.ptp(self.vertices, axis=0)))

    @cached_property
    def elements(self) -> tuple[csr_array, csr_array, csr_array]:
        """The lumped mass C, the stiffness G, and G C⁻¹ G (Lindgren et al. 2011)."""
        corners = self.vertices[self.triangles]
        areas, sides = _areas(corners), _sides(corners)
        mass = np.bincount(self.triangles.ravel(), np.repeat(areas / 3, 3))
        within = sides @ sides.transpose(0, 2, 1) / (4 * areas[:, None, None])
        pairs = np.repeat(self.triangles, 3, axis=1).ravel(), np.tile(self.triangles, 3).ravel()
        stiffness = csr_array(coo_array((within.ravel(), pairs)))
        return csr_array(diags_array(mass)), stiffness, csr_array(stiffness @ diags_array(1 / mass) @ stiffness)

    def precision(self, range_km: float) -> tuple[csr_array, csr_array]:
        """The precision of a Matérn field with a variance of 1, and its derivative with respect to log range."""
        (mass, stiffness, squared), kappa2 = self.elements, 8 / range_km**2
        precision = (kappa2 * mass + 2 * stiffness + squared / kappa2) / (4 * np.pi)
        return precision, (squared / kappa2 - kappa2 * mass) / (2 * np.pi)

    def _bucket(self, points: np.ndarray) -> tuple[np.ndarray, int]:
        across = int(np.sqrt(BUCKETS_A_TRIANGLE * len(self.triangles)))
        scaled = (points - self.vertices.min(axis=0)) / np.ptp(self.vertices, axis=0) * across
        return scaled.clip(0, across - 1).astype(np.intp), across

    @cached_property
    def _candidates(self) -> np.ndarray:
        """For each of many small boxes, the triangles that may reach into it, nearest first, and then -1."""
        boxes, across = self._bucket(self.vertices[self.triangles])
        pieces = []
        for triangle, corners in enumerate(boxes):
            (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0) + 1
            x, y = np.mgrid[west:east, south:north].reshape(2, -1)
            distance = np.abs(x - corners[:, 0].mean()) + np.abs(y - corners[:, 1].mean())
            pieces.append(np.column_stack([x * across + y, distance, 0 * x + triangle]))
        box, distance, triangle_of = np.vstack(pieces).T
        order = np.lexsort((distance, box))
        box = box[order].astype(np.intp)
        turn = np.arange(len(box)) - np.searchsorted(box, box)
        candidates = np.full((turn.max() + 1, across**2), -1)
        candidates[turn, box] = triangle_of[order]
        return candidates

    def locate(self, points: np.ndarray) -> Places:
        """The vertices around each point, with their barycentric weights."""
        corners = self.vertices[self.triangles]
        to_weights = np.linalg.inv(corners[:, 1:] - corners[:, :1])
        found, weights = np.zeros(len(points), np.intp), np.full((len(points), 3), np.nan)
        boxes, across = self._bucket(points)
        box, waiting = boxes[:, 0] * across + boxes[:, 1], np.arange(len(points))
        for turn in self._candidates:
            waiting = waiting[turn[box[waiting]] >= 0]
            tried = turn[box[waiting]]
            later = np.einsum("ni,nij->nj", points[waiting] - corners[tried, 0], to_weights[tried])
            first = 1 - later[:, 0] - later[:, 1]
            inside = np.minimum(first, np.minimum(later[:, 0], later[:, 1])) > -1e-6
            found[waiting[inside]], weights[waiting[inside]] = tried[inside], np.column_stack([first, later])[inside]
            waiting = waiting[~inside]
        return Places(self.triangles[found], weights)


def distinct(pairs: np.ndarray) -> np.ndarray:
    """The different rows of two columns of whole numbers, in order."""
    keys = np.sort(pd.unique(pairs[:, 0] + 1j * pairs[:, 1]))
    return np.column_stack([keys.real, keys.imag])


def _lattice(points: np.ndarray, spacing: float) -> np.ndarray:
    """In steps along its sides: the corners of every triangle that holds a point, and a rim half as fine."""
    steps = points @ np.linalg.inv(spacing * LATTICE)
    corner = np.floor(steps)
    is_upper = (steps - corner).sum(axis=1) > 1
    lower, upper = distinct(corner[~is_upper]), distinct(corner[is_upper])
    inner = distinct(np.vstack([lower, upper + 1, *(half + side for half in (lower, upper) for side in np.eye(2))]))
    if len(inner) > MOST_VERTICES:
        return inner
    around = np.mgrid[-RIM : RIM + 1, -RIM : RIM + 1].reshape(2, -1).T
    reach = (inner[:, None] + around[np.abs(around.sum(axis=1)) <= RIM]).reshape(-1, 2)
    return distinct(np.vstack([inner, reach[(reach % 2 == 0).all(axis=1)]]))


def spacing_for(points: np.ndarray, vertices: int) -> float:
    """To two digits, the spacing at which a mesh around the points has about this many vertices."""
    width = float(np.hypot(*np.ptp(points, axis=0)))
    points = distinct(np.round(points / width * 1000)) * width / 1000
    points, spacing = points[:: 1 + len(points) // 20_000], width
    for step in (2, 1.1):
        while spacing > width / 200 and len(_lattice(points, spacing / step)) <= vertices:
            spacing /= step
    return float(f"{spacing:.2g}")


def mesh_around(points: np.ndarray, spacing: float) -> Mesh:
    """A mesh of equilateral triangles over the points, with a coarser rim. All distances are in km."""
    steps = _lattice(points, spacing)
    if len(steps) > MOST_VERTICES:
        raise EstimationError(
            f"At a spacing of {spacing:g} km the mesh would have {len(steps):,} vertices or more, and the limit is "
            f"{MOST_VERTICES:,}. Set spacing_km to {spacing_for(points, int(0.9 * MOST_VERTICES)):g} or more, or leave "
            "it out."
        )
    vertices = steps @ (spacing * LATTICE)
    triangles = Delaunay(vertices).simplices
    # Long triangles would join grounds across land, or across sea that nobody fishes.
    is_short = np.linalg.norm(_sides(vertices[triangles]), axis=2).max(axis=1) < 3 * spacing
    return Mesh.of(vertices, triangles[is_short], spacing)
