"""What the index owes to records whose measure of effort was put there by grooming."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.variants import LARGE_IN_A_YEAR
from analysis.standardisation.indices.part import Part
from analysis.standardisation.settings import ALTERED, Model, PartTerms
from warehouse.checks.rule_names import rule_name
from warehouse.console import counted
from warehouse.errors import EstimationError
from warehouse.findings import Columns, Finding, Private, Text, Years, caution, listed, note, serious
from warehouse.settings.grooming import Rules, switching_off

SLIGHT = np.log(1.05)  # a smaller change in every year is only a note
# Fits a model to the records whose altered_by_grooming is none of these.
Refit = Callable[[Model, list[str]], Sequence[Part]]


def _rules(label: str, column: str | None) -> list[str]:
    pairs = (entry.partition(":") for entry in str(label).split(", "))
    return [rule for name, _, rule in pairs if name == column]


def _held_fixed(model: Model, parts: Sequence[Part]) -> Model:
    chosen = {part.name: [term.text for term in part.terms if not term.is_time] for part in parts}
    fixed = {"candidates": [], "interactions": False, "force_year": True}
    return model.model_copy(
        update=fixed
        | {"terms": PartTerms(**chosen) if len(parts) > 1 else chosen[parts[0].name]}
        | {"tweedie_power": parts[0].family.details.get("tweedie_power")}
    )


def _log_index(parts: Sequence[Part]) -> pd.Series:
    by_part = [pd.Series(part.log_index(), part.years) for part in parts]
    return pd.concat(by_part, axis=1).dropna().sum(axis=1)


def _effect(parts: Sequence[Part], refitted: Sequence[Part]) -> tuple[Text, float, bool]:
    """What the refit changes, in words; its largest change, over the years in common; and whether it loses any."""
    change = _log_index(refitted) - _log_index(parts)
    lost, change = change.index[change.isna()], change.dropna()
    change = np.expm1(change - change.mean())
    year = change.abs().idxmax()
    text: Text = "Without them the index changes most in ", Years([year]), f", by {change[year]:+.1%}"
    if abs(change[year]) < 0.0005:
        text = ("Without them the index changes by less than 0.1% in every year",)
    if len(lost):
        text += (", and has no value for ", Years(lost.tolist(), most=40))
    return text, float(change[year]), len(lost) > 0


def altered_effort(model: Model, parts: Sequence[Part], refit: Refit) -> Iterator[Finding]:
    """A finding if grooming replaced the effort of any record. It is serious if the index changes much without them."""
    counts = parts[0].design.altered_counts()
    by_label = {label: rules for label in counts[ALTERED].unique() if (rules := _rules(label, model.effort))}
    if not by_label:
        return
    by_year = counts[counts[ALTERED].isin(by_label)].groupby("fishing_year").records.sum()
    rules = sorted({rule for rules in by_label.values() for rule in rules})
    try:
        effect, largest, loses_years = _effect(parts, refit(_held_fixed(model, parts), list(by_label)))
    except EstimationError:
        effect, largest, loses_years = ("Without them the model cannot be fitted",), None, True
    remedy = switching_off(rules)
    if "out_of_range" in rules:
        remedy = f"add a [[grooming.range]] that allows them, or {remedy}"
    size = np.inf if largest is None else abs(np.log1p(largest))
    yield (serious if size > LARGE_IN_A_YEAR else caution if size > SLIGHT or loses_years else note)(
        "altered_effort",
        "Grooming (",
        *listed([(rule_name(rule) if rule in Rules.model_fields else Private(rule, "an own rule"),) for rule in rules]),
        ") replaced ",
        Columns([str(model.effort)]),
        f", which the catch is divided by, in {by_year.sum():,} of {counted(len(parts[0].design), 'record')}: ",
        *listed([(f"{count:,} in ", Years([year])) for year, count in zip(by_year.index, by_year, strict=True)], 40),
        ". ",
        *effect,
        ".",
        remedy=f"If the reported values are right, {remedy}. To leave the records out, list them in an "
        "excluded_event source.",
        largest_change=largest,
    )
