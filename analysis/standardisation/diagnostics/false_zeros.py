"""Where the data show that some zeros may be false, no remedy advises a model of the zeros."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from warehouse.findings import Finding

SHOW_FALSE_ZEROS = {"list_length_changes", "species_code_changes", "no_catch_column"}
MAY_BE_FALSE = "Some zeros may be false, and a model of the zeros would take those as real. Deal with that first."


def show_false_zeros(findings: Iterable[Finding]) -> bool:
    return any(finding.kind in SHOW_FALSE_ZEROS for finding in findings)


def mindful_of_false_zeros(findings: Sequence[Finding], seem_false: bool = False) -> list[Finding]:
    """`findings` are those of a model, with those about its data. `seem_false` says that a screen doubts some zeros."""
    is_doubted = seem_false or show_false_zeros(findings)
    return [
        replace(finding, remedy=MAY_BE_FALSE) if is_doubted and finding.kind == "zeros_left_out" else finding
        for finding in findings
    ]
