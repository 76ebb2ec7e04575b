"""The records that a model could use, and the events behind them, as queries and as tables that are kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.accepted.tables import KEPT
from warehouse.load.event_ids import ID_AS_WRITTEN, IS_NAMED_BY_LINE, name_key
from warehouse.load.tables import LINEAGE
from warehouse.store.fingerprints import fingerprint
from warehouse.store.schema import existing_columns, identifier, literal

RECORDS, EVENTS = "records", "events"
BY_RECORD = ("species_mix", "trip_catch")  # marts that a model may read beside its records, and join to them
OF_THE_GROUND = ("grid", "area_size")
# The loader's own ids depend on the order of the rows, so the events that have them are known by their contents.
SHARED_IDS = f"select {ID_AS_WRITTEN} from raw.effort where contains(event_id, '~') and event_id != {ID_AS_WRITTEN}"
LACKS_ID = f"({IS_NAMED_BY_LINE} or {ID_AS_WRITTEN} in ({SHARED_IDS}))"
NAMES = ("vessel_id", "trip_id", "stat_area")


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


def any_event_lacks_id(con: DuckDBPyConnection) -> bool:
    return bool(con.execute(f"select 1 from raw.effort where {LACKS_ID} limit 1").fetchall())


def _digests(con: DuckDBPyConnection, columns: Sequence[str]) -> str:
    """A query for digests of these columns of each row as it was loaded, and of its catches.

    They are MD5 digests, since DuckDB's own hash may differ between its versions.
    """
    present = existing_columns(con, "raw", "effort")
    texts = {name: f"{identifier(name)}::varchar" if name in present else "null" for name in columns}
    values = ", ".join(name_key(text) if name in NAMES else text for name, text in texts.items())
    return f"""
        with caught as (
            select event_id, bit_xor(md5_number_lower(concat(species, ' ', catch_kg, ' ', catch_count))) as catch_digest
            from raw.catch group by event_id
        )
        select record_id, md5_number_lower([{values}]::varchar) as effort_digest,
            coalesce(catch_digest, 0) as catch_digest
        from raw.effort left join caught using (event_id)
        """


def events_query(con: DuckDBPyConnection, subject: Subject, columns: Sequence[str] | None) -> str:
    """Every groomed event, in the fishery or not, with its id if the source gave one.

    It has digests of its `columns` and its catches, unless those are None.
    """
    no_digests = "null::ubigint as effort_digest, null::ubigint as catch_digest"
    if subject.survey is not None:
        return f"""
            select event_id, event_id as given_id, fishing_year, null::varchar as vessel_id,
                null::timestamp as start_time, {no_digests}
            from ({subject.records})
            """
    own = f"event_id, case when not {LACKS_ID} then event_id end as given_id, fishing_year, vessel_id, start_time"
    if columns is None:
        return f"select {own}, {no_digests} from marts.groomed_effort"
    return (
        f"select {own}, effort_digest, catch_digest from marts.groomed_effort "
        f"join ({_digests(con, columns)}) using (record_id)"
    )


def checksum(con: DuckDBPyConnection, query: str) -> str:
    """A fingerprint of a query's columns and rows, in any order."""
    contents = con.execute(f"select count(*), sum(hash(hash(*columns(*)))) from ({query})").fetchall()
    return fingerprint(contents, [column[:2] for column in con.execute(f"describe {query}").fetchall()])


def kept_table(name: str) -> str:
    return f"{KEPT}.{identifier(name)}"


def keep(con: DuckDBPyConnection, kind: str, query: str) -> str:
    """Store a query's rows, and return the table's name. That comes from its contents, so it is stored only once."""
    name = f"{kind}_{checksum(con, query)[:16]}"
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
