"""A standardisation from end to end: records, each part's selection and fit, and the tables."""

import os
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.standardisation import tables
from analysis.standardisation.causes.search import Search
from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.censoring.reporting import censoring_by_year, censoring_findings, with_estimable_times
from analysis.standardisation.censoring.trips import with_earlier_catch
from analysis.standardisation.design.engine import EngineDesign
from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import in_times_with_catch
from analysis.standardisation.diagnostics.altered import altered_effort
from analysis.standardisation.diagnostics.checks import (
    Check,
    check_findings,
    check_part,
    check_rows,
    excusing_rare_zeros,
)
from analysis.standardisation.diagnostics.comparability import model_basis
from analysis.standardisation.diagnostics.deletion import without_each_vessel
from analysis.standardisation.diagnostics.false_zeros import mindful_of_false_zeros
from analysis.standardisation.diagnostics.fishing_power import rate_by_tow_length
from analysis.standardisation.diagnostics.folds import CrossValidation
from analysis.standardisation.diagnostics.index_checks import check_errors, check_periods
from analysis.standardisation.diagnostics.sample_findings import empty_stations, sample_findings
from analysis.standardisation.diagnostics.stress import Stress
from analysis.standardisation.diagnostics.variants import variant_indices, variant_table
from analysis.standardisation.fit import Predictors, Standardisation
from analysis.standardisation.index_tables import IndexTables
from analysis.standardisation.indices.canonical import Index, unstandardised
from analysis.standardisation.indices.part import Part, fit_part
from analysis.standardisation.indices.strata import Strata
from analysis.standardisation.part_tables import part_diagnostics, part_tables, stacked
from analysis.standardisation.rates import at_stated_values, rate_findings, reference_values, stated
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.beside import read_beside, rescaled
from analysis.standardisation.records.engine import sample_in_engine
from analysis.standardisation.records.exclusions import Sample, as_counts, check_years, without_empty_years
from analysis.standardisation.records.reading import (
    check_table,
    findings_of_data,
    has_records_outside_core,
    measured,
    positive_catches,
    read_sample,
    read_whole_fleet,
    stations_of,
)
from analysis.standardisation.records.splitting import (
    check_split,
    first_month,
    levels_divide_ground,
    with_periods,
    without_unlinked_times,
)
from analysis.standardisation.records.surroundings import Surroundings, read_surroundings
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.settings import ALTERED, Model
from analysis.standardisation.summing import Summed, sum_up
from analysis.standardisation.targeting.findings import targeting_findings
from analysis.standardisation.targeting.summaries import targeting_frames
from analysis.standardisation.targeting.targeted import Targeted, with_targeting
from analysis.standardisation.terms import Factor
from warehouse.errors import EstimationError
from warehouse.findings import Finding
from warehouse.store.findings import SENTENCE, sentence_rows
from warehouse.store.schema import Table

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


def _is_on_spark(table: Any) -> bool:
    return not isinstance(table, pd.DataFrame) and table.get_backend().name == "pyspark"


def _read(table: Any, model: Model, in_engine: bool, targeted: Targeted | None = None) -> tuple[Sample, Any]:
    """The model's sample and, if its records stay in the engine, the table of those with a positive catch."""
    sample, positive = sample_in_engine(table, model) if in_engine else (read_sample(table, model), None)
    sample = without_empty_years(targeted.filtered(sample) if targeted else sample, model)
    check_years(sample)
    if "binomial" in model.parts and (sample.totals.positives == sample.totals.records).all():
        raise EstimationError(
            "There are none but positive catches, so there is no chance of a catch to model. Use the lognormal, gamma "
            "or tweedie family."
        )
    return sample, positive


def _fit_parts(sample: Sample, positive: Any, model: Model) -> list[Part]:
    if positive is None:
        return _fit_records(sample.records, model)
    size = sample.totals.records.sum() if model.zero_catch_kg else sample.totals.positives.sum()
    return [fit_part("positive", EngineDesign(positive, int(size)), model)]


def _fit_records(records: Records, model: Model) -> list[Part]:
    def own(name: str) -> Records:
        return positive_catches(records, model) if name == "positive" else in_times_with_catch(records, model.time)

    return [fit_part(name, Design(own(name)), model) for name in model.parts]


def _altered_effort(table: Any, model: Model, sample: Sample, parts: Sequence[Part], in_engine: bool) -> list[Finding]:
    def refit(fixed: Model, labels: list[str]) -> list[Part]:
        if in_engine:
            unaltered = table.filter(~table[ALTERED].fill_null("").isin(labels))
            return _fit_parts(*_read(unaltered, fixed, in_engine), fixed)
        altered = sample.records.category(ALTERED)
        records = sample.records.where(~np.isin(altered.codes, np.flatnonzero(np.isin(altered.labels, labels))))
        if len(records.where(records.catch > 0).year.labels) < 2:
            raise EstimationError("An index needs catches in two years.")
        return _fit_records(records, fixed)

    return list(altered_effort(model, parts, refit)) if model.effort else []


def _by_part(
    plain: Sequence[Part], summed: Summed | None, model: Model, sample: Sample, table: Any, diagnose: bool
) -> dict[Table, pd.DataFrame]:
    """The tables that have rows for each part."""
    pieces: dict[Table, list[tuple[str, pd.DataFrame]]] = {}
    for place, part in enumerate(summed.parts if summed else plain):
        index = (summed.summation.by_part[place] if summed else part).index
        rows = list(part_tables(plain[place], part, index, model))
        if diagnose:
            rows += part_diagnostics(plain[place], part, model, sample, table, summed.squares if summed else None)
        for result, frame in rows:
            if len(frame):
                pieces.setdefault(result, []).append((part.name, frame))
    frames = {result: stacked(pieces.pop(result)) for result in list(pieces)}
    return frames | (summed.frames if summed else {})


def _checks(
    parts: Sequence[Part], summed: Summed | None, model: Model, sample: Sample, is_narrowed: bool
) -> list[Check]:
    """The checks of each part, and then those of the whole index."""
    checks = [check for part in parts for check in check_part(part, model, is_narrowed, has_fields=bool(model.spatial))]
    checks += summed.checks if summed else ()
    if len(sample.records):  # they may have stayed in an engine
        checks += check_periods(parts, sample.records, model)
    return list(excusing_rare_zeros(checks, parts))


def _unmodelled(model: Model, sample: Sample, counts: np.ndarray) -> dict[Table, pd.DataFrame]:
    """The plain catch rates, and the records that were left out. `counts` are of the records fitted in each year."""
    zeros = (sample.totals.records - counts).reset_index().assign(reason="catch_kg is zero", catch_kg=0.0)
    return {
        tables.UNSTANDARDISED: unstandardised(sample.totals, bool(model.zero_catch_kg)),
        tables.EXCLUSION: pd.concat([sample.exclusions, zeros[zeros.records > 0]]),
    }


def _totals(parts: Sequence[Part], sample: Sample, model: Model, given: Surroundings) -> Summed | None:
    """None if the model needs them only for its rate, and its records stayed in an engine or cannot give one."""
    have_effects = not model.by or Factor(model.by) in model.time.factors
    strata = Strata(parts[0].design.records, sample.records, model.by, model.period_column, have_effects)
    if model.is_summed or model.is_split or model.at:
        return sum_up(parts, strata, model, given)
    with suppress(EstimationError):
        return sum_up(parts, strata, model, given) if len(sample.records) else None
    return None


def fit_model(
    table: Any,
    model: Model,
    in_warehouse: Any = None,
    grid: Any = None,
    folder: Path = Path(),
    start_month: int | None = None,
) -> Standardisation:
    """`in_warehouse` is any table of the warehouse, for when `table` is on Spark. A mesh's files are in `folder`."""
    # A fit makes thousands of small matrix products, for each of which waking a thread costs more than it saves. So
    # BLAS gets one, unless the user has chosen a number or there are spatial fields, whose matrices are large.
    is_left_alone = model.spatial or any(name in os.environ for name in THREAD_VARIABLES)
    with nullcontext() if is_left_alone else threadpool_limits(limits=1, user_api="blas"):
        return _fit_model(table, model, in_warehouse, grid, folder, start_month)


def _fit_model(
    table: Any, model: Model, in_warehouse: Any, grid: Any, folder: Path, start_month: int | None
) -> Standardisation:
    table = stations_of(table, model)
    table, measure = measured(table, model)
    check_table(table, model)
    in_warehouse = table if in_warehouse is None else in_warehouse
    loaded = read_beside(in_warehouse, model.beside) if model.beside else None
    start_month, of_calendar = first_month(table, in_warehouse, model, start_month)
    table = with_earlier_catch(with_periods(table, model, start_month), model, measure)
    surroundings = read_surroundings(in_warehouse, model, grid, folder)
    in_engine = not model.needs_records and _is_on_spark(table)
    diagnose = not in_engine and model.diagnostics is not False
    given, targeted = table, with_targeting(table, model, in_warehouse, measure) if model.targeting else None
    table, model = (targeted.table, targeted.model) if targeted else (table, model)
    sample, positive = _read(table, model, in_engine, targeted)
    model = model.model_copy(update={"fishery": sample.fishery})
    model = model.with_shared_time() if levels_divide_ground(sample.records, model) else model
    sample = without_unlinked_times(with_estimable_times(sample, model), model)
    check_years(sample)
    check_split(sample.records, model)
    sample = replace(sample, records=with_weights(sample.records, model))
    parts = _fit_parts(sample, positive, model)
    of_data = [
        *_altered_effort(table, model, sample, parts, in_engine),
        *findings_of_data(in_warehouse, sample.fishery, model.depends_on),
    ]
    is_narrowed = has_records_outside_core(table, sample.fishery)
    # These come first, so that their working space is free again before the residuals are held.
    frames = {tables.TOW_LENGTH: rate_by_tow_length(sample.records)} if diagnose else {}
    at, totals = stated(parts, model), _totals(parts, sample, model, surroundings)
    at_stated = at_stated_values(totals, at) if totals else None
    summed = totals if model.is_summed or model.is_split else None
    checks = _checks(parts, summed, model, sample, is_narrowed)
    frames |= _by_part(parts, summed, model, sample, table, diagnose)

    of_years = reduce(Index.times, (part.index for part in parts))
    index = (summed.summation.whole.index if summed else of_years).with_creep(model.creep_pct)
    by_vessel, variants, search = pd.DataFrame(), [], None
    if diagnose:
        by_vessel, groups = without_each_vessel(parts), frames.get(tables.AREA_GROUP, pd.DataFrame())
        whole_fleet = read_whole_fleet(table, model) if is_narrowed else None
        whole_fleet = targeted.filtered_fleet(whole_fleet) if targeted and whole_fleet else whole_fleet
        stress = Stress(model, sample, parts, of_years, by_vessel, whole_fleet, groups, targeted)
        kept = table[targeted.is_kept(np.arange(len(table)))] if targeted else table
        subset = Subset.of(kept, in_warehouse, sample, model, stress.recipes, measure)
        search = Search(sample, parts, of_years, subset, stress.variants(), of_data)
        variants = search.variants
        frames |= {tables.STRESS_TEST: variant_table(variants), tables.STRESS_INDEX: variant_indices(variants, index)}
    whole, held = (totals.summation.whole, at_stated.whole) if totals and at_stated else (None, None)
    indices = IndexTables(model, parts, index, by_vessel, whole, held, diagnose)
    frames |= indices.frames | _unmodelled(model, sample, parts[0].counts)
    if at_stated:
        frames[tables.REFERENCE_VALUE] = reference_values(at_stated, at, model)
    checks += check_errors(frames[tables.CPUE_INDEX], parts)
    sentences = [*(check.text for check in checks), *(variant.explanation for variant in variants)]
    frames |= {tables.CHECK: check_rows(checks), SENTENCE: pd.DataFrame(sentence_rows(sentences))}
    frames[tables.SUMMARY] = frames[tables.SUMMARY].assign(measure=measure, first_month=start_month)
    source = {"fishery": sample.fishery, "survey": model.survey, "species": model.species}
    frames[tables.CPUE_INDEX] = frames[tables.CPUE_INDEX].assign(**source, measure=measure if model.survey else None)
    of_bounds = []
    if model.censor:
        frames[tables.CENSORING] = censoring_by_year(sample, model)
        of_bounds = list(censoring_findings(sample, model, frames[tables.CENSORING]))
    if measure == "number":
        frames[tables.EXCLUSION] = as_counts(frames[tables.EXCLUSION])
        sample = replace(sample, exclusions=as_counts(sample.exclusions))
    findings = [
        *sample_findings(sample, model, parts),
        *check_findings(checks, has_several_parts=len(parts) > 1),
        *(summed.findings if summed else ()),
        *indices.findings(),
        *rate_findings(totals, at_stated, at, model),
        *of_calendar,
        *of_bounds,
        *of_data,
        *empty_stations(frames[tables.EXCLUSION], model),
    ]
    if targeted:
        frames |= targeting_frames(targeted)
        findings += targeting_findings(targeted, frames)
    if search:
        findings = [*search.findings(), *search.beside(findings)]
    findings = mindful_of_false_zeros(findings)
    final = summed.parts if summed else parts
    frames[tables.BASIS] = model_basis(final, sample, model)
    if model.folds:
        validation = CrossValidation.of(final, sample, given, model)
        frames, findings = frames | validation.frames, [*findings, *validation.findings()]
    if loaded is not None:
        frames[tables.BESIDE], not_drawn = rescaled(loaded, frames[tables.CPUE_INDEX])
        findings += not_drawn
    fitted = Predictors(final, targeted.scorer if targeted else None)
    return Standardisation(model, frames, findings, fitted, None if grid is None else surroundings.grid)
