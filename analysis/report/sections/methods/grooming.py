"""The grooming rules that were on, with their limits."""

from collections.abc import Iterator

import pandas as pd

from analysis.document import Block, Detail, Tabulation, Text
from analysis.prose import joined, number, paragraph, percent
from analysis.report.cells import CODES
from analysis.report.confidentiality.names import rule_labels
from analysis.report.sections.methods.gear import Gear
from analysis.stored import Reader, Row
from analysis.words import labelled, sentence_case
from warehouse.build.config_tables import RANGE, RULE
from warehouse.console import counted

# By column of config.grooming_rule.
LIMITS = {
    "first_year": "not before {}",
    "last_year": "not after {}",
    "max_ratio": "a ratio of up to {} passes",
    "min_share": "{} of the trip must agree",
    "max_sets": "up to {} sets pass",
    "tolerance_h": "a difference of up to {} hours passes",
    "max_duration_h": "times are believed up to {} hours apart for a tow",
    "max_soak_h": "up to {} hours for other gear",
    "max_distance_km": "a distance of {} km",
    "min_weight_kg": "landings of up to {} kg pass",
    "destinations": "destination {}",
    "action": "the record is {}",
}
NO_UPPER_LIMIT = 1e15


def _value(column: str, value: object) -> str:
    if isinstance(value, list):
        return joined(value, "or")
    if isinstance(value, float):
        return percent(value) if column == "min_share" else number(value)
    return str(value)


def _limits(rule: Row) -> str:
    given = [words.format(_value(key, rule[key])) for key, words in LIMITS.items() if rule[key] is not None]
    return f"{sentence_case('; '.join(given))}." if given else ""


def _rules(rules: list[Row], labels: dict[str, str], gear: Gear) -> Tabulation:
    """A rule that has a label is withheld: its file's name and comment may name a vessel or a person."""
    rows = []
    for rule in rules:
        name = rule["rule"]
        reason = "The project's own rule." if name in labels else rule["reason"]
        rows.append({"rule": labels.get(name, name), "reason": reason, "limits": _limits(rule) or None})
    caption = "The grooming rules that were applied, in order."
    is_idle = [not gear.has_use_for_rule(rule["rule"]) for rule in rules]
    return Tabulation("grooming_rules", pd.DataFrame(rows), caption, left_out=is_idle)


def _applies_to(limits: Row) -> str:
    conditions = [
        limits["gear"] and f"{limits['gear'].replace('_', ' ')} gear",
        limits["forms"] and f"form {joined(limits['forms'], 'or')}",
        limits["methods"] and f"method {joined(limits['methods'], 'or')}",
        limits["needs_single"] and "a single tow, set or day",
    ]
    return sentence_case("; ".join(filter(None, conditions)) or "any record")


def _ranges(reader: Reader, gear: Gear) -> Tabulation:
    rows = [
        {
            "variable": sentence_case(labelled(limits["column_name"])),
            "applies_to": _applies_to(limits),
            "plausible_range": number(limits["lowest"])
            + (" or more" if limits["highest"] >= NO_UPPER_LIMIT else f" to {number(limits['highest'])}"),
            "otherwise": "Missing" if limits["takes_median"] is False else "Median",
        }
        for limits in reader.config(RANGE)
    ]
    caption = "Plausible ranges for the gear that was used, in the order in which they were tried."
    is_idle = [not gear.has_use_for_range(limits) for limits in reader.config(RANGE)]
    return Tabulation("grooming_ranges", pd.DataFrame(rows), caption, left_out=is_idle)


def grooming(reader: Reader, is_confidential: bool) -> Iterator[Block]:
    """The rules that were applied, and the plausible ranges if they were used. Those for other gear are only saved."""
    rules = reader.config(RULE)
    if not (on := [rule for rule in rules if rule["is_enabled"]]):
        yield Text("No grooming rule was applied, so the records were analysed as they were loaded.")
        return
    gear = Gear.of(reader)
    relevant = [rule for rule in rules if gear.has_use_for_rule(rule["rule"])]
    off = [CODES["rule"](rule["rule"]) for rule in relevant if not rule["is_enabled"]]
    applied = len(relevant) - len(off)
    switched_off = f"These rules were switched off: {joined(off)}." if off else ""
    yield paragraph(
        f"The records were checked against {counted(applied, 'rule')}, which the appendix lists. A rule could correct "
        "or impute a value, flag a record and leave it as it was, or drop it. A dropped event took its catch with it, "
        "and every change was logged.",
        "All other rules were switched off." if len(off) > applied else switched_off,
    )
    yield Detail([_rules(on, rule_labels(reader) if is_confidential else {}, gear)])
    if any(rule["rule"] == "out_of_range" for rule in on):
        yield Text(
            "Each measure of effort was compared with the first plausible range that applied to its record. Where the "
            "appendix says so, a value outside the range was replaced by the median of the vessel's plausible values "
            "for that form and method, or failing that the fleet's. Otherwise it was treated as missing."
        )
        yield Detail([_ranges(reader, gear)])
