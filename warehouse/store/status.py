"""What a warehouse holds, as tables for `cpue status` and the end of a refresh."""

from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.checks.catch_measures import counted_fisheries
from warehouse.load.files import SourceFile
from warehouse.store.schema import existing_columns

Rows = list[dict[str, Any]]
SOURCE_COLUMNS = ("table", "file", "rows", "unreadable", "skipped", "state")


def _rows(con: DuckDBPyConnection, sql: str) -> Rows:
    rows = con.execute(sql).fetchall()
    return [dict(zip((column[0] for column in con.description), row, strict=True)) for row in rows]


def _files(con: DuckDBPyConnection) -> str:
    """SQL for the loaded files, with their numbers of rows. An older warehouse has no record of skipped ones."""
    count = "(select count(*) from raw.{} as r where r.file_id = f.file_id)".format
    skipped = count("skipped") if existing_columns(con, "raw", "skipped") else "0"
    return f"(select *, {count('rejected')} as unreadable, {skipped} as skipped from raw.source_file as f)"


def source_states(con: DuckDBPyConnection | None, files: list[SourceFile]) -> Rows:
    """Each file that is loaded or should be, and whether the two agree."""
    columns = "fingerprint, source_table, source_file, rows_loaded, unreadable, skipped"
    stored = con.execute(f"select {columns} from {_files(con)}").fetchall() if con else []
    loaded = {fingerprint: rest for fingerprint, *rest in stored}
    states = {file.fingerprint: "loaded; server not asked" if file.source.url else "loaded" for file in files}
    rows = [(*loaded[fingerprint], state) for fingerprint, state in states.items() if fingerprint in loaded]
    outdated = {(table, label): counts for fingerprint, table, label, *counts in stored if fingerprint not in states}
    for where in ((file.source.table, file.label) for file in files if file.fingerprint not in loaded):
        state = "changed" if where in outdated else "new"
        rows.append((*where, *outdated.pop(where, (None, None, None)), state))
    rows += [(*where, *counts, "removed") for where, counts in outdated.items()]
    return [dict(zip(SOURCE_COLUMNS, row, strict=True)) for row in rows]


def summary(con: DuckDBPyConnection) -> dict[str, Rows]:
    """What was loaded and what the marts made of it."""
    sources = f"""
        select source_table as "table", count(*) as files, sum(rows_loaded) as "rows",
            sum(unreadable) as unreadable, sum(skipped) as skipped
        from {_files(con)} group by 1 order by min(file_id)
        """
    grooming = """
        select source_table as groomed,
            count(distinct record_id) filter (action = 'dropped') as dropped,
            count(distinct record_id) filter (action in ('corrected', 'imputed')) as changed,
            count(distinct record_id) filter (action = 'flagged') as flagged,
            mode(rule order by rule) as commonest_rule
        from marts.grooming_log group by 1 order by 1
        """
    surveys = """
        select survey, min(year) || ' to ' || max(year) as years, count(distinct year) as surveys,
            count(distinct species) as species
        from marts.survey_biomass group by 1 order by 1
        """
    catch, core_catch, shown = "catch_t", "core_catch_t", "round(sum(catch_t), 1) as catch_t"
    if counted_fisheries(con):
        catch, core_catch = "coalesce(catch_t, catch_count)", "coalesce(core_catch_t, core_catch_count)"
        shown += ", round(sum(catch_count))::bigint as catch_fish"
    fisheries = f"""
        select fishery, min(fishing_year) || ' to ' || max(fishing_year) as years, sum(records) as records,
            {shown},
            (select nullif(count(*), 0) from marts.core_vessels as c where c.fishery = s.fishery) as core_vessels,
            round(100 * sum({core_catch}) / sum({catch}), 1) as core_catch_pct
        from marts.fishery_summary as s group by 1 order by 1
        """
    queries = {"sources": sources, "grooming": grooming, "fisheries": fisheries, "surveys": surveys}
    return {name: _rows(con, sql) for name, sql in queries.items()}
