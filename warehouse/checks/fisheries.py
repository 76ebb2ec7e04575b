"""Whether the data can meet a fishery's settings: empty fisheries, idle filters, gaps and false zeros."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.checks.catch_measures import counted_fisheries
from warehouse.checks.expressions import expression_findings, why_none_is_kept, years_emptied
from warehouse.checks.few_records import are_few
from warehouse.checks.grooming import named_files
from warehouse.checks.list_lengths import uneven_lists
from warehouse.checks.species_codes import changed_codes
from warehouse.checks.stored import announce
from warehouse.checks.weighing import as_note
from warehouse.checks.weights import unmeasured_in_fishery
from warehouse.console import counted
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.findings import Columns, Finding, Piece, Private, Technical, Years, caution, serious
from warehouse.settings import Settings
from warehouse.settings.expressions.fisheries import FisheryExpression, measures_read
from warehouse.settings.fishery import Fishery
from warehouse.store.schema import distinct_values

HOW_TO_MAP = {
    "vessel": "map vessel_id",
    "month": "map month, or give start_time a month",
    "day": "give start_time a day",
}
BY_DAY = 'resolution = "vessel_day"'
LACKED = {"vessel": "vessel_id", "month": "month", "day": "start_time"}
# For each setting that is a list, the columns from which to suggest a value that it may have meant.
LISTED_IN = {
    "forms": ["form_type"],
    "methods": ["method"],
    "targets": ["target_species"],
    "months": ["month"],
    "areas": ["stat_area", "subarea"],
    "exclude_areas": ["stat_area", "subarea"],
}


@dataclass(frozen=True)
class Gap:
    """The records that one setting leaves out, for want of one thing."""

    setting: str
    lacking: str  # vessel, month or day
    years: list[tuple[int, int, int]]  # each fishing year, its records that lack it, and all its records

    @property
    def records(self) -> int:
        return sum(lacking for _, lacking, _ in self.years)

    @property
    def is_total(self) -> bool:
        return all(lacking == records for _, lacking, records in self.years)

    @property
    def refusal(self) -> str:
        return (
            f"{self.setting} needs each record's {self.lacking}, and none of its {counted(self.records, 'record')} "
            f"has one. Remove that setting, or {HOW_TO_MAP[self.lacking]}."
        )

    @property
    def finding(self) -> Finding:
        """Serious if a whole year is lost."""
        share = self.records / sum(records for *_, records in self.years)
        text: list[Piece] = [
            Technical(BY_DAY, "summing by vessel and day") if self.setting == BY_DAY else self.setting,
            f" leaves out {counted(self.records, 'record')} with no {self.lacking} ({100 * share:.3g}% of all), in ",
            Years([year for year, lacking, _ in self.years if lacking], most=40),
            ".",
        ]
        if lost := [year for year, lacking, records in self.years if lacking == records]:
            text += [" No record is left in ", Years(lost, most=40), "."]
        remedy = f"To keep them, remove that setting or {HOW_TO_MAP[self.lacking]}."
        return Finding(f"records_without_{self.lacking}", "serious" if lost else "caution", tuple(text), remedy)


def _gaps(con: DuckDBPyConnection, name: str, fishery: Fishery) -> list[Gap]:
    by_year = "select fishing_year, records, out_of from intermediate.int_gap_tally where fishery = ? and lacking = ?"
    gaps = [
        Gap(setting, lacking, con.execute(f"{by_year} order by 1", [name, lacking]).fetchall())
        for setting, lacking in (("the months filter", "month"), (BY_DAY, "day"), (BY_DAY, "vessel"))
    ]
    if fishery.has_core_rule:
        years = con.execute(
            "select fishing_year, records_without_vessel, records from marts.fishery_summary where fishery = ? "
            "order by 1",
            [name],
        )
        gaps.append(Gap("the core rule", "vessel", years.fetchall()))
    return [gap for gap in gaps if gap.records]


def _gap_finding(con: DuckDBPyConnection, name: str, gap: Gap) -> Finding:
    events = f"select event_id from marts.groomed_effort where {LACKED[gap.lacking]} is null"
    return as_note(gap.finding, gap.finding.severity == "caution" and are_few(con, events, name))


def _catches_lacking(con: DuckDBPyConnection, name: str, lacking: str) -> tuple[int, list[int], list[str]]:
    """How many of a fishery's records lack a measure or a catch column, and their years and files."""
    rows = con.execute(
        "select records, fishing_year, source_file from intermediate.int_gap_tally where fishery = ? and lacking = ?",
        [name, lacking],
    ).fetchall()
    return sum(row[0] for row in rows), sorted({row[1] for row in rows}), sorted({row[2] for row in rows})


def _other_measure(con: DuckDBPyConnection, name: str) -> Iterator[Finding]:
    """Records whose catch is unknown because their file gives it in the measure that the fishery does not use."""
    records, years, files = _catches_lacking(con, name, "measure")
    if records:
        ours, theirs = ("number", "weight") if name in counted_fisheries(con) else ("weight", "number")
        yield caution(
            "other_measure",
            f"its measure is {ours}, but the catch of {counted(records, 'record')} in ",
            Years(years, most=40),
            " (",
            named_files(files),
            f") is reported only by {theirs}. Their catch is not known, so no model uses them.",
        )


def _false_zeros(con: DuckDBPyConnection, name: str, species: list[str]) -> Iterator[Finding]:
    """Signs that zero catches are really catch data that were not loaded."""
    years = con.execute(
        "select fishing_year from marts.fishery_summary "
        "where fishery = ? and coalesce(catch_t, catch_count) = 0 and zero_share > 0 order by 1",
        [name],
    )
    if empty := [year for (year,) in years.fetchall()]:
        remedy = "Check that the catch files cover those years."
        yield serious("years_without_catch", "it has effort but no catch at all in ", Years(empty), ".", remedy=remedy)
    _, _, files = _catches_lacking(con, name, "catch column")
    if files:
        yield serious(
            "no_catch_column",
            Technical("the catch_columns and count_columns of ", "the columns of catch in "),
            Private(listing(files), counted(len(files), "file")),
            f" lack one of {listing(species)}, so it counts as not caught in those events."
            if species[1:]
            else f" have no {species[0]}, so those events count as zero catches.",
        )


def _species_loaded(con: DuckDBPyConnection, fishery: Fishery) -> list[str]:
    return distinct_values(con, "raw.landing" if fishery.catch_basis == "landed" else "raw.catch", "species")


def _unmatched_species(con: DuckDBPyConnection, fishery: Fishery) -> Iterator[Finding]:
    """Species of a list that add nothing to the sum, as a misspelt one would."""
    if fishery.species[1:]:
        loaded = _species_loaded(con, fishery)
        if absent := [species for species in fishery.species if species not in loaded]:
            text = f"no catch of {listing(absent)} is loaded, so its catch is that of its other species."
            yield caution("unmatched_species", text, remedy=suggestion(absent[0], loaded))


def _filter_words(key: str) -> str:
    return {"exclude_areas": "excluded areas", "depth_m": "depths"}.get(key, key)


def _unmatched(con: DuckDBPyConnection, fishery: Fishery) -> Iterator[Finding]:
    """Filters that list something which no event has."""
    for key, columns in LISTED_IN.items():
        if listed := [str(value) for value in getattr(fishery, key)]:
            present = [value for column in columns for value in distinct_values(con, "marts.groomed_effort", column)]
            if absent := [value for value in listed if area_keys([value])[0] not in area_keys(present)]:
                text = f"no event matches {listing(absent)} in its ", Technical(key, _filter_words(key)), "."
                if present:
                    yield caution("unmatched_filter", *text, remedy=suggestion(absent[0], present))
                else:
                    yield caution("unmatched_filter", *text, " No event has a ", Columns(columns[:1]), ".")


def _filters_to_blame(con: DuckDBPyConnection, fishery: Fishery, years: list[int]) -> Technical:
    """The lists that no event of these years is in, with what the events have instead. Failing those, every filter."""
    events = f"(from marts.groomed_effort where fishing_year in ({listing(years, len(years))}))"
    blamed = []
    for key, columns in LISTED_IN.items():
        if key != "exclude_areas" and (listed := [str(value) for value in getattr(fishery, key)]):
            present = [value for column in columns for value in distinct_values(con, events, column)]
            if set(area_keys(listed)).isdisjoint(area_keys(present)):
                blamed.append(f"{key}; the events have {listing(present, 6) or 'none'}")
    if blamed:
        return Technical(". ".join(blamed), ". ".join(blamed))
    keys = [key for key in (*LISTED_IN, "depth_m") if getattr(fishery, key)]
    return Technical(listing(keys), listing(map(_filter_words, keys)))


def _last_years_removed(
    con: DuckDBPyConnection, name: str, fishery: Fishery, expressions: Sequence[FisheryExpression] = ()
) -> Iterator[Finding]:
    """Filters, or a core rule, that end a fishery before its data end. Years that it leaves out by name are meant."""
    summary = "select fishing_year, core_records from marts.fishery_summary where fishery = ?"
    core_records = dict(con.execute(summary, [name]).fetchall())
    last = max(year for year, records in core_records.items() if records)
    later = con.execute("select distinct fishing_year from marts.groomed_effort where fishing_year > ?", [last])
    lost = sorted(
        year
        for (year,) in later.fetchall()
        if year not in fishery.exclude_years and not (fishery.years and year > fishery.years[1])
    )
    causes: list[Piece] = []
    if without_core := [year for year in lost if year in core_records]:
        causes += [" No vessel that fished in ", Years(without_core), " meets its core rule."]
    emptied, of_where = years_emptied(con, expressions, [year for year in lost if year not in core_records])
    causes += of_where
    filtered = [year for year in lost if year not in core_records and year not in emptied]
    if filtered and (filters := _filters_to_blame(con, fishery, filtered)).text:
        causes += [" No event of ", Years(filtered), " passes its filters (", filters, ")."]
    if causes:
        yield caution(
            "last_years_removed",
            "any index of it ends in ",
            Years([last]),
            ", though there is later effort.",
            *causes,
            remedy="If a code or the fleet has changed, widen that setting. If the end is meant, set `years`.",
        )


def _why_no_records(con: DuckDBPyConnection, fishery: Fishery) -> str:
    ((first, last),) = con.execute("select min(fishing_year), max(fishing_year) from marts.groomed_effort").fetchall()
    if first is None:
        drops = distinct_values(con, "intermediate.int_effort_dropped", "rule")
        return f"grooming dropped every event ({listing(drops)})." if drops else "no dated effort is loaded."
    if fishery.years and (fishery.years[0] > last or fishery.years[1] < first):
        return f"years = {fishery.years} matches no effort, which runs from {first} to {last}."
    filters = [key for key in ("years", "exclude_years", *LISTED_IN, "depth_m") if getattr(fishery, key)]
    unmatched = next(_unmatched(con, fishery), None)
    return unmatched.sentence() if unmatched else f"no event meets all of its filters: {listing(filters)}."


def _why_no_catch(con: DuckDBPyConnection, fishery: Fishery) -> str:
    species, wanted = fishery.species_name, set(fishery.species)
    if fishery.catch_basis == "landed" and wanted.isdisjoint(distinct_values(con, "marts.groomed_landing", "species")):
        return f'catch_basis is "landed", but no landing of {species} is loaded.'
    if fishery.catch_kg is not None:
        return "its catch_kg is 0 or null for every record. Check that expression, and its filters."
    if not (caught := _species_loaded(con, fishery)):
        return "no catch is loaded. Add a catch [[source]], or catch_columns or count_columns to the effort source."
    if wanted.isdisjoint(caught):
        return f"no catch of '{species}' is loaded. {suggestion(fishery.species[0], caught)}"
    return f"no record of it caught {species}. Check its filters, and that ids match across the files."


def why_empty(
    con: DuckDBPyConnection, name: str, fishery: Fishery, expressions: Sequence[FisheryExpression]
) -> Private | None:
    """The cause, in full for the analyst, and for the public with no value of the data or name of a filter."""
    years = con.execute(
        "select coalesce(catch_t, catch_count), core_records from marts.fishery_summary where fishery = ?", [name]
    ).fetchall()
    if not years:
        return Private(why_none_is_kept(con, expressions) or _why_no_records(con, fishery), "it has no records.")
    if not any(catch for catch, _ in years):
        return Private(_why_no_catch(con, fishery), f"it has no catch of {fishery.species_name}.")
    if not any(core for _, core in years):
        cause = "no vessel meets its core rule."
        return Private(f"{cause} Ask for fewer years or trips (which need a trip_id).", cause)
    return None


def check_subareas(con: DuckDBPyConnection, settings: Settings) -> None:
    """Refuse a subarea that names a polygon which was not loaded."""
    polygons = distinct_values(con, "raw.area", "name")
    for name, subarea in settings.subarea.items():
        for polygon in subarea.polygons:
            if area_keys([polygon])[0] not in area_keys(polygons):
                raise SettingsError(
                    f"cpue.toml: [subarea.{name}] has no polygon '{polygon}'. {suggestion(polygon, polygons)}"
                )


def refusal(con: DuckDBPyConnection, name: str, fishery: Fishery) -> str | None:
    """Why a fishery's settings cannot be met, if one needs what none of its records has."""
    return next((gap.refusal for gap in _gaps(con, name, fishery) if gap.is_total), None)


def losses(con: DuckDBPyConnection, name: str, fishery: Fishery) -> list[Finding]:
    """Records that a fishery loses for want of a value."""
    # A derived catch has one finding for all its unknown values, whatever their cause.
    unmeasured = [] if fishery.catch_kg else [*_other_measure(con, name), *unmeasured_in_fishery(con, name)]
    return [*(_gap_finding(con, name, gap) for gap in _gaps(con, name, fishery)), *unmeasured]


def doubts(
    con: DuckDBPyConnection, name: str, fishery: Fishery, expressions: Sequence[FisheryExpression]
) -> list[Finding]:
    """The other findings about a fishery that is not empty."""
    reads_species = measures_read(expressions, name) != []
    return [
        *_unmatched(con, fishery),
        *(_unmatched_species(con, fishery) if reads_species else ()),
        *expression_findings(con, expressions),
        *_last_years_removed(con, name, fishery, expressions),
        *uneven_lists(con, name, fishery),
        *(changed_codes(con, name, fishery) if reads_species else ()),
        *_false_zeros(con, name, fishery.species),
    ]


def check_fishery(
    con: DuckDBPyConnection, name: str, fishery: Fishery, expressions: Sequence[FisheryExpression] = ()
) -> list[Finding]:
    """Refuse a fishery that is empty, or that needs what no record has. Otherwise print and return its findings.

    `expressions` are its own `catch_kg` and `where`.
    """
    section = f"[fishery.{name}]"
    if unmet := refusal(con, name, fishery):
        raise SettingsError(f"cpue.toml: {section}: {unmet}")
    found = announce(losses(con, name, fishery), f"{section}: ")
    if cause := why_empty(con, name, fishery, expressions):
        raise SettingsError(f"cpue.toml: {section} is empty: {cause.text}")
    return found + announce(doubts(con, name, fishery, expressions), f"{section}: ")
