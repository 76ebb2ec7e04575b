"""One standardisation's periods and levels, and the values at which its rate is predicted."""

from collections.abc import Iterator
from functools import partial

from analysis.prose import Fitted, joined
from analysis.standardisation import tables
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import is_time_text
from analysis.standardisation.wording import PARTS
from analysis.words import MONTHS, named, one_unit, shown_levels, unit_of

TREATMENTS = {
    "own records": "averaged {} over the records of each ground, level or period",
    "fleet": "averaged {} over the fleet's records",
    "no effect": "gave {} no effect",
}


def periods_and_levels(fit: Fitted[Model]) -> Iterator[str]:
    model, index = fit.options, fit.frames[tables.CPUE_INDEX]
    if not model.is_split:
        return
    time = next(term for term in fit.frames[tables.STEP].term if is_time_text(term))
    period, level = named(model.period_column or ""), named(model.by or "")
    if model.period:
        first = fit.frames[tables.SUMMARY].first_month.dropna()
        start = f", counted from {MONTHS[int(first.iloc[0]) - 1]}," if len(first) else ""
        yield f"Each {period} of each year{start} had its own effect."
    if model.by in time.split(":"):
        yield f"Each {level} had its own effect at every time at which it was fished, and the other terms were shared."
    elif model.by:
        yield f"The index of each {level} was the sum over its own ground."
    sums = [f"the mean over the {period}s"] * bool(model.period)
    if model.by:
        sums.append(f"the sum over each {level}, {'by size' if model.is_summed else 'with equal weights'}")
    yield f"The yearly index was {joined(sums)}."
    if (most := index.filled_share.max()) > 0:
        yield (
            "A time with no records was filled from a model of main effects (Campbell 2015), which gave at most "
            f"{most:.0%} of a year's index."
        )


def _held_at(fit: Fitted[Model], column: str, value: str | None) -> str:
    if not isinstance(value, str):
        return f"{named(column)} at one level, which is withheld"
    return f"{named(column)} at {shown_levels(column, [value], fit.calendar)[value]} {unit_of(column)}".strip()


def rate(fit: Fitted[Model]) -> Iterator[str]:
    """Nothing if the rate is withheld, unless the analyst stated values for it."""
    model, values = fit.options, fit.frames[tables.REFERENCE_VALUE]
    is_shown = fit.frames[tables.CPUE_INDEX].rate.notna().any()
    if not is_shown and not model.at:
        return
    unit = tables.catch_unit(fit.frames[tables.SUMMARY])
    what = f"the expected catch in {unit} per {one_unit(model.effort)}"
    if model.family == "binomial":
        what = "the chance of a catch"
    elif list(model.parts) == ["positive"] and not model.zero_catch_kg:
        what += ", given a catch"
    yield f"The rate{'' if is_shown else ', which this report withholds,'} is {what}."
    for part, rows in values.groupby("part", sort=False):
        held = rows[rows.treatment.isin(["stated", "usual"])]
        clauses = [f"held {joined(map(partial(_held_at, fit), held.column_name, held.value))}"] * bool(len(held))
        for treatment, words in TREATMENTS.items():
            if len(names := rows.column_name[rows.treatment == treatment]):
                clauses.append(words.format(joined(map(named, names))))
        subject = f"its {PARTS[str(part)]}" if len(model.parts) > 1 else "it"
        yield f"To predict {subject}, the model {'; '.join(clauses)}."
