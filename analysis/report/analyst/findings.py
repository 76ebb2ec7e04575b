"""What the analyst's page leads with: whatever failed, then every finding, and what the report still lacks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from analysis.document import Block, Items, Tabulation, Text
from analysis.frames import each_row
from analysis.report.sections.analyses import Evidence, Stored
from analysis.standardisation import tables
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Finding

Owned = tuple[str, Finding]  # with the name of what it is about
CAPTIONS = {
    "serious": "Serious findings: the result may mislead.",
    "caution": "Cautions: the result must be read with care.",
    "note": "Notes: they cannot move the index, or they are acknowledged.",
}


def _size(finding: Finding) -> str:
    changes = ((finding.largest_change, "in one year"), (finding.trend_change, "in trend"))
    return ", ".join(f"{change:+z.0%} {where}" for change, where in changes if change is not None)


def _rows(findings: Iterable[Owned]) -> pd.DataFrame:
    """One row for each finding, however many analyses have it."""
    owners: dict[tuple[str, ...], dict[str, None]] = {}
    for owner, own in findings:
        owners.setdefault((own.kind, own.message(), _size(own), own.remedy, own.acknowledged or ""), {})[owner] = None
    rows = [(listing(names, len(names)), *row) for row, names in owners.items()]
    frame = pd.DataFrame(rows, columns=["About", "Kind", "Finding", "Size", "Remedy", "Acknowledged because"])
    return frame.loc[:, frame.ne("").any()]


def _failed_checks(models: Sequence[Evidence]) -> Tabulation:
    rows = []
    for evidence in models:
        reasons = evidence.model.settings.get("acknowledge") or {}
        for check in each_row(evidence.checks):
            if pd.notna(check.is_ok) and not check.is_ok:
                rows.append(
                    (evidence.model.name, check.check_name, check.explanation, reasons.get(check.check_name, ""))
                )
    frame = pd.DataFrame(rows, columns=["About", "Check", "Finding", "Acknowledged because"])
    frame = frame.loc[:, frame.ne("").any()]
    return Tabulation("trust_check", frame, "Checks on an index that are outside their limits.", written=frame)


def finding_blocks(
    findings: Sequence[Owned], analyses: Sequence[Stored], models: Sequence[Evidence]
) -> Iterator[Block]:
    """The analyses that are not current, with their reasons in full, and then the findings from the gravest down."""
    behind = [analysis for analysis in analyses if analysis.banner]
    yield Items([analysis.banner[0].text for analysis in behind], "warning", [analysis.name for analysis in behind])
    rows = {severity: _rows(own for own in findings if own[1].severity == severity) for severity in CAPTIONS}
    serious, cautions, notes = map(len, rows.values())
    yield Text(f"{counted(serious, 'serious finding')}, {counted(cautions, 'caution')} and {counted(notes, 'note')}.")
    for severity, frame in rows.items():
        if severity == "note":
            yield _failed_checks(models)
        yield Tabulation(
            "finding", frame, CAPTIONS[severity], written=frame, marked=[severity == "serious"] * len(frame)
        )


def lacking(models: Sequence[Evidence], relationships: Mapping[str, str | None]) -> Items:
    """What the report says that it lacks, and the analyst can supply. A sensitivity needs none of it of its own."""
    bases = [own for own in models if own.model.frames and not own.model.base]
    gaps = {
        "No relationship between CPUE and abundance is stated for {}. Set `relationship` in the model's settings.": [
            own for own in bases if not relationships.get(own.model.name)
        ],
        "No survey or other reference has been compared with {}. Add a [comparison] to cpue.toml.": [
            own for own in bases if own.shapes.empty and not own.model.survey
        ],
        "There are no stress tests of {}. Fit with diagnostics = true.": [
            own for own in bases if own.model.frames[tables.STRESS_TEST].empty
        ],
        "Some checks were not measured for {}. Each model's table of checks, below, says what they need.": [
            own for own in bases if own.checks.empty or own.checks.is_ok.isna().any()
        ],
    }
    return Items([gap.format(listing((own.model.name for own in of), len(of))) for gap, of in gaps.items() if of])
