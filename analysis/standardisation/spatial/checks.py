"""Checks of an index that is summed over space, each with advice."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from analysis.standardisation.diagnostics.checks import Check
from analysis.standardisation.spatial.ground import Ground
from analysis.standardisation.spatial.part import SpatialPart
from analysis.standardisation.spatial.projection import rounded
from warehouse.findings import Text, Years

MOST_UNFISHED = 0.25
LEAST_FREEDOM = 1.0  # a field with fewer effective degrees of freedom has a variance of zero
MOST_PAIRS, LEAST_CORRELATION = 20_000, 0.1


def has_finer_pattern(part: SpatialPart) -> bool:
    """Whether a record's residual is like that of the nearest record of another year, as no trip's luck makes it."""
    records = part.design.records
    points, residuals = part.fields.projection.of(records), part.fitted.score / np.sqrt(part.fitted.weight)
    residuals = pd.Series(residuals).rank().to_numpy()
    by_place = np.lexsort((residuals, *points.T))  # an order that does not depend on that of the rows
    even, odd = (by_place[records.year.codes[by_place] % 2 == parity] for parity in (0, 1))
    even, odd = (rows[:: 1 + len(rows) // MOST_PAIRS] for rows in (even, odd))
    nearest = odd[KDTree(points[odd]).query(points[even])[1]]
    scores = (residuals - residuals.mean()) / residuals.std()
    correlation = np.mean(scores[even] * scores[nearest])
    return bool(correlation > max(LEAST_CORRELATION, 4 / np.sqrt(len(np.unique(nearest)))))


def _zero_fields(part: SpatialPart) -> list[str]:
    fields = zip(("lasting", "yearly")[: 1 + part.fields.prior.has_years], part.fields.freedoms, strict=False)
    return [name for name, freedom in fields if freedom < LEAST_FREEDOM]


def check_fields(part: SpatialPart, parts: Sequence[SpatialPart], ground: Ground) -> Iterator[Check]:
    """The settings are those of all the `parts`, so a field can go only if none of them needs it."""
    prior, zero = part.fields.prior, _zero_fields(part)
    is_flat, unneeded = len(zero) == 1 + prior.has_years, set(zero).intersection(*map(_zero_fields, parts))
    meaning, remedy = "The records show no such pattern, and the index stands.", ""
    if zero == ["lasting"] and prior.described.get("rho", 0) > 0:
        meaning = "The yearly fields are correlated, so carry any pattern that lasts. The index stands."
    is_too_coarse = bool(zero) and (
        ground.has_few_triangles or ((ground.is_coarse or "lasting" in zero) and has_finer_pattern(part))
    )
    if is_too_coarse:
        meaning = f"A mesh with a spacing of {rounded(ground.mesh.spacing)} km may be too coarse to see the pattern."
        remedy = f"Set spacing_km = {rounded(min(ground.usual_spacing, ground.mesh.spacing / 2), 2)}, and compare."
    elif len(unneeded) == 1 + prior.has_years:
        remedy = "Leave `spatial` out."
    elif "yearly" in unneeded:
        remedy = 'Set yearly = "none", which is quicker.'
    fields = f"{' and '.join(zero)} field{'s' * ('yearly' in zero)}"
    found: Text = (f"The variance of the {fields} is estimated as zero.",) if zero else ()
    passed = ("No field has a variance of zero.",)
    yield Check("field_variance", found, passed, meaning, remedy, part=part.name, is_harmless=not is_too_coarse)
    range_km, spacing, found = rounded(prior.described["range_km"]), rounded(prior.mesh.spacing), ()
    if prior.described["range_km"] < prior.mesh.spacing and not is_flat:
        found = (f"The range has collapsed to {range_km} km, below the mesh's spacing of {spacing} km.",)
    yield Check(
        "field_range",
        found,
        (f"The range is {range_km} km, and the mesh's spacing {spacing} km.",),
        "Either there is no pattern, or it is finer than the mesh, so the fields' s.d.s mean little.",
        "Lower spacing_km, or add a term such as smooth(bottom_depth_m), and see whether the index moves.",
        part=part.name,
    )


def check_unfished(years: np.ndarray, shares: np.ndarray) -> Check:
    """`shares` are those of each year's total that come from ground not fished in that year."""
    is_high = shares > MOST_UNFISHED
    high = Years(years[is_high].tolist(), [f"{share:.0%}" for share in shares[is_high]], most=40)
    return Check(
        "unfished_share",
        ("Much of the total comes from ground that was not fished that year, in ", high, ".") if high.years else (),
        (f"At most {shares.max():.0%} of a year's total is from ground not fished that year.",),
        "The model fills it from other years and places. If the fleet left because the fish had gone, the index is too "
        "high there.",
        "Compare it with a survey, or sum only over ground that is fished throughout.",
    )
