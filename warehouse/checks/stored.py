"""Printing findings about the data, and keeping them: a file's for later refreshes, and a fishery's for its models."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.console import printable, say, warn
from warehouse.findings import Audience, Finding, Private, caution, text_from_json, text_to_json
from warehouse.store.findings import read_findings, vessel_labels, write_findings
from warehouse.store.inserting import insert_rows, replace_table
from warehouse.store.schema import declare, existing_columns

FISHERY_WARNING = declare(
    "meta.fishery_warning",
    "One row per fishery, with the warnings about its data. When they change, its models become stale.",
    fishery=("text", "Its name."),
    warnings=("text", "One to a line. They give vessels by label, and quote no row. results.finding has them in full."),
)
FILE_WARNING = declare(
    "raw.warning",
    "One row per finding about a file that was made as it was loaded, and that goes with the models of its data.",
    file_id=("integer", "The row of raw.source_file."),
    warning=("text", "The finding and its remedy, with no row quoted."),
    kind=("text", "A stable code, as in results.finding."),
    severity=("text", "serious, caution or note."),
    remedy=("text", "What the analyst can try."),
    pieces=("text", "The message's words, years, columns and private text, as JSON."),
)


@dataclass(frozen=True)
class OfFiles:
    """A finding that goes with every fishery that draws on one of `files` or, if that is None, with them all."""

    finding: Finding
    files: Collection[str] | None

    def touches(self, files: Collection[str]) -> bool:
        return self.files is None or any(file in files for file in self.files)


def announce(findings: Iterable[Finding], heading: str = "") -> list[Finding]:
    """Print each finding and its remedy after `heading`, and return them all."""
    found = list(findings)
    for finding in found:
        (warn if finding.is_warning else say)(heading + finding.sentence())
    return found


def store_file_findings(con: DuckDBPyConnection, file_id: int, findings: Iterable[Finding]) -> None:
    """Keep a file's findings for every refresh until it is loaded again. The refresh puts its name before each."""
    rows = (
        {
            "file_id": file_id,
            "warning": finding.sentence(Audience(is_public=True)),
            "kind": finding.kind,
            "severity": finding.severity,
            "remedy": finding.remedy,
            "pieces": text_to_json(finding.text),
        }
        for finding in findings
    )
    insert_rows(con, FILE_WARNING, rows)


def file_findings(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """The findings that were kept as files were loaded, each after the name of its file."""
    rows = con.execute(
        f"select source_file, kind, severity, pieces, remedy from {FILE_WARNING.sql} "
        "join raw.source_file using (file_id) order by source_file, warning"
    ).fetchall()
    for file, kind, severity, pieces, remedy in rows:
        yield OfFiles(Finding(kind, severity, (Private(f"{file}: "), *text_from_json(pieces)), remedy), [file])


def store_refresh_findings(con: DuckDBPyConnection, findings: list[Finding], fisheries: Iterable[str]) -> None:
    """Replace the last refresh's rows of results.finding, and each fishery's row of meta.fishery_warning."""
    write_findings(con, None, findings)
    public = Audience(is_public=True, vessel_labels=vessel_labels(con))
    rows = []
    for name in fisheries:
        own = (finding.sentence(public) for finding in findings if finding.fishery == name and finding.is_warning)
        lines = dict.fromkeys(printable(sentence).replace("\n", " ") for sentence in own)
        rows.append({"fishery": name, "warnings": "\n".join(lines) or None})
    replace_table(con, FISHERY_WARNING, rows)


def fishery_findings(con: DuckDBPyConnection, fishery: str | None = None) -> list[Finding]:
    """What the last refresh found in the data of one fishery, or of all, worded to go with a model's own findings."""
    found = [finding for finding in read_findings(con, None) if finding.fishery] or _kept_as_sentences(con)
    return [finding.prefixed("In the data: ") for finding in found if fishery in (None, finding.fishery)]


def _kept_as_sentences(con: DuckDBPyConnection) -> list[Finding]:
    """The warnings of a warehouse that was last refreshed by a release with no results.finding. They name files."""
    if not existing_columns(con, FISHERY_WARNING.schema, FISHERY_WARNING.name):
        return []
    rows = con.execute(f"select fishery, warnings from {FISHERY_WARNING.sql} where warnings is not null").fetchall()
    public = "an earlier release stored a warning that may name a file. A refresh and a new fit will show it."
    return [
        caution("earlier_refresh", Private(line, public), fishery=name)
        for name, lines in rows
        for line in lines.splitlines()
    ]
