"""Whether the events that a finding concerns are too few to move an index, in every year of every fishery."""

from collections.abc import Iterator, Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.checks.stored import OfFiles
from warehouse.checks.weighing import DataFinding, as_note

FEW = 0.02  # of a year's records, and of its catch
NO_EVENTS = "select null::varchar as event_id where false"
EVENTS = """
    from intermediate.int_ungroomed_event select *, event_id in (select event_id from touched) as is_touched
    where fishing_year is not null and ($fishery::varchar is null or fishery = $fishery)
"""
# A modelled record may be a vessel's day, which has several events.
RECORDS = """
    select fishery, fishing_year, count(*) filter (is_touched), count(*), any_value(core_events)
    from events left join (
        select fishery, fishing_year, sum(events)::bigint as core_events from marts.fishery_effort
        where is_core group by all
    ) using (fishery, fishing_year) group by all
"""
CATCH = """
    select fishery, fishing_year, greatest(
        sum(catch_kg) filter (is_touched and catch_kg > 0) / sum(catch_kg) filter (catch_kg > 0),
        sum(catch_count) filter (is_touched and catch_count > 0) / sum(catch_count) filter (catch_count > 0)
    )
    from events join staging.stg_catch using (event_id)
    where species_list is null or list_contains(species_list, species) group by all
"""
ON_LINES = """
    with lines as (select unnest($files::varchar[]) as source_file, unnest($lines::bigint[]) as source_line)
    select event_id, source_file, source_line from staging.stg_effort semi join lines using (source_file, source_line)
    where fishing_year is not null
    union
    select event_id, source_file, source_line from staging.stg_catch semi join lines using (source_file, source_line)
    where record_id = line_record_id
"""


def are_few(con: DuckDBPyConnection, events: str, fishery: str | None = None, undated: int = 0, **values: Any) -> bool:
    """Whether the event_ids that the query `events` selects are few, in one fishery or else in all.

    They are set against the records that are modelled, as if all were among those. `undated` counts further rows, which
    may all belong to any one year. `values` are the query's parameters.
    """
    tables, values = f"with touched as ({events}), events as ({EVENTS})", values | {"fishery": fishery}
    modelled_share = {}
    for name, year, touched, loaded, modelled in con.execute(tables + RECORDS, values).fetchall():
        modelled_share[name, year] = min((modelled or loaded) / loaded, 1)
        if touched + undated >= FEW * loaded * modelled_share[name, year]:
            return False
    shares = con.execute(tables + CATCH, values).fetchall()
    return bool(modelled_share) and all((share or 0) < FEW * modelled_share[name, year] for name, year, share in shares)


def acts_on_few(con: DuckDBPyConnection, rule: str, fishery: str | None = None) -> bool:
    """Whether a grooming rule touched few events."""
    return are_few(con, "select event_id from marts.grooming_log where rule = $rule", fishery, rule=rule)


def _lines_are_few(con: DuckDBPyConnection, findings: Sequence[DataFinding]) -> bool:
    rows = {(each.file, line) for each in findings for line in each.lines}
    values: dict[str, Any] = {"files": [file for file, _ in rows], "lines": [line for _, line in rows]}
    dated = {(file, line) for _, file, line in con.execute(ON_LINES, values).fetchall()}
    return are_few(con, ON_LINES, None, len(rows - dated), **values)


def few_as_notes(con: DuckDBPyConnection, of_files: Sequence[OfFiles]) -> Iterator[OfFiles]:
    """Files' findings, as notes where their rows are few. Those of one kind are judged together, since they add up."""
    findings = [DataFinding.of(found.finding) for found in of_files]
    are_harmless = {}
    for kind in {each.kind for each in findings if each.lines}:
        are_harmless[kind] = _lines_are_few(con, [each for each in findings if each.kind == kind])
    for finding, found in zip(findings, of_files, strict=True):
        yield OfFiles(as_note(finding, bool(finding.lines) and are_harmless[finding.kind]), found.files)
