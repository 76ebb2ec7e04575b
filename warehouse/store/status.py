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


def _skipped(con: DuckDBPyConnection) -> str:
    """SQL for the number of skipped rows of the file `f`. An older warehouse has no record of them."""
    is_recorded = existing_columns(con, "raw", "skipped")
    return "(select count(*) from raw.skipped as s where s.file_id = f.file_id)" if is_recorded else "0"


def source_states(con: DuckDBPyConnection | None, files: list[SourceFile]) -> Rows:
    """Each file that is loaded or should be, and whether the two agree."""
    loaded = (
        con
        and con.execute(
            "select fingerprint, source_table, source_file, rows_loaded, "
            f"(select count(*) from raw.rejected as r where r.file_id = f.file_id), {_skipped(con)} "
            "from raw.source_file as f"
        ).fetchall()
    )
    known = {fingerprint: tuple(rest) for fingerprint, *rest in loaded or ()}
    rows = [
        (*known.pop(file.fingerprint), "loaded; server not asked" if file.source.url else "loaded")
        for file in files
        if file.fingerprint in known
    ]
    outdated = {(table, label): counts for table, label, *counts in known.values()}
    current = {fingerprint for fingerprint, *_ in loaded or ()}
    for file in files:
        if file.fingerprint not in current:
            counts = outdated.pop((file.source.table, file.label), None)
            rows.append(
                (file.source.table, file.label, *(counts or (None, None, None)), "changed" if counts else "new")
            )
    rows += [(*where, *counts, "removed") for where, counts in outdated.items()]
    return [dict(zip(SOURCE_COLUMNS, row, strict=True)) for row in rows]


def summary(con: DuckDBPyConnection) -> dict[str, Rows]:
    """What was loaded and what the marts made of it."""
    sources = f"""
        select source_table as "table", count(*) as files, sum(rows_loaded) as "rows",
            sum((select count(*) from raw.rejected as r where r.file_id = f.file_id)) as unreadable,
            sum({_skipped(con)}) as skipped
        from raw.source_file as f group by 1 order by min(file_id)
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
