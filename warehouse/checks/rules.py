"""Grooming and unreadable values, judged by year and by vessel. A small share of a table may be most of one year."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from math import sqrt
from statistics import median
from typing import Any

from warehouse.checks.doubts import Doubt, naming_vessels
from warehouse.checks.fishery_scope import Scope
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.load.tables import LINE_BITS, PLACE_BITS
from warehouse.settings.grooming import Rules, switching_off

FEW_RECORDS = 5
UNREADABLE = "unreadable"
# These, and a project's own rules, are named only where they cost most of a year.
ASKED_FOR = ("excluded_event", "replaced")
READING_ADVICE = "raw.rejected has each. Check date_format, decimal and `missing` in the [[source]]."

REJECTED_ROWS = f"select *, (file_id::bigint << {LINE_BITS + PLACE_BITS}) + (source_line << {PLACE_BITS}) as record_id"
ACTS = f"""
    with rejected as ({REJECTED_ROWS} from raw.rejected where not is_row_set_aside),
    of_effort as (
        select record_id, rule, action, column_name from marts.grooming_log
        where source_table = 'effort' and not (rule = 'duration_against_times' and action = 'imputed')
            and rule not in ('name_case', 'unit_change', 'missing_date', 'impossible_date')
        union all
        select record_id, '{UNREADABLE}', 'lost', column_name from rejected
        where source_table = 'effort' and column_name not in ('catch_kg', 'catch_count')
    ),
    of_catch as (
        select event_id, rule, action, column_name from marts.grooming_log
        where source_table = 'catch' and species = coalesce($species, species) and (
            rule = 'negative_weight' or rule = 'duplicate_catch'
            and event_id not in (select event_id from intermediate.int_effort_dropped where event_id is not null)
        )
        union all
        select event_id, '{UNREADABLE}', 'lost', column_name
        from staging.stg_catch as c join rejected on c.line_record_id = rejected.record_id
        where species = coalesce($species, species) and (
            column_name = 'catch_kg' and catch_kg is null or column_name = 'catch_count' and catch_count is null
        )
    ),
    acts as (
        select events.*, rule, action, column_name, action = 'dropped' as is_dropped
        from events join of_effort using (record_id)
        union all
        select events.*, rule, action, column_name, false from events join of_catch using (event_id)
    )
    select rule, fishing_year, vessel_id, count(distinct record_id), count(distinct record_id) filter (is_dropped),
        list(distinct action), list(distinct column_name)
    from acts where fishing_year is not null group by all
"""
UNDATED = f"""
    with rejected as ({REJECTED_ROWS} from raw.rejected where source_table = 'effort'),
    undated as (
        select rule, coalesce(value, old_value) as text
        from events join marts.grooming_log using (record_id)
        left join (select record_id, value from rejected where column_name = 'start_time') using (record_id)
        where rule in ('missing_date', 'impossible_date')
        union all
        select '{UNREADABLE}', regexp_extract(value, '\\d{{4}}[-/]\\d\\d?[-/]|[-/.]\\d\\d?[-/.]\\d{{4}}') from rejected
        where is_row_set_aside and list_contains($files::text[], source_file)
    )
    select rule, try_cast(regexp_extract(text, '(?:^|\\D)((?:19|20)\\d\\d)(?:\\D|$)', 1) as int), count(*)
    from undated group by all
"""


@dataclass
class Tally:
    """The records on which one rule acted."""

    years: Counter[int] = field(default_factory=Counter)
    vessels: Counter[str] = field(default_factory=Counter)
    dropped: Counter[int] = field(default_factory=Counter)
    actions: set[str] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)


def crowded(acted: Mapping[Any, int], records: Mapping[Any, int]) -> list[Any]:
    """The groups with a quarter of their records touched, or a tenth if that is far above the usual share."""
    usual = median(acted.get(group, 0) / count for group, count in records.items()) if records else 0
    found = []
    for group, count in records.items():
        touched, expected = acted.get(group, 0), usual * count
        stands_out = touched > 3 * expected and touched > expected + 4 * sqrt(expected)
        if touched >= FEW_RECORDS and touched >= (0.1 if stands_out else 0.25) * count:
            found.append(group)
    return sorted(found)


def _shares(years: Collection[int], acted: Mapping[int, int], records: Mapping[int, int]) -> str:
    return listing((f"{year} ({acted[year] / records[year]:.0%})" for year in sorted(years)), 40)


def _advice(rule: str) -> str:
    if rule == UNREADABLE:
        return READING_ADVICE
    setting = switching_off([rule])
    if rule == "out_of_range":
        setting = f"add a [[grooming.range]] that allows them, or {setting}"
    return f"marts.grooming_log has each. Check their columns and units. If they are right, {setting}."


def _deed(rule: str, tally: Tally) -> str:
    columns = listing(sorted(tally.columns))
    if rule == UNREADABLE:
        return f"{columns} could not be read in"
    done = f"the grooming rule {rule} {' or '.join(sorted(tally.actions))}"
    return f"{done} {columns} in" if columns and "dropped" not in tally.actions else done


def _tallies(scope: Scope) -> dict[str, Tally]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    for rule, year, vessel, acted, dropped, actions, columns in scope.query(ACTS, species=scope.species):
        tally = tallies[rule]
        tally.years[year] += acted
        tally.dropped[year] += dropped
        tally.vessels[vessel] += acted
        tally.actions.update(actions)
        tally.columns.update(filter(None, columns))
    return dict(sorted(tallies.items()))


def _crowding(scope: Scope, years: Counter[int], vessels: Counter[str]) -> Iterator[Doubt]:
    tallies = _tallies(scope)
    dropped: Counter[int] = sum((tally.dropped for tally in tallies.values()), Counter())
    for rule, tally in tallies.items():
        lost = [year for year in +tally.dropped if dropped[year] > years[year] / 2]
        is_asked_for = rule in ASKED_FOR or rule not in (*Rules.model_fields, UNREADABLE)
        named = {*lost, *([] if is_asked_for else crowded(tally.years, years))}
        fleet = [] if is_asked_for else crowded(tally.vessels, vessels)
        if len(fleet) > len(vessels) / 2:  # then it is no matter of particular vessels
            fleet = []
        if not (named or fleet):
            continue
        text = f"{_deed(rule, tally)} {tally.years.total():,} of {counted(years.total(), 'event')}."
        if named:
            text += f" They are a large share of {_shares(named, tally.years, years)}."
        if gone := sorted(year for year in lost if dropped[year] == years[year]):
            text += f" No record is left in {listing(gone, 40)}."
        if mostly := sorted(set(lost) - set(gone)):
            text += f" Most records of {listing(mostly, 40)} are lost."
        if fleet:
            share = sum(tally.vessels[vessel] for vessel in fleet) / sum(vessels[vessel] for vessel in fleet)
            yield naming_vessels(
                scope.con, f"{text} They are {share:.0%} of the events of ", fleet, f". {_advice(rule)}"
            )
        else:
            yield Doubt(f"{text} {_advice(rule)}")


def _undated(scope: Scope, years: Counter[int], files: Collection[str]) -> Iterator[Doubt]:
    """These have no year to be counted in. So it is looked for in their text, and among the years that are thin."""
    any_undated = (
        "select 1 from intermediate.int_effort_dropped where rule in ('missing_date', 'impossible_date') "
        "union all select 1 from raw.rejected where is_row_set_aside limit 1"
    )
    if not scope.con.execute(any_undated).fetchall():  # which spares a pass over every event
        return
    found = scope.query(UNDATED, files=sorted(files))
    count = sum(records for *_, records in found)
    if count < FEW_RECORDS or not years:
        return
    written: Counter[int] = Counter()
    for rule, year, records in found:
        if year and rule != "impossible_date":
            written[year] += records
    first, last = (scope.fishery and scope.fishery.years) or (0, 9999)
    usual, unplaced = median(years.values()), count - written.total()
    totals = {year: years[year] + written[year] for year in written if first <= year <= last}
    named = crowded(written, totals)
    wanted = set(range(min(years), max(years) + 1)) - set(scope.fishery.exclude_years if scope.fishery else ())
    thin = [year for year in sorted(wanted) if years[year] < min(usual / 2, unplaced)]
    if not named and unplaced < usual / (4 if thin else 2):
        return
    rules = sorted({rule for rule, *_ in found})
    text = f"{counted(count, 'row')} with no usable date or layout were lost ({listing(rules)})."
    if named:
        text += f" By the calendar year in their text, they are a large share of {_shares(named, written, totals)}."
    if unplaced >= usual / 4:
        text += f" A usual year has {usual:,.0f} events"
        text += f", and few or none are left in {listing(thin, 40)}." if thin else "."
    yield Doubt(
        f"{text} marts.grooming_log and raw.rejected have each. Check date_format in the [[source]], and the years of "
        "impossible_date under [grooming.rules]."
    )


def _landings(scope: Scope) -> Iterator[Doubt]:
    where = "source_table = 'landing' and species = coalesce($1, species) and fishing_year is not null"
    loaded = f"select fishing_year, sum(records) from marts.grooming_audit where {where} group by 1"
    records = dict(scope.con.execute(loaded, [scope.species]).fetchall())
    logged = scope.con.execute(
        f"select rule, fishing_year, count(distinct record_id) from marts.grooming_log where {where} "
        "and rule in ('negative_weight', 'landing_above_estimate', 'duplicate_landing') group by all order by all",
        [scope.species],
    )
    by_rule: dict[str, dict[int, int]] = defaultdict(dict)
    for rule, year, count in logged.fetchall():
        by_rule[rule][year] = count
    for rule, acted in by_rule.items():
        if named := crowded(acted, records):
            shares = _shares(named, acted, records)
            yield Doubt(f"the grooming rule {rule} acted on a large share of the landings of {shares}. {_advice(rule)}")


def judge_rules(scope: Scope) -> tuple[list[Doubt], set[str]]:
    """The doubts, and the effort files that were judged."""
    years: Counter[int] = Counter()
    vessels: Counter[str] = Counter()
    files = set()
    misdated = "select record_id from intermediate.int_effort_dropped where rule = 'impossible_date'"
    for year, vessel, file, is_misdated, count in scope.query(
        f"select fishing_year, vessel_id, source_file, record_id in ({misdated}), count(*) from events group by all"
    ):
        files.add(file)
        if year is not None and not is_misdated:
            years[year] += count
            if vessel is not None:
                vessels[vessel] += count
    doubts = [*_crowding(scope, years, vessels), *_undated(scope, years, files)]
    return doubts + (list(_landings(scope)) if scope.uses_landings else []), files
