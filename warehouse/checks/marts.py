"""Mistakes that only the built marts show: an empty fishery, a filter that matches nothing, heavy grooming."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.checks.catch_measures import counted_fisheries
from warehouse.checks.doubts import Doubt
from warehouse.checks.gaps import gaps
from warehouse.console import counted, say, warn
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.load.tables import LINE_BITS, PLACE_BITS
from warehouse.settings import Settings
from warehouse.settings.fishery import Fishery
from warehouse.store.schema import distinct_values

FILTERED = {
    "forms": ["form_type"],
    "methods": ["method"],
    "targets": ["target_species"],
    "months": ["month"],
    "areas": ["stat_area", "subarea"],
    "exclude_areas": ["stat_area", "subarea"],
}


def _unmatched(con: DuckDBPyConnection, fishery: Fishery) -> dict[str, str]:
    """For each filter that lists something which no event has, a sentence that says so."""
    found = {}
    for key, columns in FILTERED.items():
        if listed := [str(value) for value in getattr(fishery, key)]:
            present = [value for column in columns for value in distinct_values(con, "marts.groomed_effort", column)]
            if absent := [value for value in listed if area_keys([value])[0] not in area_keys(present)]:
                hint = suggestion(absent[0], present) if present else f"No event has a {columns[0]}."
                found[key] = f"no event matches {listing(absent)} in its {key}. {hint}"
    return found


def _why_no_records(con: DuckDBPyConnection, fishery: Fishery) -> str:
    ((first, last),) = con.execute("select min(fishing_year), max(fishing_year) from marts.groomed_effort").fetchall()
    if first is None:
        drops = distinct_values(con, "intermediate.int_effort_dropped", "rule")
        return f"grooming dropped every event ({listing(drops)})." if drops else "no dated effort is loaded."
    if fishery.years and (fishery.years[0] > last or fishery.years[1] < first):
        return f"years = {fishery.years} matches no effort, which runs from {first} to {last}."
    filters = [key for key in ("years", "exclude_years", *FILTERED, "depth_m") if getattr(fishery, key)]
    return next(iter(_unmatched(con, fishery).values()), f"no event meets all of its filters: {listing(filters)}.")


def _why_no_catch(con: DuckDBPyConnection, fishery: Fishery) -> str:
    if fishery.catch_basis == "landed" and fishery.species not in distinct_values(
        con, "marts.groomed_landing", "species"
    ):
        return f'catch_basis is "landed", but no landing of {fishery.species} is loaded.'
    caught = distinct_values(con, "raw.landing" if fishery.catch_basis == "landed" else "raw.catch", "species")
    if not caught:
        return "no catch is loaded. Add a catch [[source]], or catch_columns or count_columns to the effort source."
    if fishery.species not in caught:
        return f"no catch of '{fishery.species}' is loaded. {suggestion(fishery.species, caught)}"
    return f"no record of it caught {fishery.species}. Check its filters, and that ids match across the files."


def _false_zeros(con: DuckDBPyConnection, settings: Settings, name: str) -> Iterator[str]:
    """Signs that zero catches are really catch data that were not loaded."""
    species = settings.fishery[name].species
    years = con.execute(
        "select fishing_year from marts.fishery_summary "
        "where fishery = ? and coalesce(catch_t, catch_count) = 0 and zero_share > 0 order by 1",
        [name],
    )
    if empty := [row[0] for row in years.fetchall()]:
        yield f"it has effort but no catch at all in {listing(empty)}. Check that the catch files cover those years."
    wide = "select file_id from config.catch_column"
    lacking = con.execute(
        f"select source_file from raw.source_file where file_id in ({wide}) "
        f"and file_id not in ({wide} where species = $species) and exists ({wide} where species = $species)",
        {"species": species},
    ).fetchall()
    if lacking:
        files = con.execute(
            "select distinct source_file from marts.fishery_effort "
            "where fishery = ? and coalesce(catch_kg, catch_count) = 0 and list_contains(?, source_file) order by 1",
            [name, [row[0] for row in lacking]],
        ).fetchall()
        if files:
            yield (
                f"the catch_columns and count_columns of {listing(row[0] for row in files)} have no {species}, so "
                "those events count as zero catches."
            )


def _other_measure(con: DuckDBPyConnection, name: str) -> Iterator[str]:
    """Records whose catch is unknown because their file gives it in the measure that the fishery does not use."""
    if not con.execute("select 1 from intermediate.int_other_measure where fishery = ? limit 1", [name]).fetchall():
        return
    ((records, years, files),) = con.execute(
        f"""
        select count(*), list(distinct e.fishing_year order by e.fishing_year),
            list(distinct source_file order by source_file)
        from marts.fishery_effort as e join intermediate.int_other_measure as o
            on e.fishery = o.fishery and e.fishing_year = o.fishing_year
            and e.record_id >> {LINE_BITS + PLACE_BITS} = o.file_id
        where e.fishery = ? and coalesce(catch_kg, catch_count) is null
        """,
        [name],
    ).fetchall()
    if records:
        ours, theirs = ("number", "weight") if name in counted_fisheries(con) else ("weight", "number")
        yield (
            f"its measure is {ours}, but the catch of {counted(records, 'record')} in {listing(years, 40)} "
            f"({listing(files, 4)}) is reported only by {theirs}. Their catch is not known, so no model uses them."
        )


def check_fisheries(con: DuckDBPyConnection, settings: Settings) -> dict[str, list[Doubt]]:
    """Refuse an empty fishery. Print and return the doubts about each of the others."""
    polygons = distinct_values(con, "raw.area", "name")
    for name, subarea in settings.subarea.items():
        for polygon in subarea.polygons:
            if area_keys([polygon])[0] not in area_keys(polygons):
                raise SettingsError(
                    f"cpue.toml: [subarea.{name}] has no polygon '{polygon}'. {suggestion(polygon, polygons)}"
                )
    rows = con.execute(
        "select fishery, sum(coalesce(catch_t, catch_count)), sum(core_records) from marts.fishery_summary group by 1"
    )
    totals = {name: (catch, core) for name, catch, core in rows.fetchall()}
    found = {}
    for name, fishery in settings.fishery.items():
        lost = gaps(con, name, fishery)
        if refusals := [gap.refusal for gap in lost if gap.is_total]:
            raise SettingsError(f"cpue.toml: [fishery.{name}]: {refusals[0]}")
        losses = [*(gap.warning for gap in lost), *_other_measure(con, name)]
        for doubt in losses:
            warn(f"[fishery.{name}]: {doubt}")
        if name not in totals:
            cause = _why_no_records(con, fishery)
        elif not totals[name][0]:
            cause = _why_no_catch(con, fishery)
        elif not totals[name][1]:
            cause = "no vessel meets its core rule. Ask for fewer years or trips (which need a trip_id)."
        else:
            others = [*_unmatched(con, fishery).values(), *_false_zeros(con, settings, name)]
            for doubt in others:
                warn(f"[fishery.{name}]: {doubt}")
            found[name] = [Doubt(text) for text in losses + others]
            continue
        raise SettingsError(f"cpue.toml: [fishery.{name}] is empty: {cause}")
    return found


def _years_without_months(con: DuckDBPyConnection) -> Iterator[Doubt]:
    # Only a date in parts can lack its month, and raw shows that without a pass over every event.
    if not con.execute("from raw.effort where start_calendar_year is not null and month is null limit 1").fetchall():
        return
    rows = con.execute(
        "select source_file, count(*), list(distinct start_calendar_year order by start_calendar_year) "
        "from staging.stg_effort where fishing_year is null and start_calendar_year is not null group by 1 order by 1"
    )
    for file, count, years in rows.fetchall():
        yield Doubt(
            f"{file}: {counted(count, 'row has', 'rows have')} a calendar year ({listing(years, 40)}) but no month, "
            "which could fall in either of two fishing years, and so no fishery has them. If those are fishing years, "
            "map the column to fishing_year. If fishing years are calendar years, set fishing_year_start_month = 1.",
            files=[file],
        )


def _merged_names(con: DuckDBPyConnection) -> Iterator[Doubt]:
    rows = con.execute(
        "select column_name, count(*), min((given_id, full_id)) from staging.stg_id_spelling "
        "where differs_in = 'case' group by 1 order by 1"
    )
    for column, count, (given, standing) in rows.fetchall():
        merged = (
            f"{counted(count, 'spelling')} of {column} gave way to another that differs only in letter case or spaces"
        )
        advice = (
            "staging.stg_id_spelling lists them. If case tells them apart, set name_case = false under "
            "[grooming.rules]."
        )
        yield Doubt(f"{merged}: '{given}' is now '{standing}'. {advice}", f"{merged}. {advice}")


def _revisions(con: DuckDBPyConnection) -> Iterator[Doubt]:
    rows = con.execute(
        """
        select rule, count(distinct coalesce(event_id, record_id::varchar)),
            list(distinct fishing_year order by fishing_year),
            list(distinct source_file order by source_file) filter (action = 'dropped'),
            (
                select list(distinct source_file) from staging.stg_effort
                where event_id in (select event_id from marts.grooming_log where rule = 'revised')
            )
        from marts.grooming_log where rule in ('revised', 'replaced') group by 1 order by 1 desc
        """
    )
    for rule, count, years, files, touched in rows.fetchall():
        where = f"of {listing(files or ['an earlier file'], 4)}, in {listing(filter(None, years), 40)}"
        if rule == "revised":
            yield Doubt(
                f"a later file revises {counted(count, 'event')} {where}, and stands. marts.grooming_log has both "
                "values. Files follow the order of their sources, and then of their names. To drop events that the "
                "new extract has deleted, give its [[source]] `replaces`.",
                files=touched,
            )
        else:
            say(f"`replaces` dropped {counted(count, 'record')} {where}.")


def _undated(con: DuckDBPyConnection) -> Iterator[Doubt]:
    ((count, files),) = con.execute(
        "select count(*), list(distinct source_file) from marts.groomed_effort where fishing_year is null"
    ).fetchall()
    if count:
        yield Doubt(f"{counted(count, 'event has', 'events have')} no fishing year, and so no fishery.", files=files)


def _heavy_rules(con: DuckDBPyConnection) -> Iterator[Doubt]:
    """A rule that acts on a large share of the records has more likely met a convention than an error."""
    heavy = con.execute(
        """
        with log as (
            -- A file with a row for each event and species repeats its effort by design.
            select *, rule = 'duplicate_event' and source_file in (
                select source_file from raw.source_file where source_table = 'catch'
            ) as is_long_layout
            from marts.grooming_log
        ),
        loaded as (
            select source_table,
                sum(records) - (select count(*) from log where is_long_layout and log.source_table = a.source_table)
                as loaded
            from marts.grooming_audit as a group by 1
        )
        select rule, source_table, count(distinct record_id) as acted, any_value(loaded),
            mode(column_name order by column_name), list(distinct source_file)
        from log join loaded using (source_table)
        where rule not in ('held_landing', 'name_case', 'revised', 'replaced')
            and (action = 'flagged') = (rule = 'superseded_version')
            and not is_long_layout and not (rule = 'duration_against_times' and action = 'imputed')
        group by all having acted > greatest(5, 0.1 * any_value(loaded)) order by acted desc, 1, 2
        """
    )
    for rule, table, acted, loaded, column, files in heavy.fetchall():
        mostly = f", mostly in {column}" if column else ""
        yield Doubt(
            f"the grooming rule {rule} acted on {acted:,} of {loaded:,} {table} rows{mostly}. Check the units, the "
            "columns and the rule's limits. marts.grooming_log has each change.",
            files=files,
        )


def check_grooming(con: DuckDBPyConnection) -> list[Doubt]:
    """Print and return the doubts that concern whole tables."""
    doubts = [*_years_without_months(con), *_merged_names(con), *_revisions(con), *_undated(con), *_heavy_rules(con)]
    for doubt in doubts:
        warn(doubt.text)
    return doubts
