"""Findings as rows of `results.finding`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.accepted.tables import accepted_of
from warehouse.column_words import named
from warehouse.findings import PUBLIC, Finding, Text, text_from_json, text_to_json, written
from warehouse.store.inserting import insert_rows
from warehouse.store.schema import declare, ensure_table, existing_columns, literal

FINDING = declare(
    "results.finding",
    "One row per finding about an analysis, or about the data at the last refresh.",
    analysis=("text", "The analysis that it is about. Null for a finding that a refresh made about the data."),
    fishery=("text", "The fishery that it is about, if any."),
    position=("integer", "Its place among the findings of that analysis, or of the refresh."),
    kind=("text", "A stable code, such as thin_years."),
    severity=("text", "serious: the index may mislead. caution: read it with care. note: for the record."),
    message=("text", "What was found. It may name vessels, records and files."),
    public_message=("text", "The same in plain words, naming no vessel, person, file, table or setting."),
    remedy=("text", "What the analyst can try."),
    years=("integers", "The years in which it acts, if they are known."),
    largest_change=("number", "The largest change of the index in any year, as a share, if it is known."),
    trend_change=("number", "The change in the index's trend, as a share, if it is known."),
    acknowledged=("text", "The analyst's reason for accepting it, from `acknowledge`. It is then a note."),
    pieces=("text", "The message's words, years, columns and vessels as JSON, from which the report writes its own."),
)
SENTENCE = declare(
    "results.sentence",
    "One row per sentence in an analysis's checks and stress tests, with the pieces that it was written from.",
    analysis=("text", "The analysis's name in cpue.toml."),
    sentence=("text", "As the table of checks or stress tests has it. It may name vessels and records."),
    pieces=("text", "Its words, years, columns and vessels as JSON, from which the report writes its own."),
)


def sentence_rows(texts: Iterable[Text]) -> list[dict[str, str]]:
    """Rows of results.sentence, without the analysis."""
    by_sentence = {written(text): text_to_json(text) for text in texts}
    return [{"sentence": sentence, "pieces": pieces} for sentence, pieces in by_sentence.items()]


def vessel_labels(con: DuckDBPyConnection) -> dict[str, str]:
    """What the public may call each vessel, by its id."""
    if not existing_columns(con, "marts", "vessel_label"):
        return {}
    return dict(con.execute("select vessel_id, vessel_label from marts.vessel_label").fetchall())


def finding_rows(
    findings: Iterable[Finding], labels: dict[str, str], column_words: Callable[[str], str] = named
) -> list[dict[str, Any]]:
    """Rows of results.finding, without the analysis. `labels` are those of the vessels."""
    public = replace(PUBLIC, vessel_labels=labels, column_words=column_words)
    return [
        {
            "fishery": finding.fishery,
            "position": position,
            "kind": finding.kind,
            "severity": finding.severity,
            "message": finding.message(),
            "public_message": finding.message(public),
            "remedy": finding.remedy or None,
            "years": finding.years or None,
            "largest_change": finding.largest_change,
            "trend_change": finding.trend_change,
            "acknowledged": finding.acknowledged,
            "pieces": text_to_json(finding.text),
        }
        for position, finding in enumerate(findings, 1)
    ]


def write_findings(
    con: DuckDBPyConnection,
    analysis: str | None,
    findings: Iterable[Finding],
    column_words: Callable[[str], str] = named,
) -> None:
    """Replace an analysis's findings, or with None, those of the refresh."""
    ensure_table(con, FINDING)
    con.execute(f"delete from {FINDING.sql} where analysis is not distinct from ?", [analysis])
    rows = finding_rows(findings, vessel_labels(con), column_words)
    insert_rows(con, FINDING, (row | {"analysis": analysis} for row in rows))


def read_findings(con: DuckDBPyConnection, analysis: str | None, label: str | None = None) -> list[Finding]:
    """An analysis's findings, or with None, those of the refresh. An older warehouse has none.

    With a label, they are those that it had when it was accepted.
    """
    if not existing_columns(con, FINDING.schema, FINDING.name):
        return []
    rows_of = FINDING.sql if label is None else f"(from {accepted_of(FINDING).sql} where label = {literal(label)})"
    rows = con.execute(
        "select kind, severity, pieces, coalesce(remedy, ''), fishery, largest_change, trend_change, acknowledged "
        f"from {rows_of} where analysis is not distinct from ? order by position",
        [analysis],
    )
    return [Finding(kind, severity, text_from_json(text), *rest) for kind, severity, text, *rest in rows.fetchall()]
