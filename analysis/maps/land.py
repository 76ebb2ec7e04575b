"""The world's land, less its lakes, from Natural Earth (public domain). tools/make_land.py makes the file."""

from functools import cache
from pathlib import Path

import numpy as np

from analysis.maps.view import View

FILE = Path(__file__).with_name("land.npz")
STEPS_A_DEGREE = (8, 30, 120, 500)  # the file's levels of detail: each is true to about one step
STEPS_AN_INCH = 140  # finer than this cannot be seen


@cache
def _world(steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The corners of every ring, and how many each has. Lakes run the other way from land, so are left unfilled."""
    with np.load(FILE) as stored:
        return stored[f"moves_{steps}"].cumsum(axis=0) / steps, stored[f"sizes_{steps}"]


def land_in(view: View, inches: float) -> list[np.ndarray]:
    """Rings of longitude and latitude, as fine as a map of this width can show.

    A view with no shore in it has no land: fishing far inland is on a lake or river that is too small for the file.
    """
    steps = next(
        (steps for steps in STEPS_A_DEGREE if steps * view.width >= STEPS_AN_INCH * inches), STEPS_A_DEGREE[-1]
    )
    padded = view.padded()
    rings = [ring for _, ring in padded.cut(*_world(steps))]
    return [] if all(padded.is_on_edge(ring).all() for ring in rings) else rings
