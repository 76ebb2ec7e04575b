"""What to be wary of in an index: in full for its own section, and in a few words each for the first page."""

import re
from collections import Counter

import pandas as pd

from analysis.frames import each_row
from analysis.report.cells import CHECKS
from analysis.report.sections.evidence import Evidence
from analysis.standardisation import tables
from analysis.standardisation.wording import stress_words
from analysis.wording import Wording
from warehouse.console import counted

TRUST_CHECKS = {
    "years": "Only {:.0f} years.",
    "records": "A year with few records ({:,.0f}).",
    "share_of_landings": "A small share of the landings.",
    "zero_catches": "{:.0%} of records have no catch.",
    "catch_below_top_five": "Much catch was not estimated.",
    "intermittent_vessels": "{:.0%} of records are from passing vessels.",
    "drift_in_target": "{:.0%} of effort changed target.",
    "drift_in_area": "{:.0%} of effort changed area.",
    "drift_in_season": "{:.0%} of effort changed month.",
    "drift_in_gear": "{:.0%} of effort changed method.",
    "areas_disagree": "Areas disagree by {:.0%}.",
    "largest_jump": "A {:.2f}-fold jump in a year.",
    "survey_agreement": "A correlation of {:.2f} with a reference.",
}
FIT_CHECKS = {
    "convergence": "Trouble converging.",
    "confounding": "A term is confounded with year.",
    "near_confounding": "A term can hardly be told from year.",
    "void_errors": "The errors are void.",
    "dispersion": "One record rules the errors.",
    "thin_years": "Years with few records or vessels.",
    "fleet_connectivity": "Years are poorly linked by vessels.",
    "field_range": "The spatial range has collapsed.",
    "unfished_share": "Much is from ground not fished.",
    "cyclic_period": "An assumed period decides the index.",
    "habitat": "A term may describe the place.",
    "mesh_spacing": "The mesh may be too coarse.",
}
HARMLESS_CHECKS = {"variances_at_zero", "separation", "aliasing", "field_variance"}  # the index stands
# A fit's other warnings are stored only as sentences. One that is not known here is still counted.
SENTENCES = {
    r"^The index has no value for|^Nothing was caught in": "Some years have no value.",
    r"records caught nothing, and a|leaves out the stations that caught nothing": "Zero catches are left out.",
    r"had a catch, so its chance is 1": "Zero catches may not be recorded.",
    r"far from its other values": "A missing code may be read as a number.",
    r"^Grooming \(.*which the catch is divided by": "Grooming replaced some effort.",
    r"The model is extrapolated there": "Extrapolated beyond the records.",
    r"so they have equal weights": "Areas have equal weights.",
}
LEFT_OUT = re.compile(r"([\d,]+) of ([\d,]+) records were left out")
MANY_LEFT_OUT = 0.05
OF_THE_DATA = "In the data:"


def _failed(checks: pd.DataFrame) -> pd.DataFrame:
    return checks[checks.is_ok.isin([False])]


def _reworded(warning: str, wording: Wording) -> str:
    """One about the files keeps the names of their columns, by which the reader will have to find them."""
    is_of_files = warning.startswith((OF_THE_DATA, "survey ", "The grid has no"))
    return wording.dated(warning) if is_of_files else wording.in_words(warning)


def in_full(evidence: Evidence) -> list[str]:
    model, concerns = evidence.model, []
    for fit in each_row(evidence.departures):
        way = "hyperstable, so understates" if fit.shape < 1 else "hyperdepleted, so overstates"
        doubt = " That rests on the default c.v.s, and may not hold with others." * evidence.rests_on_default_cvs(fit)
        concerns.append(f"Against {fit.reference_series}, its shape is {fit.shape:.2f}. It is {way} change.{doubt}")
    concerns += [*_failed(evidence.checks).explanation, *(_reworded(line, model.wording) for line in model.warnings)]
    if evidence.shapes.empty and not model.survey:
        concerns.append("It has not been compared with a survey or other reference.")
    return concerns


def _shortened(warning: str) -> str | None:
    if found := LEFT_OUT.match(warning):
        count, total = (int(number.replace(",", "")) for number in found.groups())
        return f"{count / total:.0%} of records were left out." if count >= MANY_LEFT_OUT * total else None
    return next((short for pattern, short in SENTENCES.items() if re.search(pattern, warning)), None)


def in_short(evidence: Evidence) -> tuple[list[str], list[str]]:
    """Those that may change a decision, and a sentence that counts any others."""
    model, tests = evidence.model, evidence.model.frames[tables.STRESS_TEST]
    stresses, checks = tests[tests.is_warning.isin([True])], _failed(model.frames[tables.CHECK])
    checks = checks[~checks.check_name.isin(HARMLESS_CHECKS)]
    named = [
        ("Hyperstable: understates change" if fit.shape < 1 else "Hyperdepleted: overstates change")
        + (", if the default c.v.s hold." if evidence.rests_on_default_cvs(fit) else ".")
        for fit in each_row(evidence.departures)
    ]
    named += [f"Changes much {stress_words(test)}." for test in stresses.test]
    named += [FIT_CHECKS.get(name, f"Fails the check of {CHECKS.get(name, name)}.") for name in checks.check_name]
    named += [TRUST_CHECKS[check.check_name].format(check.value) for check in each_row(_failed(evidence.checks))]
    if evidence.checks.empty:
        named.append("Its checks have not been made.")
    already_named, rest = [*stresses.explanation, *checks.message], Counter[str]()
    for warning in model.warnings:
        if warning.startswith(OF_THE_DATA):
            rest["of the data"] += 1
        elif not any(sentence in warning for sentence in already_named):
            if short := _shortened(warning):
                named.append(short)
            else:
                rest["other"] += 1
    counts = [counted(rest["of the data"], "doubt") + " about the data"] if rest["of the data"] else []
    counts += [counted(rest["other"], "other warning" if named or counts else "warning")] if rest["other"] else []
    return list(dict.fromkeys(named)), [f"See {' and '.join(counts)}."] if counts else []
