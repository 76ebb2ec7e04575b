"""The result tables that have rows for each part of a model.

In a spatial model the terms are chosen, and their influence is measured, before the fields enter. So each function
takes that `plain` part beside the final one. In any other model the two are the same.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.diagnostics import effects, influence
from analysis.standardisation.diagnostics.areas import implied_indices
from analysis.standardisation.diagnostics.box_cox import box_cox_profile
from analysis.standardisation.diagnostics.distributions import compare_distributions, of_positive_catches
from analysis.standardisation.diagnostics.fishing_power import (
    has_vessel_effects,
    power_relations,
    vessels_with_attributes,
)
from analysis.standardisation.diagnostics.merging import AREAS, area_groups
from analysis.standardisation.diagnostics.residual_summary import residual_summary
from analysis.standardisation.fitters.stepwise import Trial
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import ABOVE, BELOW
from analysis.standardisation.records.exclusions import Sample
from analysis.standardisation.records.surroundings import area_centres, vessel_sizes
from analysis.standardisation.settings import Model
from analysis.standardisation.spatial.ground import Squares
from analysis.standardisation.spatial.maps import residual_map
from analysis.standardisation.spatial.part import SpatialPart
from warehouse.errors import EstimationError
from warehouse.store.schema import Table

Rows = Iterator[tuple[Table, pd.DataFrame]]


def _trials(trials: Sequence[Trial], table: Table) -> pd.DataFrame:
    frame = pd.DataFrame([vars(trial) | {"term": trial.term.text} for trial in trials], columns=table.names[2:])
    return frame.astype({"df": "Int64"})


def _summary(plain: Part, part: Part, model: Model) -> pd.DataFrame:
    score = plain.selection.score(plain.terms)
    summary: dict[str, Any] = {
        "family": part.family.name,
        "per": model.effort,
        "per_as": None if part.family.is_chance or not model.effort else "offset" if part.family.has_offset else "rate",
        "records": len(part.design),
        "coefficients": score.rank,
        "edf": score.rank if score.freedom is None else score.freedom,
        "r2_pct": plain.selection.steps[-1].r2_pct,
        "aic": score.aic,
        "bic": plain.fitter.bic(score),
        "dispersion": part.dispersion,
    }
    if isinstance(part, SpatialPart):
        summary |= {"edf": part.freedom, "aic": part.aic, "bic": part.bic, "r2_pct": 100 * part.r2}
    return pd.DataFrame([{**summary, **part.family.details}])


def part_tables(plain: Part, part: Part, index: Index, model: Model) -> Rows:
    """Those that need only cross-products. `index` is the part's own."""
    yield tables.SUMMARY, _summary(plain, part, model)
    yield tables.STEP, _trials(plain.selection.steps, tables.STEP)
    yield tables.CANDIDATE, _trials(plain.selection.candidates, tables.CANDIDATE)
    yield tables.INDEX_PART, index.table().assign(records=part.counts)
    summed_over = "space" if model.is_summed else "levels" if model.by else "periods"
    total = index if model.is_summed or model.is_split else None
    yield tables.STEP_INDEX, influence.step_indices(plain, total, summed_over)
    yield tables.COEFFICIENT, effects.coefficients(part)
    yield tables.VARIANCE_COMPONENT, effects.variance_components(part)
    yield tables.RANDOM_EFFECT, effects.random_effects(part)
    yield tables.INFLUENCE, (annual := influence.annual_influence(plain))
    yield tables.INFLUENCE_SUMMARY, influence.influence_summary(annual)


def part_diagnostics(
    plain: Part, part: Part, model: Model, sample: Sample, table: Any, squares: Squares | None
) -> Rows:
    """Those that need every record. `table` is the one that the sample was read from."""
    term_effects, term_distribution = effects.term_effects(part)
    yield from ((tables.TERM_EFFECT, term_effects), (tables.TERM_DISTRIBUTION, term_distribution))
    if has_vessel_effects(part) and not (sizes := vessel_sizes(table, sample.fishery)).empty:
        vessels = vessels_with_attributes(pd.concat([term_effects, effects.random_effects(part)]), sizes)
        yield from ((tables.VESSEL_EFFECT, vessels), (tables.VESSEL_POWER, power_relations(vessels)))
    if not model.is_summed and not model.by and (areas := [term for term in part.terms if term in AREAS]):
        groups = (area_groups(part, term, area_centres(table, sample.fishery, term.text.strip())) for term in areas)
        yield tables.AREA_GROUP, pd.concat(groups)
    records, fitted = part.design.records, part.fitted
    residual = part.fitter.residuals(part.estimate, fitted, np.random.default_rng(model.seed))
    residuals = {
        "event_id": sample.event_ids(records),
        "fishing_year": part.years.astype(np.int32)[records.year.codes],
        "observed": np.ceil(fitted.observed) if part.family.is_penalised else fitted.observed,
        "fitted": fitted.expected,
        "residual": residual,
    }
    if (sides := fitted.response.sides) is not None:
        residuals["censored"] = pd.Categorical.from_codes(
            np.select([sides == BELOW, sides == ABOVE], [0, 1], -1), pd.Index(["below", "above"])
        )
    yield tables.RESIDUAL, pd.DataFrame(residuals, copy=False)
    yield tables.RESIDUAL_SUMMARY, residual_summary(part, model, residual)
    if squares:
        yield tables.RESIDUAL_MAP, residual_map(records, residual, squares)
    # With `by` the residuals would be about each level's index, and not about the whole.
    if not part.family.is_chance and not model.by:
        yield tables.IMPLIED_INDEX, implied_indices(plain)
    if not part.family.is_chance and not part.family.is_censored:
        small = [random.block.term for random in part.estimate.random if random.block.size <= 1000]
        with suppress(EstimationError):  # too few positive catches for these terms
            normal = of_positive_catches(records, model.per)
            yield tables.DISTRIBUTION, compare_distributions(normal, (*part.terms, *small), part.family)
            yield tables.BOX_COX, box_cox_profile(normal, (*part.terms, *small))


def stacked(pieces: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """The parts' rows of one table. The part is categorical, since the residuals may run to millions."""
    names = [name for name, _ in pieces]
    frame = pd.concat([frame for _, frame in pieces], ignore_index=True) if len(pieces) > 1 else pieces[0][1]
    codes = np.repeat(np.arange(len(names), dtype=np.int8), [len(frame) for _, frame in pieces])
    frame.insert(0, "part", pd.Series(pd.Categorical.from_codes(codes, pd.Index(names)), frame.index))
    return frame
