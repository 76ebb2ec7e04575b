"""How many of a model's catches were censored in each year, and what is doubtful about that."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.standardisation.censoring.bounds import AFTER_LIMIT, BEYOND_BOUND
from analysis.standardisation.design.times import combined, is_estimable
from analysis.standardisation.records.arrays import ABOVE, BELOW, BOUND, SIDE, Records
from analysis.standardisation.records.exclusions import Sample
from analysis.standardisation.records.reading import leaving_out
from analysis.standardisation.settings import Model
from warehouse.errors import EstimationError
from warehouse.findings import Finding, Years, caution, note, serious

FEWEST_EXACT = 10  # positive catches, to show the shape of their distribution
MOSTLY = 0.8  # of a year's records
MANY_HIDDEN = 0.1
LARGE_CHANGE = np.log(1.1)  # in the share of records that a model uses
BEYOND_CHANCE = 4.0  # standard errors, for the two furthest apart of many years


def _leaves_zeros_out(model: Model) -> bool:
    return "positive" in model.parts


def _kinds(records: Records, model: Model) -> dict[str, np.ndarray]:
    """Which records are of each kind, by its column in results.censoring."""
    side, is_unbounded_zero = records.numbers(SIDE), ~records.has_size & _leaves_zeros_out(model)
    return {
        "exact_records": (side == 0) & ~is_unbounded_zero,
        "below_records": side == BELOW,
        "above_records": side == ABOVE,
        "unbounded_zeros": is_unbounded_zero,
    }


def with_estimable_times(sample: Sample, model: Model) -> Sample:
    """A time whose catches are all below their bounds, or all above, has no finite effect. It is left out."""
    if not model.censor:
        return sample
    records, kinds = sample.records, _kinds(sample.records, model)
    if (exact := int(np.sum(kinds["exact_records"] & (records.catch > 0)))) < FEWEST_EXACT:
        low, high = np.quantile(records.catch[records.catch > 0], [0.1, 0.9])
        raise EstimationError(
            f"With `censor`, only {exact} of {len(records):,} catches are known exactly: "
            f"{kinds['below_records'].sum():,} are below their bound, and {kinds['above_records'].sum():,} at or above "
            f"it. Most positive catches are from {low:,.4g} to {high:,.4g}. Give each bound in the unit of the catch."
        )
    times = combined(records, [factor.column for factor in model.time.factors])
    # A count model takes a time with no catch for an index of zero, as it does without bounds.
    is_open = ~is_estimable(records, times) & ((times.sums(records.catch) > 0) | _leaves_zeros_out(model))
    is_left_out = is_open[times.codes] & ~kinds["unbounded_zeros"]
    if not is_left_out.any():
        return sample
    # A year that keeps nothing but zeros goes whole.
    is_left_out |= (records.year.sums(records.has_size & ~is_left_out) == 0)[records.year.codes]
    return leaving_out(sample, model, BEYOND_BOUND, is_left_out)


def censoring_by_year(sample: Sample, model: Model) -> pd.DataFrame:
    """The rows of results.censoring."""
    year, gone = sample.records.year, sample.exclusions
    counts = pd.DataFrame({name: year.sums(own) for name, own in _kinds(sample.records, model).items()}, year.labels)
    later = gone[gone.reason == AFTER_LIMIT].groupby("fishing_year").records.sum() if len(gone) else pd.Series()
    counts["after_limit_records"] = [later.get(label, 0) for label in year.labels]
    counts = counts.assign(records=counts.sum(axis="columns")).astype(int)
    counts["unbounded_zero_share"] = counts.unbounded_zeros / (counts.records - counts.after_limit_records)
    return counts.set_axis(year.labels.astype(int)).rename_axis("fishing_year").reset_index()


def _overridden(sample: Sample, by_year: pd.DataFrame) -> Iterator[Finding]:
    """A bound that is real leaves no catch beyond it on record. One in the wrong unit throws most of them away."""
    records = sample.records
    side, catch, bound = records.numbers(SIDE), records.catch, records.numbers(BOUND)
    after_limit = (
        sample.exclusions.catch_kg[sample.exclusions.reason == AFTER_LIMIT].sum() if len(sample.exclusions) else 0
    )
    has_catch = catch > 0
    shares = {
        "of the positive catches are recorded as more than their upper bound": np.mean(
            ((side == ABOVE) & (catch > bound))[has_catch]
        ),
        "of the positive catches are recorded as less than their lower bound": np.mean((side == BELOW)[has_catch]),
        "of the catch was taken after its trip had reached the limit": after_limit / (after_limit + catch.sum()),
    }
    words = max(shares, key=shares.__getitem__)
    censored = by_year.below_records + by_year.above_records
    years = by_year.fishing_year[censored > MOSTLY * (censored + by_year.exact_records)].tolist()
    if shares[words] > 0.5:
        yield caution(
            "bound_hides_most_catches",
            f"{shares[words]:.0%} {words}, so the model does not use their recorded sizes.",
            remedy="Check that `censor` is in the unit of the catch, and that its bounds applied in every year.",
        )
    elif years:
        yield caution(
            "mostly_censored",
            f"Over {MOSTLY:.0%} of the catches are known only by a bound in ",
            Years(years),
            ", so the index there rests on the assumed shape of their distribution.",
            remedy="Compare the censored lognormal with the censored gamma, and give the assessment a wider c.v.",
        )
    elif not censored.any():
        yield note("nothing_censored", "No catch is beyond its bound, so censoring changes nothing.")


def _unbounded_zeros(by_year: pd.DataFrame) -> Iterator[Finding]:
    """As lists fill up, true zeros gain a bound. They then enter the model as small catches, and make a false fall."""
    share, count = by_year.unbounded_zero_share, by_year.records - by_year.after_limit_records
    overall = by_year.unbounded_zeros.sum() / count.sum()
    error = np.sqrt(overall * (1 - overall) / count)
    # The two years that are most surely apart.
    high, low = (share - 2 * error).idxmax(), (share + 2 * error).idxmin()
    is_sure = share[high] - share[low] > BEYOND_CHANCE * np.hypot(error[high], error[low])
    if is_sure and np.log((1 - share[low]) / (1 - share[high])) > LARGE_CHANGE:
        first, last = sorted((high, low))
        yield serious(
            "unbounded_zeros",
            "The share of records that are zeros with no bound, which the model leaves out, goes from "
            f"{share[first]:.0%} in ",
            Years([by_year.fishing_year[first]]),
            f" to {share[last]:.0%} in ",
            Years([by_year.fishing_year[last]]),
            ". Where a bound hides them, true zeros are taken for small catches and lower the index.",
            remedy="Keep to ground where the species is nearly always present, or give every record a lower bound.",
        )


def _bound_in_some_years(sample: Sample, below: str, by_year: pd.DataFrame) -> Iterator[Finding]:
    """The model gives hidden catches its own shape of tail. Years that keep their real one then stand apart."""
    records = sample.records
    has_none = records.year.sums(~records.is_missing(below)) == 0
    hidden = by_year.below_records[~has_none].sum() / by_year.records[~has_none].sum()
    if has_none.any() and hidden > MANY_HIDDEN:
        yield caution(
            "bound_in_some_years",
            "No record has a lower bound in ",
            Years(by_year.fishing_year[has_none].tolist()),
            f", and {hidden:.0%} are below one in the other years. If small catches are not distributed as the family "
            "assumes, that makes a step in the index.",
            remedy="Give every year the same bound: one number for `below`, or one `top_species`.",
        )


def censoring_findings(sample: Sample, model: Model, by_year: pd.DataFrame) -> Iterator[Finding]:
    """`by_year` is as `censoring_by_year` gives it."""
    yield from _overridden(sample, by_year)
    if model.censor and model.censor.below is not None:
        yield from _unbounded_zeros(by_year)
        if isinstance(model.censor.below, str):
            yield from _bound_in_some_years(sample, model.censor.below, by_year)
