"""The records that a model could use, and the events behind them, as queries and as tables that are kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.accepted.tables import KEPT
from warehouse.load.tables import LINEAGE
from warehouse.store.fingerprints import fingerprint
from warehouse.store.schema import existing_columns, identifier, literal

RECORDS, EVENTS = "records", "events"
BY_RECORD = ("species_mix", "trip_catch")  # marts that a model may read beside its records, and join to them
OF_THE_GROUND = ("grid", "area_size")
# The loader names an event for its file and line where the source gives it no id.
HAS_NO_ID = "(starts_with({0}.event_id, {0}.source_file || ':') or starts_with({0}.event_id, {0}.source_file || '('))"


@dataclass(frozen=True)
class Subject:
    """What a model is of: a fishery, or a species in a survey."""

    fishery: str | None
    survey: str | None
    species: str | None

    @property
    def records(self) -> str:
        if self.survey is None:
            return f"select * from marts.fishery_effort where fishery = {literal(str(self.fishery))}"
        wanted = f"survey = {literal(self.survey)} and species = {literal(str(self.species))}"
        return f"select * from marts.survey_effort where {wanted}"

    def beside(self, mart: str) -> str:
        """Its rows of one of the marts that a model reads beside its records."""
        own = f"fishery = {literal(str(self.fishery))}" if mart in BY_RECORD else "true"
        return f"select * from marts.{identifier(mart)} where {own}"


def reported_columns(con: DuckDBPyConnection) -> list[str]:
    """The columns in which the logbooks give any value."""
    others = {"event_id", *(column.name for column in LINEAGE)}
    names = [name for name in existing_columns(con, "raw", "effort") if name not in others]
    (counts,) = con.execute(f"select {', '.join(f'count({identifier(n)})' for n in names)} from raw.effort").fetchall()
    return [name for name, count in zip(names, counts, strict=True) if count]


def events_query(con: DuckDBPyConnection, subject: Subject, columns: Sequence[str]) -> str:
    """Every groomed event, in the fishery or not, with what it is matched by.

    One that has no id has a digest of these columns of its row as it was loaded, and another of its catches. They are
    MD5 digests, since DuckDB's own hash may differ between its versions.
    """
    if subject.survey is not None:
        return f"""
            select event_id, fishing_year, null::varchar as vessel_id, null::timestamp as start_time,
                null::ubigint as effort_digest, null::ubigint as catch_digest
            from ({subject.records})
            """
    present = existing_columns(con, "raw", "effort")
    values = ", ".join(f"effort.{identifier(name)}::varchar" if name in present else "null" for name in columns)
    return f"""
        with caught as (
            select event_id, list((species, catch_kg, catch_count) order by species, catch_kg, catch_count) as catches
            from raw.catch where {HAS_NO_ID.format("catch")}
            group by event_id
        ),
        unnamed as (
            select effort.record_id, md5_number_lower([{values}]::varchar) as effort_digest,
                md5_number_lower(coalesce(caught.catches::varchar, '')) as catch_digest
            from raw.effort left join caught using (event_id)
            where {HAS_NO_ID.format("effort")}
        )
        select event_id, fishing_year, vessel_id, start_time, effort_digest, catch_digest
        from marts.groomed_effort left join unnamed using (record_id)
        """


def kept_table(name: str) -> str:
    return f"{KEPT}.{identifier(name)}"


def keep(con: DuckDBPyConnection, kind: str, query: str) -> str:
    """Store a query's rows, and return the table's name. That comes from its contents, so it is stored only once."""
    contents = con.execute(f"select count(*), sum(hash(hash(kept))) from ({query}) as kept").fetchall()
    name = f"{kind}_{fingerprint(contents, con.execute(f'describe {query}').fetchall())[:16]}"
    con.execute(f"create schema if not exists {KEPT}")
    con.execute(f"create table if not exists {kept_table(name)} as {query}")
    return name


def keep_records(
    con: DuckDBPyConnection, subject: Subject, marts: Sequence[str], columns: Sequence[str]
) -> Mapping[str, str]:
    """Store a model's records, all the events, and its rows of these further marts. Returns each one's table."""
    queries = {RECORDS: subject.records, EVENTS: events_query(con, subject, columns)}
    queries |= {mart: subject.beside(mart) for mart in marts}
    return {kind: keep(con, kind, query) for kind, query in queries.items()}
