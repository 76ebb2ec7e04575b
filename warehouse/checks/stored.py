"""Printing findings about the data, and keeping them: a file's for later refreshes, and a fishery's for its models."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.checks.weighing import DataFinding, Modelled, judged, weighed, without_repeats
from warehouse.console import printable
from warehouse.findings import Audience, Finding, Private, caution, text_from_json, text_to_json
from warehouse.store.database import connect, transaction
from warehouse.store.findings import read_findings, vessel_labels, write_findings
from warehouse.store.inserting import insert_rows, replace_table
from warehouse.store.schema import declare, distinct_values, existing_columns

FISHERY_WARNING = declare(
    "meta.fishery_warning",
    "One row per fishery, with the warnings about its data. When they change, its models become stale.",
    fishery=("text", "Its name."),
    warnings=("text", "One to a line. They give vessels by label, and quote no row. results.finding has them in full."),
)
FILE_WARNING = declare(
    "raw.warning",
    "One row per finding about a file that was made as it was loaded.",
    file_id=("integer", "The row of raw.source_file."),
    warning=("text", "The finding and its remedy, with no row quoted."),
    kind=("text", "A stable code, as in results.finding."),
    severity=("text", "serious, caution or note."),
    remedy=("text", "What the analyst can try."),
    pieces=("text", "The message's words, years, columns and private text, as JSON."),
    goes_with_models=("boolean", "Whether the models of the file's data carry it."),
    column_names=("texts", "The columns through which it can move an index, if it can through no other."),
    lines=("integers", "The lines that it concerns, if it is harmless so long as they are few."),
)
UNWEIGHED = declare(
    "meta.data_finding",
    "One row per finding of the last refresh, as it would be if the models used every column.",
    position=("integer", "Its place among them."),
    fishery=("text", "The fishery whose models it goes with, if any."),
    kind=("text", "A stable code, as in results.finding."),
    severity=("text", "serious, caution or note."),
    remedy=("text", "What the analyst can try."),
    pieces=("text", "The message's words, years, columns and private text, as JSON."),
    column_names=("texts", "It is a note unless a model uses one of these. Empty if it can move any model."),
    source_file=("text", "The file that it is about, if there is just one."),
    acknowledged=("text", "The reason for accepting it, from `acknowledge_losses`."),
)


@dataclass(frozen=True)
class OfFiles:
    """A finding that goes with every fishery that draws on one of `files` or, if that is None, with them all."""

    finding: Finding
    files: Collection[str] | None

    def touches(self, files: Collection[str]) -> bool:
        return self.files is None or any(file in files for file in self.files)


def announce(findings: Iterable[Finding], heading: str = "") -> list[Finding]:
    """Announce the findings after `heading`, with one warning for any repeats. Returns them all."""
    found = list(findings)
    for finding in without_repeats(found):
        finding.announce(heading)
    return found


def _sections(fisheries: list[str]) -> str:
    return ", ".join(f"[fishery.{name}]" for name in fisheries)


def announce_by_fishery(findings: Iterable[Finding], headings: Callable[[list[str]], str] = _sections) -> None:
    """Announce each finding once, after the `headings` of the fisheries that share it."""
    sharing: dict[tuple[bool, str], list[Finding]] = {}
    for finding in findings:
        sharing.setdefault((finding.is_warning, finding.sentence()), []).append(finding)
    for alike in sharing.values():
        sections = headings([each.fishery for each in alike if each.fishery])
        alike[0].announce(f"{sections}: " if sections else "")


def _row(finding: Finding) -> dict[str, object]:
    """The columns that raw.warning and meta.data_finding share."""
    return {
        "kind": finding.kind,
        "severity": finding.severity,
        "remedy": finding.remedy,
        "pieces": text_to_json(finding.text),
        "column_names": list(DataFinding.of(finding).through),
    }


def store_file_findings(
    con: DuckDBPyConnection, file_id: int, findings: Iterable[DataFinding], goes_with_models: bool
) -> None:
    """Keep a file's findings for every refresh until it is loaded again. The refresh puts its name before each."""
    of_file, public = {"file_id": file_id, "goes_with_models": goes_with_models}, Audience(is_public=True)
    rows = (of_file | _row(each) | {"warning": each.sentence(public), "lines": list(each.lines)} for each in findings)
    insert_rows(con, FILE_WARNING, rows)


def file_findings(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """The findings that were kept as files were loaded, each after the name of its file."""
    rows = con.execute(
        f"select source_file, kind, severity, pieces, remedy, goes_with_models, column_names, lines "
        f"from {FILE_WARNING.sql} join raw.source_file using (file_id) order by source_file, warning"
    ).fetchall()
    for file, kind, severity, pieces, remedy, goes_with_models, columns, lines in rows:
        text = Private(f"{file}: "), *text_from_json(pieces)
        finding = DataFinding(kind, severity, text, remedy, through=tuple(columns), lines=tuple(lines), file=file)
        yield OfFiles(finding, [file] if goes_with_models else [])


def store_refresh_findings(
    con: DuckDBPyConnection, findings: list[Finding], fisheries: Collection[str], modelled: Modelled
) -> None:
    """Replace the last refresh's findings, and each fishery's row of meta.fishery_warning.

    Only results.finding depends on the models, so that a change to one model makes no other stale.
    """
    write_findings(con, None, weighed(findings, modelled, fisheries))
    unweighed = (
        _row(each)
        | {"position": place, "fishery": each.fishery, "source_file": DataFinding.of(each).file}
        | {"acknowledged": each.acknowledged}
        for place, each in enumerate(findings, 1)
    )
    replace_table(con, UNWEIGHED, unweighed)
    public = Audience(is_public=True, vessel_labels=vessel_labels(con))
    rows = []
    for name in fisheries:
        own = (finding.sentence(public) for finding in findings if finding.fishery == name and finding.is_warning)
        lines = dict.fromkeys(printable(sentence).replace("\n", " ") for sentence in own)
        rows.append({"fishery": name, "warnings": "\n".join(lines) or None})
    replace_table(con, FISHERY_WARNING, rows)


def _unweighed(con: DuckDBPyConnection) -> list[DataFinding]:
    """An older warehouse has none."""
    if not (present := existing_columns(con, UNWEIGHED.schema, UNWEIGHED.name)):
        return []
    acknowledged = "acknowledged" if "acknowledged" in present else "null"
    rows = con.execute(
        f"select kind, severity, pieces, remedy, fishery, column_names, source_file, {acknowledged} "
        f"from {UNWEIGHED.sql} order by position"
    ).fetchall()
    return [
        DataFinding(
            kind,
            severity,
            text_from_json(pieces),
            remedy,
            fishery,
            acknowledged=reason,
            through=tuple(columns),
            file=file,
        )
        for kind, severity, pieces, remedy, fishery, columns, file, reason in rows
    ]


def _as_stored(finding: Finding) -> tuple[str | None, str, str]:
    return finding.fishery, finding.severity, finding.sentence()


def weigh_again(database: Path, modelled: Modelled) -> None:
    """Judge the last refresh's findings by the models as they are now, and print those that have become warnings.

    It builds nothing, and opens the warehouse for writing only if a finding has changed.
    """
    with connect(database) as con:
        if not (unweighed := _unweighed(con)):
            return
        findings = weighed(unweighed, modelled, distinct_values(con, FISHERY_WARNING.sql, "fishery"))
        before = set(map(_as_stored, read_findings(con, None)))
    if set(map(_as_stored, findings)) != before:
        with connect(database, write=True) as con, transaction(con):
            write_findings(con, None, findings)
        announce_by_fishery(each for each in findings if each.is_warning and _as_stored(each) not in before)


def fishery_findings(
    con: DuckDBPyConnection, fishery: str | None = None, columns: Collection[str] | None = None
) -> list[Finding]:
    """What the last refresh found in the data of one fishery, or of all, worded to go with a model's own findings.

    They are judged for a model that uses these `columns`, or with None, for the models in cpue.toml.
    """
    unweighed = [] if columns is None else _unweighed(con)
    every = without_repeats(judged(each, columns) for each in unweighed) or read_findings(con, None)
    found = [finding for finding in every if finding.fishery] or _kept_as_sentences(con)
    return [finding.prefixed("In the data: ") for finding in found if fishery in (None, finding.fishery)]


def _kept_as_sentences(con: DuckDBPyConnection) -> list[Finding]:
    """The warnings of a warehouse that was last refreshed by a release with no results.finding. They name files."""
    if not existing_columns(con, FISHERY_WARNING.schema, FISHERY_WARNING.name):
        return []
    rows = con.execute(f"select fishery, warnings from {FISHERY_WARNING.sql} where warnings is not null").fetchall()
    public = "an earlier release stored a warning that may name a file."
    return [
        caution("earlier_refresh", Private(line, public), fishery=name)
        for name, lines in rows
        for line in lines.splitlines()
    ]
