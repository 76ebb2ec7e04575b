"""Each kind of misleading fleet, with a first model, its remedies and the findings that would name its cause."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from benchmarks.misleading import catching, reporting
from benchmarks.misleading.fishing import OTHERS, Fleet, sound, sound_longline
from benchmarks.misleading.sea import GRID

Keywords = Mapping[str, Any]  # of cpue.standardise
Simulator = Callable[[int], Fleet]  # from a seed

OFFERED = ["vessel_id", "month", "stat_area"]
FIRST: Keywords = {"family": "lognormal", "per": "duration_h", "candidates": OFFERED}


@dataclass(frozen=True)
class Kind:
    simulate: Simulator
    remedies: Mapping[str, Keywords] = field(default_factory=dict)  # what each changes in the first model
    first: Keywords = field(default_factory=lambda: FIRST)
    control: Simulator = sound  # a fleet like it that needs no remedy


def _censor(key: str, *bounds: float | str) -> dict[str, Keywords]:
    """One remedy for each bound."""
    return {f"`{key} = {json.dumps(bound)}`": {"censor": {key: bound}} for bound in bounds}


TARGETING: dict[str, Keywords] = {
    f"`targeting`, {method}": {"targeting": {"method": method, "species": OTHERS}}
    for method in ("clusters", "components", "stephens-maccall")
}
AREA_WEIGHTS: dict[str, Keywords] = {
    "`area_weights`": {
        "candidates": ["vessel_id", "month"],
        "area_weights": {"km2": GRID.groupby("stat_area").area_km2.sum().to_dict()},
    }
}
SPATIAL: dict[str, Keywords] = {"`spatial`": {"candidates": ["vessel_id", "month"], "spatial": {}, "grid": GRID}}

WITH_RARE_ZEROS = partial(sound, zeros="rare")

KINDS: dict[str, Kind] = {
    "targeting": Kind(catching.targeting, TARGETING, control=WITH_RARE_ZEROS),
    "targeting_by_tow": Kind(partial(catching.targeting, by_trip=False), TARGETING, control=WITH_RARE_ZEROS),
    "habitats": Kind(
        catching.habitats, TARGETING, first={**FIRST, "family": "tweedie"}, control=partial(sound, zeros="many")
    ),
    "saturation": Kind(
        catching.saturation,
        {"`effective_hooks`": {"per": "effective_hooks"}},
        first={**FIRST, "per": "hooks"},
        control=sound_longline,
    ),
    "top_five": Kind(
        reporting.top_five, _censor("below", "least_listed_kg"), control=reporting.mixed_fishery_with_bounds
    ),
    "list_length": Kind(
        reporting.list_length, _censor("below", "least_listed_kg"), control=reporting.mixed_fishery_with_bounds
    ),
    "bag_limit": Kind(
        reporting.bag_limit,
        _censor("above", reporting.BAG_LIMIT),
        first={**FIRST, "family": "negative-binomial"},
        control=partial(sound, counts=True),
    ),
    "trip_limit": Kind(
        reporting.trip_limit, _censor("trip_limit", "trip_limit_kg"), control=reporting.sound_with_bounds
    ),
    "discarding": Kind(
        reporting.discarding,
        _censor("below", reporting.LEAST_KEPT_KG, "least_kept_kg"),
        control=reporting.sound_with_bounds,
    ),
    "rounding": Kind(reporting.rounding, _censor("below", reporting.BIN_KG // 2, 3 * reporting.BIN_KG // 2)),
    "zeros_unreported": Kind(reporting.zeros_unreported),
    "missing_values": Kind(
        reporting.missing_values,
        {"Speed not offered": {"candidates": OFFERED}},
        first={**FIRST, "candidates": [*OFFERED, "speed_kn"]},
    ),
    "season_shift": Kind(
        catching.season_shift, {"`period`, month": {"period": "month", "candidates": ["vessel_id", "stat_area"]}}
    ),
    "schooling": Kind(catching.schooling, {"Gamma": {"family": "gamma"}}),
    "gear_uptake": Kind(catching.gear_uptake),
    "effort_creep": Kind(catching.effort_creep, {"`creep_pct`, if known": {"creep_pct": catching.CREEP_PCT}}),
    "poor_vessels_leave": Kind(
        catching.poor_vessels_leave,
        {"Vessel offered": {"candidates": OFFERED}},
        first={**FIRST, "candidates": ["month", "stat_area"]},
    ),
    "longer_tows": Kind(
        catching.longer_tows,
        {"Effort as a term": {"per": None, "terms": ["log(duration_h)"]}},
    ),
    "correlated_days": Kind(catching.correlated_days, {"Random year by month": {"random": ["fishing_year:month"]}}),
    "closure": Kind(catching.closure),
    "preferential": Kind(catching.preferential, SPATIAL),
    "shifting_range": Kind(catching.shifting_range, AREA_WEIGHTS),
    "contracting_range": Kind(catching.contracting_range, AREA_WEIGHTS),
}

# The kinds of finding that name each fleet's cause. None can name steady creep, and shared luck is no bias.
NAMED_BY = {
    **{name: {"targeting"} for name in ("targeting", "targeting_by_tow", "habitats")},
    "saturation": {"hook_saturation"},
    **{name: {"short_lists"} for name in ("top_five", "list_length")},
    "bag_limit": {"catch_limit"},
    "trip_limit": {"trip_limit"},
    **{name: {"small_catches_missing"} for name in ("discarding", "rounding")},
    "zeros_unreported": {"no_zeros"},
    "missing_values": {"missing_not_at_random"},
    "season_shift": {"season_shift"},
    "schooling": {"changing_spread"},
    "gear_uptake": {"vessel_steps"},
    "poor_vessels_leave": {"stress_omitted_term"},
    "longer_tows": {"stress_effort_term"},
    "closure": {"ground_lost"},
    "preferential": {"fishing_places"},
    **{name: {"stress_area_trends"} for name in ("shifting_range", "contracting_range")},
}

# Sound fleets, and the families that suit their zeros.
SOUND: dict[str, tuple[Simulator, list[str]]] = {
    "No zeros": (sound, ["lognormal", "gamma"]),
    "Rare zeros": (WITH_RARE_ZEROS, ["lognormal", "gamma", "delta-lognormal", "delta-gamma", "tweedie"]),
    "Many zeros": (partial(sound, zeros="many"), ["delta-lognormal", "delta-gamma", "tweedie"]),
    "Counts": (partial(sound, counts=True), ["negative-binomial"]),
    "Counts, many zeros": (partial(sound, zeros="many", counts=True), ["negative-binomial"]),
}
