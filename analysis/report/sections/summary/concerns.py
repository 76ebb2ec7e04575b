"""What to be wary of in an index: in full for its own section, and in a few words each for the first page."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from analysis.acknowledging import CHECKS_ON_AN_INDEX, NOT_DRAWN, not_drawn
from analysis.document import Block, Items, Text
from analysis.frames import each_row
from analysis.report.confidentiality.names import with_labels
from analysis.report.sections.analyses import Evidence, Stored
from analysis.report.sections.summary.short_words import FIT_CHECKS, OF_FINDINGS, TRUST_CHECKS
from analysis.standardisation import tables
from analysis.standardisation.diagnostics.checks import SERIOUS
from analysis.standardisation.wording import stress_words, term_words
from analysis.trust.allowances import DRIFTING, names_in
from warehouse.console import counted
from warehouse.findings import UNCLASSIFIED, Finding

HIDDEN_CATCHES = {"short_lists", "small_catches_missing", "list_length_changes"}
# For each check on an index, the kinds of finding that see the same cause and say more of it.
SAME_CAUSE = {
    "records": {"thin_years"},
    "zero_catches": {"zeros_left_out", "stress_zero_catches", "stress_zero_constant", *HIDDEN_CATCHES},
    "catch_below_top_five": HIDDEN_CATCHES,
    "intermittent_vessels": {"fleet_connectivity"},
    "drift_in_target": {"targeting"},
    "drift_in_area": {"ground_lost", "fishing_places", "stress_area_trends"},
    "drift_in_season": {"season_shift"},
    "areas_disagree": {"stress_area_trends"},
}


def reasons_of(model: Stored) -> dict[str, str]:
    """The analyst's reason for each kind that is acknowledged."""
    return model.settings.get("acknowledge") or {}


def _failed(checks: pd.DataFrame) -> list[Any]:
    return list(each_row(checks[checks.is_ok.isin([False])]))


def _failed_checks(evidence: Evidence) -> list[Any]:
    """The checks on the index that are warnings: not acknowledged, and not of something measured or named already."""
    model, tests = evidence.model, evidence.model.frames[tables.STRESS_TEST]
    kinds = {finding.kind for finding in model.all_findings if finding.is_warning or finding.acknowledged}
    tried = names_in(" ".join(test for test in tests.test[tests.largest_change.notna()] if test.startswith("with ")))
    return [
        check
        for check in _failed(evidence.checks)
        if check.check_name not in reasons_of(model)
        and kinds.isdisjoint(SAME_CAUSE.get(check.check_name, ()))
        and tried.isdisjoint(DRIFTING.get(check.check_name, ()))
    ]


def acknowledgements(evidence: Evidence) -> list[str]:
    """Each finding and failed check that the analyst accepts, with the reason in the analyst's own words."""
    model, reasons = evidence.model, reasons_of(evidence.model)
    if not model.frames:
        return []
    found = [(own.message(model.wording), own.acknowledged) for own in model.notes if own.acknowledged]
    found += [(own.explanation, reasons.get(own.check_name, "")) for own in _failed(evidence.checks)]
    return [f"{with_labels([words], model.labels)[0]} Reason: “{reason}”" for words, reason in found if reason]


def _needless(evidence: Evidence) -> Iterator[Finding]:
    yield from (finding for finding in evidence.model.notes if finding.kind == NOT_DRAWN)
    if len(evidence.checks):
        of_checks = [kind for kind in reasons_of(evidence.model) if kind in CHECKS_ON_AN_INDEX]
        yield from not_drawn(of_checks, {check.check_name for check in _failed(evidence.checks)})


def _departures(evidence: Evidence) -> Iterator[str]:
    for fit in each_row(evidence.departures):
        way = "hyperstable, so understates" if fit.shape < 1 else "hyperdepleted, so overstates"
        shape = f"its shape{evidence.level_of(fit)} is {fit.shape:.2f}"
        doubt = " That rests on the default c.v.s, and may not hold with others." * evidence.rests_on_default_cvs(fit)
        yield f"Against {fit.reference_series}, {shape}. It is {way} change.{doubt}"


def serious_in_full(evidence: Evidence) -> list[str]:
    """What may make the index mislead, each in its own sentences."""
    model = evidence.model
    return [*model.sentences([own for own in model.findings if own.severity == "serious"]), *_departures(evidence)]


def in_full(evidence: Evidence) -> Iterator[Block]:
    """What may make the index mislead, what to read with care, and what the analyst has accepted."""
    model = evidence.model
    grave = serious_in_full(evidence)
    slight = model.sentences([own for own in model.findings if own.severity != "serious"])
    slight += [check.explanation for check in _failed_checks(evidence)]
    if grave:
        yield from (Text("Be wary of:"), Items(grave, "warning"))
    if slight:
        yield from (Text("Read with care:"), Items(slight))
    if model.frames[tables.STRESS_TEST].empty:
        search = "" if model.settings.get("diagnostics") else " or search for bias"
        yield Text(f"No stress test{search} was made, so it may have faults that no warning names.")
    elif not grave and not slight:
        yield Text("It has no warning.")
    if accepted := acknowledgements(evidence):
        yield from (Text("Acknowledged by the analyst:"), Items(accepted))
    yield from (Text(finding.message(model.wording), "note") for finding in _needless(evidence))
    if evidence.shapes.empty and not model.survey:
        yield Text("It has not been compared with a survey or other reference.")


def _of_earlier_release(model: Stored) -> Iterator[tuple[bool, str]]:
    """Its warnings are only sentences, so the tables must say what they were."""
    tests = model.frames[tables.STRESS_TEST]
    for test in tests.test[tests.is_warning.isin([True])]:
        yield True, f"Changes much {stress_words(test)}."
    for check in _failed(model.frames[tables.CHECK]):
        if check.check_name in FIT_CHECKS:
            yield check.check_name in SERIOUS, FIT_CHECKS[check.check_name]


def _named(evidence: Evidence) -> Iterator[tuple[bool, str]]:
    """Each warning that has words of its own, in the order of the findings, and whether it is serious."""
    model = evidence.model
    for finding in model.findings:
        if words := OF_FINDINGS.get(finding.kind):
            yield finding.severity == "serious", words.format(term_words(next(iter(finding.columns), "a term")))
    if model.findings and all(finding.kind == UNCLASSIFIED for finding in model.findings):
        yield from _of_earlier_release(model)
    for fit in each_row(evidence.departures):
        way = "Hyperstable: understates change" if fit.shape < 1 else "Hyperdepleted: overstates change"
        doubt = ", if the default c.v.s hold" * evidence.rests_on_default_cvs(fit)
        yield True, f"{way}{evidence.level_of(fit)}{doubt}."
    for check in _failed_checks(evidence):
        yield False, TRUST_CHECKS[check.check_name].format(check.value)
    if evidence.checks.empty:
        yield False, "Its checks have not been made."


def serious_in_short(evidence: Evidence) -> list[str]:
    """Each serious warning once: in a few words if its kind has them, and otherwise as its message."""
    model = evidence.model
    named = [words for is_serious, words in _named(evidence) if is_serious]
    rest = [finding for finding in model.findings if finding.severity == "serious" and finding.kind not in OF_FINDINGS]
    return list(dict.fromkeys([*named, *model.sentences(rest)]))


def in_short(evidence: Evidence) -> tuple[list[str], list[str]]:
    """The serious warnings, and then the others. Those that have no words of their own are counted."""
    named = list(_named(evidence))
    grave = list(dict.fromkeys(words for is_serious, words in named if is_serious))
    slight = list(dict.fromkeys(words for _, words in named if words not in grave))
    rest = [finding for finding in evidence.model.findings if finding.kind not in OF_FINDINGS]
    if count := sum(finding.severity == "serious" for finding in rest):
        grave.append(f"See {counted(count, 'other serious warning' if grave else 'serious warning')}.")
    cautions = [finding for finding in rest if finding.severity != "serious"]
    of_data = sum(bool(finding.fishery) for finding in cautions)
    counts = [counted(of_data, "doubt") + " about the data"] if of_data else []
    # The sentences of an earlier release include those of the checks and stress tests that are named above.
    are_others = (grave or slight or counts) and any(finding.kind != UNCLASSIFIED for finding in cautions)
    if others := len(cautions) - of_data:
        counts.append(counted(others, "other warning" if are_others else "warning"))
    return grave, [*slight, *([f"See {' and '.join(counts)}."] if counts else [])]
