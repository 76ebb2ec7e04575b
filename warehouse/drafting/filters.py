"""Rows that should not load: subtotals, events that are marked invalid, and catches in another unit."""

import re
from collections import Counter

import numpy as np
import pyarrow.compute as pc

from warehouse.drafting.catches import possible_catches
from warehouse.drafting.columns import Column
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import MEANING
from warehouse.errors import listing
from warehouse.load.formats.cells import mask
from warehouse.load.values.missing import matches

TOTAL = r"(?i)^((grand |sub-? ?)?totals?\b.*|.* (sub-?)?totals?:?|sum)$"
VALID = {"satisfactory", "good", "valid", "v", "ok", "y", "yes", "true", "t"}
NOT_OF_CATCH = "effort method hooks pots nets length depth area money other"
UNITS = {"kg": "kg", "g": "g", "t": "t", "lb": "lb", "number": "fish", "count": "fish", "fish": "fish"}


def _subtotal_labels(sample: Sample, column: Column) -> list[str]:
    """Text that says 'total', or that takes the place of a date in rows that are emptier than the rest."""
    totals = column.distinct.filter(pc.match_substring_regex(column.distinct, TOTAL)).to_pylist()
    labels = set(totals) if len(totals) <= 2 else {"*total*"}
    if max(column.date_share, column.year_share) >= 0.5:
        worded = column.distinct.filter(pc.match_substring_regex(column.distinct, r"^\pL")).to_pylist()
        empties = np.sum([mask(other.texts.is_null()) for other in sample.columns], axis=0)
        for word, _ in Counter(re.split(r"[\W\d]", text)[0] for text in worded).most_common(5):
            found = matches(column.cells, [f"{word}*"], has_wild_cards=True)
            is_dated = Column(column.header, column.cells.filter(found)).date_share > 0
            if not is_dated and 1 < found.sum() < len(found) and empties[found].mean() >= empties[~found].mean() + 1:
                labels.add(f"{word}*")
    elif totals:  # a remark that speaks of a total is in a row that is otherwise complete
        found = matches(column.cells, labels, has_wild_cards=True)
        lacks = any(not c.texts.filter(found).is_valid().true_count for c in sample.columns if c.filled > 0.5)
        is_label = column.filled > 0.9 and all(len(text.split()) <= 2 for text in totals)
        labels = labels if lacks or is_label else set()
    return sorted(labels)


def _labels_for_all(sample: Sample, column: Column) -> list[str]:
    """'All' marks subtotals if its catches are the sums of those of the rows that are otherwise labelled alike."""
    labels = column.distinct.filter(pc.equal(pc.utf8_lower(column.distinct), "all")).to_pylist()
    others = [c for c in sample.columns if c is not column and (not c.is_number or c.has("year month day id code"))]
    if not (labels and others):
        return []
    is_all, groups = column.ids == "ALL", [other.ids.fillna("") for other in others]
    for catch in possible_catches(sample.columns):
        totals, sums = (catch.numbers.where(rows).groupby(groups).sum() for rows in (is_all, ~is_all))
        if (totals > 0).any() and np.isclose(totals, sums, rtol=0.02)[totals > 0].mean() > 0.5:
            return labels
    return []


def without_subtotals(sample: Sample) -> Sample:
    for header in [column.header for column in sample.columns if not column.has("clerical")]:
        column = sample.named(header)
        if column and (labels := _subtotal_labels(sample, column) or _labels_for_all(sample, column)):
            rest = sample.filtered("skip", header, labels, "these rows look like subtotals or notes")
            sample = rest if len(sample) / 2 <= len(rest) < len(sample) else sample
    return sample


def valid_events(sample: Sample) -> Sample:
    """A flag of 1 means valid, but a gear's performance has other numbers for that."""
    for column in (column for column in sample.columns if column.has("valid performance") and column.levels <= 12):
        allowed = VALID | ({"1"} if column.has("valid") else set())
        if good := sorted(text for text in column.distinct.to_pylist() if text.lower() in allowed):
            unmarked = [""] if column.filled < 1 else []
            sample = sample.filtered("keep", column.header, good + unmarked, "other rows are marked as not valid")
    return sample


def in_one_unit(sample: Sample, wanted: str | None) -> tuple[Sample, str | None, bool]:
    """If a column gives each catch's unit: the rows that are in the `wanted` one, or else in the commonest weight.

    Also returns that unit, and whether weights in another were left out.
    """
    for column in (column for column in sample.columns if column.has("unit") and not column.has(NOT_OF_CATCH)):
        texts = column.distinct.to_pylist()
        units = {text: UNITS[word] for text in texts if (word := MEANING.get(text.lower())) in UNITS}
        times = Counter(units[text] for text in column.probe if text in units)
        if times.total() > len(column.probe) / 2 and wanted in (None, *units.values()):
            unit = wanted or min(times, key=lambda unit: (unit == "fish", -times[unit]))
            kept = [text for text in units if units[text] == unit]
            others = [text for text in texts if text not in kept]
            unmarked = [""] if column.filled < 1 else []
            doubt = f"catches in {listing(others)} are left out" if others else ""
            has_other_weights = unit != "fish" and bool(set(units.values()) - {unit, "fish"})
            return sample.filtered("keep", column.header, kept + unmarked, doubt), unit, has_other_weights
    return sample, wanted, False
