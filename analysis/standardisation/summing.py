"""From a model's fitted parts to totals: over periods and levels, over areas by their weights, or over a grid."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.design.times import combined
from analysis.standardisation.diagnostics.checks import Check
from analysis.standardisation.diagnostics.refits import Recipe, Refits
from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.nesting import CALENDAR, nested_columns
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import misspelt_levels, needed_factors
from analysis.standardisation.indices.reference import (
    MOST_PLACES,
    Cells,
    all_terms,
    columns_of,
    places_in_areas,
)
from analysis.standardisation.indices.strata import Strata
from analysis.standardisation.indices.totals import Summation, Totals, summed
from analysis.standardisation.records.surroundings import Surroundings
from analysis.standardisation.settings import PLACE, Model
from analysis.standardisation.spatial import checks, maps
from analysis.standardisation.spatial.ground import Ground, Squares
from analysis.standardisation.spatial.part import SpatialPart, with_fields
from analysis.standardisation.spatial.projection import rounded
from analysis.standardisation.spatial.settings import AreaWeights
from warehouse.build.config_tables import area_keys
from warehouse.errors import EstimationError, listing
from warehouse.findings import Columns, Finding, Private, Technical, caution
from warehouse.settings.variables import RESERVED_NAMES, STATION_COLUMNS
from warehouse.store.schema import Table

NEXT_TO_NOTHING = 1e-12  # of the largest area


@dataclass(frozen=True)
class Summed:
    parts: Sequence[Part]  # with their fields, if they have any
    cells: Cells  # before they are put in each period
    summation: Summation
    frames: dict[Table, pd.DataFrame]
    checks: list[Check]
    findings: list[Finding]  # other than those of the checks
    squares: Squares | None = None


def _area_index(summation: Summation, is_unfished: np.ndarray, plain: Index, model: Model) -> pd.DataFrame:
    whole = summation.whole
    creep = (1 + model.creep_pct / 100) ** (whole.years - whole.years[0])
    columns = {
        "fishing_year": whole.years,
        "total": whole.total / creep,
        "total_log_se": np.sqrt(whole.covariance.diagonal()),
        "km2": whole.km2.sum(),
        "unfished_share": (whole.shares * is_unfished).sum(axis=1),
        "non_spatial_value": np.exp(plain.with_creep(model.creep_pct).log_value),
    }
    return pd.DataFrame(columns)


def _left_out(summation: Summation) -> Iterator[Finding]:
    if summation.unpredicted_km2:
        share = summation.unpredicted_km2 / (summation.unpredicted_km2 + summation.whole.km2.sum())
        yield caution(
            "ground_left_out",
            f"{summation.unpredicted_km2:,.0f} km² ({share:.0%}) of the ground is left out of the index, since it has "
            "levels of the model's terms that no record has.",
            remedy="Merge those levels with others, or use smooth terms.",
        )


def _may_be_place(name: str) -> bool:
    """Whether a column is one of the user's own, or is a depth that is the seabed's for some gear."""
    return name == "groundrope_depth_m" or name not in {*RESERVED_NAMES, *STATION_COLUMNS}


def _habitat_checks(
    parts: Sequence[Part], cells_of: Callable[[Collection[str]], Cells], summation: Summation, model: Model
) -> Iterator[Check]:
    """Only the user knows whether such a column describes the place, so each is tried as if it did."""
    supplied, strata = summation.cells.records.columns, summation.whole.strata
    names = [name for name in columns_of(all_terms(parts)) if _may_be_place(name) and name not in supplied]
    if model.habitat is None and names:
        base = summed(parts, cells_of(model.place_columns), strata).whole.index
        for name in names:
            other = summed(parts, cells_of({*model.place_columns, name}), strata).whole.index
            change = Change.nested(base, other)
            words = " is taken to describe catchability. If it describes the place instead, "
            text = (Columns([name]), words, *change.text, ".")
            remedy = f'If it does, set habitat = ["{name}"], and give any grid that column. If not, set habitat = [].'
            yield Check("habitat", text if change.matters else (), text, "", remedy, change)


def _area_sizes(
    parts: Sequence[Part], weights: AreaWeights, polygon_km2: Mapping[str, float]
) -> tuple[np.ndarray, list[Finding]]:
    """The km² of each area that was fished, and any findings about those."""
    labels = parts[0].design.records.category(weights.by).labels
    keys, findings = area_keys([str(label) for label in labels]), []
    if weights.km2:
        sizes = dict(zip(area_keys(list(weights.km2)), weights.km2.values(), strict=True))
        given = zip(weights.km2, area_keys(list(weights.km2)), strict=True)
        if unfished := [name for name, key in given if key not in keys and sizes[key]]:
            share = sum(sizes[key] for key in area_keys(unfished)) / sum(sizes.values())
            names = f" {listing(unfished)}"
            which = names if weights.by in PLACE else Private(names, " (withheld)")  # they may be people or vessels
            has = Technical(f"area_weights gives {share:.0%} of the km²", f"has {share:.0%} of the area")
            rest = ", which ", has, ". The index leaves that ground out."
            findings.append(caution("areas_not_fished", "No record is in ", Columns([weights.by]), which, *rest))
    elif set(keys) & set(polygon_km2):
        sizes = dict(polygon_km2)
    else:
        sizes = dict.fromkeys(keys, 1.0)
        text = "The size of each ", Columns([weights.by]), " is not known, so they have equal weights."
        remedy = "Give km2 in area_weights, or load their polygons as an `area` source."
        findings.append(caution("equal_area_weights", *text, remedy=remedy))
    if lacking := [label for label, key in zip(labels, keys, strict=True) if key not in sizes]:
        raise EstimationError(
            f"{weights.by} {listing(lacking)} was fished, and has no {'km2' if weights.km2 else 'polygon'}. Give "
            "every area's km2 in area_weights, with 0 for any that should not count."
        )
    km2 = np.array([sizes[key] for key in keys])
    if not km2.any():
        raise EstimationError(f"Every {weights.by} that was fished has a km2 of 0 in area_weights.")
    return km2, findings


def _by_area(parts: Sequence[Part], strata: Strata, model: Model, given: Surroundings) -> Summed:
    assert model.area_weights
    by, (km2, findings) = model.area_weights.by, _area_sizes(parts, model.area_weights, given.polygon_km2)
    if model.by:  # a level that has no weight in the total still has an index of its own
        km2 = km2.clip(min=NEXT_TO_NOTHING * km2.max())
    cells_of = partial(places_in_areas, parts, by, km2, level=model.by, most=MOST_PLACES // len(strata.periods))
    cells = cells_of(model.place_columns)
    summation, recipes = (
        summed(parts, cells, strata),
        [Recipe.of(part, model.per, model.zero_catch_kg) for part in parts],
    )
    shared = [
        replace(own, random=tuple(term for term in own.random if term not in model.area_trends)) for own in recipes
    ]
    grounds = [by, *filter(None, [strata.period])]
    fished = combined(strata.fitted, grounds)
    is_unfished = np.ones((strata.shape[0], len(fished.labels)), bool)
    is_unfished[strata.fitted.year.codes, fished.codes] = False
    is_unfished = is_unfished[:, combined(summation.cells.records, grounds).codes]
    frame = _area_index(summation, is_unfished, Refits(strata.usable).index(shared), model)
    made = [
        checks.check_unfished(summation.whole.years, frame.unfished_share.to_numpy()),
        *_habitat_checks(parts, cells_of, summation, model),
    ]
    return Summed(parts, cells, summation, {tables.AREA_INDEX: frame}, made, [*findings, *_left_out(summation)])


def _by_level(parts: Sequence[Part], strata: Strata, model: Model) -> Summed:
    """Each level counts alike, and is predicted over its own places. With no levels, those are all the fishery's."""
    # Chances, interactions and nested columns are averaged at every place, so fewer places are taken for them.
    is_quick = not parts[0].family.is_chance and all(term.is_main or term.is_time for term in all_terms(parts))
    is_quick &= set(nested_columns(parts, strata)) <= {*model.place_columns, *CALENDAR}
    most = MOST_PLACES // len(strata.periods) // (1 if is_quick else 10)
    columns = model.place_columns
    if not model.is_split and not model.at:  # with one ground, what interacts with place keeps its records' own places
        fixed = (term for part in parts for term in part.terms)
        columns = columns.union(columns_of(term for term in fixed if columns.intersection(columns_of([term]))))
    cells = places_in_areas(parts, model.by, np.ones(len(strata.levels)), columns, most=most)
    findings = []
    if model.by and len(strata.levels) > 1:
        text = "The yearly index gives each ", Columns([model.by]), " the same weight. Their own indices need none."
        remedy = f'To weight them, give their sizes: area_weights = {{ by = "{model.by}", km2 = {{ ... }} }}.'
        findings.append(caution("equal_level_weights", *text, remedy=remedy))
    return Summed(parts, cells, summed(parts, cells, strata), {}, [], findings)


def _mesh_check(
    plain: Sequence[Part], parts: Sequence[SpatialPart], ground: Ground, cells: Cells, whole: Totals, yearly: str
) -> Check:
    """A coarse mesh that leaves a pattern in the residuals is set against the usual one.

    Any other is set against one half as fine, since one twice as fine would take 64 times as long.
    """
    own, is_refined = ground.mesh.spacing, ground.is_coarse and any(map(checks.has_finer_pattern, parts))
    coarser, finer = (own, ground.usual_spacing) if is_refined else (2 * own, own)
    words = f"When the mesh's spacing goes from {rounded(coarser)} to {rounded(finer)} km, "
    try:
        mesh = ground.mesh_at(finer if is_refined else coarser)
        refitted = [
            with_fields(part, ground.projection, mesh, yearly, None if is_refined else like)
            for part, like in zip(plain, parts, strict=True)
        ]
        index, other = whole.index, summed(refitted, cells, whole.strata).whole.index
        change = Change.between(index, other) if is_refined else Change.between(other, index)
    except EstimationError:
        return Check("mesh_spacing", (), (f"{words}one of the two fits does not converge.",))
    text = (words, *change.text, ".")
    remedy = f"Set spacing_km = {rounded(finer if is_refined else finer / 2, 2)}, and compare."
    return Check("mesh_spacing", text if change.matters else (), text, "The mesh may be too coarse.", remedy, change)


def _by_fields(plain: Sequence[Part], strata: Strata, model: Model, given: Surroundings) -> Summed:
    assert model.spatial
    records, yearly = plain[0].design.records, model.spatial.yearly
    ground = Ground(records, needed_factors(plain, None), model.spatial, given)
    cells, squares = ground.cells(model.place_columns, model.by), ground.squares(ground.mesh.spacing)
    is_fished_level = strata.level_of(cells.records) >= 0
    cells, other_levels_km2 = cells[is_fished_level], float(cells.km2[~is_fished_level].sum())
    parts = [with_fields(part, ground.projection, ground.mesh, yearly) for part in plain]
    summation = summed(parts, cells, strata)
    summation = replace(summation, unpredicted_km2=summation.unpredicted_km2 + other_levels_km2)
    without_fields = reduce(Index.times, (part.index for part in plain))
    frame = _area_index(summation, ground.is_unfished(summation.cells), without_fields, model)
    mesh = {"spacing_km": ground.mesh.spacing, "vertices": len(ground.mesh)}
    frames = {
        tables.AREA_INDEX: frame.assign(**maps.distribution(summation, ground.projection)),
        tables.SPATIAL_SUMMARY: pd.DataFrame([{"part": p.name, **p.fields.prior.described, **mesh} for p in parts]),
    }
    made = [check for part in parts for check in checks.check_fields(part, parts, ground)]
    made.append(checks.check_unfished(summation.whole.years, frame.unfished_share.to_numpy()))
    made += _habitat_checks(parts, partial(ground.ever_fished, level=model.by), summation, model)
    if model.diagnostics is not False:
        frames[tables.DENSITY_MAP] = maps.density_map(summation, records, squares)
        made.append(_mesh_check(plain, parts, ground, cells, summation.whole, yearly))
    findings = [*ground.findings(summation, model.place_columns), *_left_out(summation)]
    findings += (finding.prefixed("In the grid: ") for finding in misspelt_levels(parts, cells.records))
    return Summed(parts, cells, summation, frames, made, findings, squares)


def sum_up(parts: Sequence[Part], strata: Strata, model: Model, given: Surroundings) -> Summed:
    """The model's predictions over its reference set."""
    if model.spatial:
        return _by_fields(parts, strata, model, given)
    return _by_area(parts, strata, model, given) if model.area_weights else _by_level(parts, strata, model)
