"""A standardisation from end to end: records, selection, the final fit and its tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation import estimability, tables
from analysis.standardisation.design import Design
from analysis.standardisation.fit import Standardisation
from analysis.standardisation.index import Index, unstandardised
from analysis.standardisation.lognormal import Lognormal
from analysis.standardisation.options import Model
from analysis.standardisation.reading import Sample, excluded, read_sample
from analysis.standardisation.stepwise import Trial, select
from analysis.standardisation.terms import YEAR
from warehouse.errors import listing
from warehouse.schema import Table
from warehouse.settings.section import validated


def standardise(table: Any, **options: Any) -> Standardisation:
    """Fit a standardised CPUE index.

    `table` is an Ibis table or a DataFrame with `fishing_year`, `catch_kg` and the columns of the terms, such as
    `marts.fishery_effort`. If it has `is_core`, only core records are used. The options are the keys of a `[model]`.
    """
    return fit_model(table, validated(Model, options))


def _trials(trials: Sequence[Trial], table: Table) -> pd.DataFrame:
    frame = pd.DataFrame([vars(trial) | {"term": trial.term.text} for trial in trials], columns=table.names[1:])
    return frame.astype({"df": "Int64"})


def _exclusion_warnings(sample: Sample) -> list[str]:
    lost = sample.exclusions
    if lost.empty:
        return []
    count, by_reason = lost.records.sum(), lost.groupby("reason", sort=False).records.sum()
    reasons = listing(f"{reason} in {number:,}" for reason, number in by_reason.items())
    warnings = [f"{count:,} of {count + len(sample.records):,} records were left out: {reasons}."]
    if years := sorted(set(lost.fishing_year.dropna()) - set(sample.records.year.labels)):
        warnings.append(f"The index has no value for {listing(years)}, where every record was left out.")
    return warnings


def fit_model(table: Any, model: Model) -> Standardisation:
    sample = read_sample(table, model)
    records = sample.records
    estimability.check_years(records)
    estimability.check_positive_catches(records)
    positive = records.where(records.catch > 0)
    fitter = Lognormal(Design(positive), model.per)
    selection = select(fitter, model.forced, model.offered, model.criterion, model.least_gain, model.interactions)
    estimability.check_year_effect(fitter.columns, selection.terms)
    index = Index.canonical(positive.year.labels, *fitter.estimate(selection.terms).effects(YEAR))
    effort = records.numbers(model.per) if model.per else np.ones(len(records))
    frames = {
        tables.CPUE_INDEX: index.table().assign(
            records=positive.year.counts(), **index.relative_to(model.base_year), fishery=sample.fishery
        ),
        tables.INDEX_COVARIANCE: index.covariance_table(),
        tables.UNSTANDARDISED: unstandardised(records.year.labels, records.year.codes, records.catch, effort),
        tables.STEP: _trials(selection.steps, tables.STEP),
        tables.CANDIDATE: _trials(selection.candidates, tables.CANDIDATE),
        tables.EXCLUSION: pd.concat([sample.exclusions, excluded(records, "catch_kg is zero", records.catch == 0)]),
    }
    warnings = _exclusion_warnings(sample) + [f"{step.term}: {step.note}" for step in selection.steps if step.note]
    return Standardisation(model, frames, warnings)
