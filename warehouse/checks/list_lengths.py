"""Lists of species that have more room in some years than in others, as when paper forms give way to electronic ones.

Records are grouped by year and then, if that shows nothing, by form, since two forms may overlap for many years.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.errors import listing
from warehouse.findings import Finding, Text, Years
from warehouse.settings.fishery import Fishery

# Of a group's records that list at least so many species, the share that list more.
MOST_OVER_A_LIMIT = 0.03  # two forms for one event can exceed the room on each
LEAST_WITH_ROOM = 0.15
FEWEST_IN_A_GROUP, FEWEST_IN_ALL = 10, 50  # records that list at least so many
LEAST_SHIFT = 0.25  # between two years, in the share of records that have short lists
# The share of the species' catches on the longer lists for which a short list would have had no room.
NOTICEABLE, SERIOUS = 0.02, 0.1

Group = int | str | None  # a year or a form
Lengths = Mapping[Group, Counter[int]]  # each group's records, by the number of species that they list


@dataclass(frozen=True)
class Limit:
    """A number of species at which some groups' lists stop, and which other groups' lists pass."""

    length: int
    short: Collection[Group]
    long: Collection[Group]


def _limits(lengths: Lengths) -> Iterator[Limit]:
    """From the shortest. Lists that are not limited tail off, whereas those that are pile up at the limit."""
    for length in sorted({length for records in lengths.values() for length in records if length > 1}):
        short, long = {}, {}
        for group, records in lengths.items():
            over = sum(count for listed, count in records.items() if listed > length)
            if (reaching := records[length] + over) >= FEWEST_IN_A_GROUP:
                if over <= MOST_OVER_A_LIMIT * reaching:
                    short[group] = reaching
                elif over >= LEAST_WITH_ROOM * reaching:
                    long[group] = reaching
        if min(sum(short.values()), sum(long.values())) >= FEWEST_IN_ALL:
            yield Limit(length, list(short), list(long))


def _tally(con: DuckDBPyConnection, table: str, name: str, by: str, column: str) -> dict[Group, Counter[int]]:
    """A fishery's records in each group, by the values of a column."""
    tally: dict[Group, Counter[int]] = defaultdict(Counter)
    query = f"select {by}, {column}, sum(records) from intermediate.{table} where fishery = ? group by all"
    for group, value, records in con.execute(query, [name]).fetchall():
        tally[group][value] = records
    return tally


def _pooled(tally: Lengths, groups: Collection[Group]) -> Counter[int]:
    return sum((tally[group] for group in groups), Counter())


def _shifts_over_years(con: DuckDBPyConnection, name: str, by: str, limit: Limit) -> bool:
    """Forms that keep their shares of the records make no trend."""
    years = _tally(con, "int_list_tally", name, by, "fishing_year")
    short, either = _pooled(years, limit.short), _pooled(years, [*limit.short, *limit.long])
    shares = [short[year] / records for year, records in either.items() if records >= FEWEST_IN_A_GROUP]
    return bool(shares) and max(shares) - min(shares) >= LEAST_SHIFT


def _leaves_species_out(con: DuckDBPyConnection, name: str, by: str, limit: Limit) -> bool:
    """An extract of only a few species has short lists too, but they are always of the same species."""
    species = _tally(con, "int_species_tally", name, by, "species")
    return any(len(species[group]) > limit.length for group in limit.short)


def _where(by: str, groups: Collection[Group]) -> Text:
    if by == "fishing_year":
        return "in ", Years(sorted(year for year in groups if isinstance(year, int)), most=6)
    return (f"on {listing(sorted(str(form or 'an unknown form') for form in groups))}",)


def _finding(con: DuckDBPyConnection, name: str, fishery: Fishery, by: str, limit: Limit) -> Finding | None:
    if not (_shifts_over_years(con, name, by, limit) and _leaves_species_out(con, name, by, limit)):
        return None
    ranks = _pooled(_tally(con, "int_rank_tally", name, by, "species_rank"), limit.long)
    share = sum(records for rank, records in ranks.items() if rank > limit.length) / max(ranks.total(), 1)
    if share < NOTICEABLE:
        return None
    text = (
        *(f"records list at most {limit.length} species ", *_where(by, limit.short)),
        *(", but more ", *_where(by, limit.long)),
        f". On the longer lists, {share:.0%} of the catches of {fishery.species_name} rank below the top "
        f"{limit.length}. The short lists show such catches as zeros, which makes a false trend.",
    )
    remedy = f"Set top_species = {limit.length}, so that every record is cut alike."
    return Finding("list_length_changes", "serious" if share >= SERIOUS else "caution", text, remedy)


def uneven_lists(con: DuckDBPyConnection, name: str, fishery: Fishery) -> Iterator[Finding]:
    """The shortest limit that hides some of the fishery's species, unless its `top_species` is no longer than that."""
    groupings = ("fishing_year", "form_type")
    limits = [
        (by, limit) for by in groupings for limit in _limits(_tally(con, "int_list_tally", name, by, "species_listed"))
    ]
    for by, limit in sorted(limits, key=lambda found: found[1].length):
        is_cut_alike = fishery.top_species is not None and fishery.top_species <= limit.length
        if not is_cut_alike and (finding := _finding(con, name, fishery, by, limit)):
            yield finding
            return
