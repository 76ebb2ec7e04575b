"""Findings about the records that a model was given, and those that it left out."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.censoring.bounds import AFTER_LIMIT, BEYOND_BOUND
from analysis.standardisation.fitters.rare_zeros import lacks_zeros
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.exclusions import NO_CATCH_IN_YEAR, UNLIKELY_HABITAT, ZERO_CATCH, Sample
from analysis.standardisation.settings import EqualWeights, Model
from analysis.standardisation.terms import parse_term
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Columns, Finding, Technical, Text, Years, caution, listed, note, serious
from warehouse.load.values.missing import USUAL_CODES, stands_apart

MANY_LEFT_OUT, FEWEST_LEFT_OUT = 0.05, 5  # as a share of the records, and in number, in any year
SMALL_GROUP = 10  # records in an average level of a random term
MOST_DESIGN_EFFECT = 1.25  # of weights that are taken as counts. Errors are then out by up to 12%
WITHOUT_BOUNDS = "These zeros have no lower bound. Give them one if they may be small catches that were not recorded."


def _reason(reason: str) -> Text:
    """A value of results.model_exclusion's `reason`, which is a column's name and then its fault."""
    column, space, fault = reason.partition(" ")
    return Technical(column, "censoring") if reason == BEYOND_BOUND else Columns([column]), space + fault


def _left_out(sample: Sample, years: np.ndarray) -> Iterator[Finding]:
    if sample.exclusions.empty:
        return
    is_empty_year = sample.exclusions.reason == NO_CATCH_IN_YEAR
    empty_years, lost = set(sample.exclusions.fishing_year[is_empty_year]), sample.exclusions[~is_empty_year]
    if len(unasked := lost[~lost.reason.isin([AFTER_LIMIT, UNLIKELY_HABITAT])]):
        count, by_reason = unasked.records.sum(), unasked.groupby("reason", sort=False).records.sum()
        reasons = listed([(*_reason(str(reason)), f" in {number:,}") for reason, number in by_reason.items()])
        total = sample.exclusions.records.sum() + sample.totals.records.sum()
        text: Text = f"{count:,} of {total:,} records were left out: ", *reasons, "."
        of_year = sample.exclusions.groupby("fishing_year").records.sum().add(sample.totals.records, fill_value=0)
        by_year = unasked.groupby("fishing_year").records.sum()
        shares = (by_year[by_year >= FEWEST_LEFT_OUT] / of_year).dropna()
        # A year that is lost altogether has a finding of its own.
        if len(large := shares[(shares >= MANY_LEFT_OUT) & shares.index.isin(years)]):
            text += " They are a large share of ", Years(large.index.tolist(), [f"{own:.0%}" for own in large]), "."
        is_many = len(large) or unasked.records[unasked.fishing_year.isna()].sum() >= MANY_LEFT_OUT * total
        is_blank = any(f"{name} is missing" in by_reason for name in ("catch_kg", "catch_count"))
        remedy = 'If a blank catch means that none was caught, set missing_catch = "zero" in its source.' * is_blank
        yield (caution if is_many else note)("records_left_out", *text, remedy=remedy)
    if gone := sorted(set(lost.fishing_year.dropna()) - set(years) - empty_years):
        text = "The index has no value for ", Years(gone, most=40), ", where every record was left out."
        yield caution("years_left_out", *text)
    if empty_years:
        yield serious(
            "years_without_catch",
            "Nothing was caught in ",
            Years(sorted(empty_years), most=40),
            ", so the index has no value there.",
            remedy="Check that the catches were loaded. If they were, the gap hides a very low year.",
        )


def _zeros(sample: Sample, model: Model, parts: Sequence[Part]) -> Iterator[Finding]:
    records, zeros = sample.totals.records.sum(), sample.totals.records.sum() - len(parts[0].design)
    has_lower_bound = model.censor is not None and model.censor.below is not None
    if zeros > records / 2 and parts[0].name == "positive":
        yield serious(
            "zeros_left_out",
            f"{zeros:,} of {records:,} records caught nothing, and a {model.family} model leaves them out.",
            remedy=WITHOUT_BOUNDS if has_lower_bound else "A delta or Tweedie model would use them.",
        )
    is_suspect = parts[0].times.year.sums(~parts[0].is_certain) == 0
    if parts[0].rare_zeros is not None:  # a year may then have none by chance
        counts = sample.totals.records.to_numpy()
        is_suspect = lacks_zeros(counts - sample.totals.positives.to_numpy(), counts)
    if is_suspect.any():
        yield serious(
            "years_without_zeros",
            "Every record of ",
            Years(parts[0].years[is_suspect].tolist(), most=40),
            " had a catch, so its chance is 1 there.",
            remedy="Check that zero catches were recorded.",
        )


def _missing_codes(sample: Sample, model: Model) -> Iterator[Finding]:
    for name in model.columns[2:]:  # after the year and the catch
        values = sample.records.columns.get(name)
        if isinstance(values, np.ndarray) and {values.min(), values.max()} & USUAL_CODES:
            is_code = np.isin(values, list(USUAL_CODES))
            low, high = values[~is_code].min(initial=np.inf), values[~is_code].max(initial=-np.inf)
            if codes := [code for code in np.unique(values[is_code]) if stands_apart(code, low, high, name)]:
                yield caution(
                    "missing_code_in_term",
                    Columns([name]),
                    f" is {listing(f'{code:g}' for code in codes)} in "
                    f"{counted(int(np.isin(values, codes).sum()), 'record')}, far from its other values.",
                    remedy="If that means not known, make it missing, as a source's `missing` does. As a number it "
                    "can hide an effect.",
                )


def _weights_as_counts(model: Model, parts: Sequence[Part]) -> Iterator[Finding]:
    for part in parts:
        if isinstance(model.weights, str) and not part.family.has_dispersion:
            weights = part.design.records.numbers(model.weights)
            design_effect = weights @ weights / weights.sum()
            if not 1 / MOST_DESIGN_EFFECT <= design_effect <= MOST_DESIGN_EFFECT:
                ratio = np.sqrt(max(design_effect, 1 / design_effect))
                yield caution(
                    "weights_as_counts",
                    f"The {part.family.label} family takes ",
                    Columns([model.weights]),
                    " as the number of records that each stands for, as R does. If it is not that, the errors of that "
                    f"fit are about {ratio:,.1f} times too {'small' if design_effect > 1 else 'large'}.",
                    remedy=f"Unless they are counts, divide the weights by {design_effect:.3g}.",
                )


def _small_groups(model: Model, parts: Sequence[Part]) -> Iterator[Finding]:
    """Equal weights make a group count as fewer records than it has, so some of its variance passes for residual."""
    random = [(effect.block, len(part.design)) for part in parts for effect in part.estimate.random]
    small = dict.fromkeys(str(block.term) for block, records in random if records < SMALL_GROUP * block.size)
    if isinstance(model.weights, EqualWeights) and small:
        yield caution(
            "equal_weights_with_small_groups",
            "With equal weights the variance of ",
            Columns(list(small)),
            ", whose levels have few records, is underestimated. The regression c.v. may be too.",
            remedy="Give the assessment advised_cv, or leave out the weights.",
        )


def empty_stations(left_out: pd.DataFrame, model: Model) -> Iterator[Finding]:
    """A warning if a model of a survey left out its zero catches. `left_out` is its rows of results.model_exclusion."""
    if model.survey is not None and (zeros := left_out.records[left_out.reason.isin(ZERO_CATCH)].sum()):
        yield serious(
            "empty_stations_left_out",
            f"A {model.family} model leaves out the stations that caught nothing, {zeros:,} here, so it does not "
            f"measure {'numbers of fish' if 'catch_count' in left_out else 'biomass'}.",
            remedy="Use the tweedie or a delta family.",
        )


def _catches(sample: Sample, parts: Sequence[Part]) -> np.ndarray:
    return parts[0].design.catch if parts[0].design.is_in_engine else sample.records.catch


def sample_findings(sample: Sample, model: Model, parts: Sequence[Part]) -> Iterator[Finding]:
    """What is wrong with the records for this model, and which of them it left out."""
    yield from _left_out(sample, parts[0].years)
    yield from _zeros(sample, model, parts)
    yield from _missing_codes(sample, model)
    yield from _weights_as_counts(model, parts)
    yield from _small_groups(model, parts)
    if parts[0].family.is_for_counts and (_catches(sample, parts) % 1 != 0).any():
        words = f"The {parts[0].family.label} is for counts, and some catches are not whole numbers."
        yield note("fractional_counts", words, remedy="" if model.censor else "Consider tweedie.")
    if both := [text for text in model.candidates if parse_term(text) in model.random_terms]:
        words = " is a random term, so was not offered as a fixed term beside it."
        yield note("random_candidate", Columns(both), words)
