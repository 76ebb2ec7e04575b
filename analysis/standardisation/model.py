"""A standardisation from end to end: the fit, its diagnostics, and the tables and findings that describe it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.causes.search import Search
from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.causes.verdict import one_for_each_cause
from analysis.standardisation.censoring.reporting import censoring_by_year, censoring_findings
from analysis.standardisation.design.splines import is_period_assumed
from analysis.standardisation.diagnostics.altered import altered_effort
from analysis.standardisation.diagnostics.box_cox import box_cox_findings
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
from analysis.standardisation.diagnostics.stability import stability_findings, term_stability
from analysis.standardisation.diagnostics.stress import Stress
from analysis.standardisation.diagnostics.variants import Variant, variant_findings, variant_indices, variant_table
from analysis.standardisation.engine.deletion import without_each_vessel_in_engine
from analysis.standardisation.engine.sample import thinned_table
from analysis.standardisation.engine.stress import EngineStress, left_out_in_engine
from analysis.standardisation.estimation import Estimation, blas_threads, estimate, fit_parts, fit_records, read_for
from analysis.standardisation.fit import Predictors, Standardisation
from analysis.standardisation.index_tables import IndexTables
from analysis.standardisation.indices.canonical import unstandardised
from analysis.standardisation.indices.part import Part
from analysis.standardisation.part_tables import part_diagnostics, part_tables, stacked
from analysis.standardisation.rates import at_stated_values, rate_findings, reference_values, stated
from analysis.standardisation.records.beside import read_beside, rescaled
from analysis.standardisation.records.exclusions import Sample, as_counts
from analysis.standardisation.records.reading import (
    findings_of_data,
    has_records_outside_core,
    read_sample,
    read_whole_fleet,
    require_table,
)
from analysis.standardisation.settings import ALTERED, Model
from analysis.standardisation.summing import Summed
from analysis.standardisation.targeting.findings import targeting_findings
from analysis.standardisation.targeting.summaries import targeting_frames
from warehouse.errors import EstimationError
from warehouse.findings import Finding
from warehouse.store.findings import SENTENCE, sentence_rows
from warehouse.store.schema import Table


def _altered_effort(table: Any, model: Model, sample: Sample, parts: Sequence[Part], in_engine: bool) -> list[Finding]:
    def refit(fixed: Model, labels: list[str]) -> list[Part]:
        if in_engine:
            unaltered = table.filter(~table[ALTERED].fill_null("").isin(labels))
            return fit_parts(*read_for(unaltered, fixed, in_engine), fixed)
        altered = sample.records.category(ALTERED)
        records = sample.records.where(~np.isin(altered.codes, np.flatnonzero(np.isin(altered.labels, labels))))
        if len(records.where(records.catch > 0).year.labels) < 2:
            raise EstimationError("An index needs catches in two years.")
        return fit_records(records, fixed)

    return list(altered_effort(model, parts, refit)) if model.effort else []


def _by_part(
    plain: Sequence[Part], summed: Summed | None, model: Model, sample: Sample, table: Any, diagnose: bool
) -> dict[Table, pd.DataFrame]:
    """The tables that have rows for each part."""
    pieces: dict[Table, list[tuple[str, pd.DataFrame]]] = {}
    for place, part in enumerate(summed.parts if summed else plain):
        index = (summed.summation.by_part[place] if summed else part).index
        rows = list(part_tables(plain[place], part, index, model))
        if diagnose or model.stability:
            rows.append((tables.TERM_STABILITY, term_stability(plain[place], model)))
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
    if len(sample.records):  # they may all have stayed in an engine
        checks += check_periods(parts, sample.records, model)
    return list(excusing_rare_zeros(checks, parts))


def _unmodelled(model: Model, sample: Sample, counts: np.ndarray) -> dict[Table, pd.DataFrame]:
    """The plain catch rates, and the records that were left out. `counts` are of the records fitted in each year."""
    zeros = (sample.totals.records - counts).reset_index().assign(reason="catch_kg is zero", catch_kg=0.0)
    return {
        tables.UNSTANDARDISED: unstandardised(sample.totals, bool(model.zero_catch_kg)),
        tables.EXCLUSION: pd.concat([sample.exclusions, zeros[zeros.records > 0]]),
    }


def _search(
    fit: Estimation,
    in_warehouse: Any,
    by_vessel: pd.DataFrame,
    groups: pd.DataFrame,
    of_data: list[Finding],
    is_narrowed: bool,
) -> Search:
    """The stress tests, and the search for what else might move the index."""
    table, model, targeted = fit.table, fit.model, fit.targeted
    whole_fleet = read_whole_fleet(table, model) if is_narrowed else None
    whole_fleet = targeted.filtered_fleet(whole_fleet) if targeted and whole_fleet else whole_fleet
    stress = Stress(model, fit.sample, fit.parts, fit.of_years, by_vessel, whole_fleet, groups, targeted)
    kept = table[targeted.is_kept(np.arange(len(table)))] if targeted else table
    subset = Subset.of(kept, in_warehouse, fit.sample, model, stress.recipes, fit.measure)
    return Search(fit.sample, fit.parts, fit.of_years, subset, stress.variants(), of_data)


def _stress_in_engine(fit: Estimation, few: Sample, by_vessel: pd.DataFrame, is_narrowed: bool) -> list[Variant]:
    """The stress tests that need only sums, or the `few` records that were fetched."""
    model = fit.model
    whole_fleet = read_whole_fleet(thinned_table(fit.table, model.fishery), model) if is_narrowed else None
    stress = EngineStress(
        model, few, fit.parts, fit.of_years, by_vessel, whole_fleet, pd.DataFrame(), usable=fit.usable
    )
    return one_for_each_cause(stress.variants())


def _about_records(fit: Estimation) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    """The plain rates, and the records that were left out, censored or given a tactic."""
    model, frames, findings = fit.model, _unmodelled(fit.model, fit.sample, fit.parts[0].counts), list[Finding]()
    if model.censor:
        frames[tables.CENSORING] = censoring_by_year(fit.sample, model)
        findings += censoring_findings(fit.sample, model, frames[tables.CENSORING])
    if fit.measure == "number":
        frames[tables.EXCLUSION] = as_counts(frames[tables.EXCLUSION])
    return frames | (targeting_frames(fit.targeted) if fit.targeted else {}), findings


def _described(fit: Estimation, in_warehouse: Any) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    """A fit's tables and findings."""
    model, sample, parts = fit.model, fit.sample, fit.parts
    diagnose = not fit.in_engine and model.diagnostics is not False
    from_sums = fit.in_engine and model.diagnostics is not False
    has_period_to_check = any(is_period_assumed(factor) for term in model.all_terms for factor in term.factors)
    needs_some = from_sums or (fit.in_engine and has_period_to_check)
    at_hand = read_sample(thinned_table(fit.usable, None), model) if needs_some else sample
    of_data = [
        *_altered_effort(fit.table, model, sample, parts, fit.in_engine),
        *findings_of_data(in_warehouse, sample.fishery, model.depends_on),
    ]
    is_narrowed = has_records_outside_core(fit.table, sample.fishery)
    # These come first, so that their working space is free again before the residuals are held.
    frames = {tables.TOW_LENGTH: rate_by_tow_length(sample.records)} if diagnose else {}
    at, totals, summed = stated(parts, model), fit.totals, fit.summed
    at_stated = at_stated_values(totals, at) if totals else None
    checks = _checks(parts, summed, model, at_hand, is_narrowed)
    frames |= _by_part(parts, summed, model, sample, fit.table, diagnose)

    by_vessel, variants, search = pd.DataFrame(), [], None
    if diagnose:
        by_vessel, groups = without_each_vessel(parts), frames.get(tables.AREA_GROUP, pd.DataFrame())
        search = _search(fit, in_warehouse, by_vessel, groups, of_data, is_narrowed)
        variants = search.variants
    elif from_sums:
        by_vessel = without_each_vessel_in_engine(parts)
        variants = _stress_in_engine(fit, at_hand, by_vessel, is_narrowed)
    if variants:
        frames[tables.STRESS_TEST] = variant_table(variants)
        frames[tables.STRESS_INDEX] = variant_indices(variants, fit.index)

    whole, held = (totals.summation.whole, at_stated.whole) if totals and at_stated else (None, None)
    indices = IndexTables(model, parts, fit.index, by_vessel, whole, held, diagnose)
    of_records, of_bounds = _about_records(fit)
    frames |= indices.frames | of_records
    if at_stated:
        frames[tables.REFERENCE_VALUE] = reference_values(at_stated, at, model)
    checks += check_errors(frames[tables.CPUE_INDEX], parts)
    sentences = [*(check.text for check in checks), *(variant.explanation for variant in variants)]
    frames |= {tables.CHECK: check_rows(checks), SENTENCE: pd.DataFrame(sentence_rows(sentences))}
    frames[tables.SUMMARY] = frames[tables.SUMMARY].assign(measure=fit.measure, first_month=fit.start_month)
    frames[tables.CPUE_INDEX] = frames[tables.CPUE_INDEX].assign(
        fishery=sample.fishery,
        survey=model.survey,
        species=model.species,
        measure=fit.measure if model.survey else None,
    )

    if fit.measure == "number":
        sample = replace(sample, exclusions=as_counts(sample.exclusions))
    findings = [
        *sample_findings(sample, model, parts),
        *check_findings(checks, has_several_parts=len(parts) > 1),
        *(summed.findings if summed else ()),
        *indices.findings(),
        *box_cox_findings(frames.get(tables.BOX_COX), model),
        *stability_findings(frames.get(tables.TERM_STABILITY), model),
        *rate_findings(totals, at_stated, at, model),
        *fit.of_calendar,
        *of_bounds,
        *of_data,
        *empty_stations(frames[tables.EXCLUSION], model),
        *(targeting_findings(fit.targeted, frames) if fit.targeted else ()),
    ]
    if search:
        findings = [*search.findings(), *search.beside(findings)]
    elif fit.in_engine:
        findings = [*variant_findings(variants), *findings, left_out_in_engine(model, parts, by_vessel)]
    return frames, mindful_of_false_zeros(findings)


def fit_model(
    table: Any,
    model: Model,
    in_warehouse: Any = None,
    grid: Any = None,
    folder: Path = Path(),
    start_month: int | None = None,
) -> Standardisation:
    """`in_warehouse` is any table of the warehouse, for when `table` is on Spark. A mesh's files are in `folder`."""
    require_table(table)
    in_warehouse = table if in_warehouse is None else in_warehouse
    loaded = read_beside(in_warehouse, model.beside) if model.beside else None
    with blas_threads(model):
        fit = estimate(table, model, in_warehouse, grid, folder, start_month)
        frames, findings = _described(fit, in_warehouse)
        final = fit.summed.parts if fit.summed else fit.parts
        frames[tables.BASIS] = model_basis(final, fit.sample, fit.model)
        if model.folds:
            validation = CrossValidation.of(final, fit.sample, fit.given, fit.model)
            frames, findings = frames | validation.frames, [*findings, *validation.findings()]
    if loaded is not None:
        frames[tables.BESIDE], not_drawn = rescaled(loaded, frames[tables.CPUE_INDEX])
        findings += not_drawn
    fitted = Predictors(final, fit.targeted.scorer if fit.targeted else None)
    return Standardisation(fit.model, frames, findings, fitted, None if grid is None else fit.surroundings.grid)
