"""From all the stress tests to one finding for each cause, with the likeliest first."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.standardisation.diagnostics.variants import Variant

OF_ZEROS = {"stress_zero_catches", "stress_zero_constant"}
# Bounds bend the catches' response to everything, and change the mix of species that is recorded.
OF_SHAPE = {"changing_spread", "stress_effort_term", "vessel_steps", "targeting"}
# The kinds of finding that a cause accounts for, whichever way they move the index.
EXPLAINS = {
    **dict.fromkeys(("catch_limit", "trip_limit", "short_lists", "small_catches_missing"), OF_SHAPE),
    "missing_not_at_random": {"changing_spread", *OF_ZEROS},
    "hook_saturation": {"targeting", "changing_spread"},
    "targeting": {"changing_spread", *OF_ZEROS},
    "changing_spread": OF_ZEROS,  # its remedy models the zeros too
}
# These tests answer to many causes, so one that names a cause of about their size comes before them.
VAGUE = {*OF_ZEROS, "changing_spread", "vessel_steps", "fishing_places", "stress_core_fleet", "stress_one_vessel"}
DWARFED = 1 / 3  # a large cause adds so much noise that changes under this share of its own come by chance
ALIKE = 0.8  # the correlation of two tests' changes


def _rank(variant: Variant) -> tuple[bool, float]:
    assert variant.change
    return not variant.has_evidence, -round(variant.change.size, 6) * (0.5 if variant.kind in VAGUE else 1)


def _accounts_for(first: Variant, second: Variant) -> bool:
    """Whether the second test only sees the cause that the first names."""
    assert first.change
    assert second.change
    if second.kind in EXPLAINS.get(first.kind, ()):
        return True
    years = np.intersect1d(first.change.ratio.years, second.change.ratio.years)
    if second.has_evidence or len(years) < 2 or first.change.worst_level != second.change.worst_level:
        return False
    if first.kind not in VAGUE and second.change.size < DWARFED * first.change.size:
        return True
    one, other = (own.ratio.within(years).log_value for own in (first.change, second.change))
    size, other_size = np.linalg.norm(one), np.linalg.norm(other)
    return bool(one @ other > ALIKE * size * other_size and other_size < 2 * size)


def one_for_each_cause(variants: Sequence[Variant]) -> list[Variant]:
    """The warnings in order of likelihood, and then the other tests. One that repeats an earlier is no warning."""
    named: list[Variant] = []
    rest = [variant for variant in variants if not variant.is_warning]
    for variant in sorted((variant for variant in variants if variant.is_warning), key=_rank):
        if place := [place for place, earlier in enumerate(named) if _accounts_for(earlier, variant)]:
            earlier = named[place[0]]
            rest.append(replace(variant, kind="", same_cause_as=earlier.test))
        else:
            named.append(variant)
    return [*named, *rest]
