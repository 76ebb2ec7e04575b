"""A species whose code changes: it vanishes or appears, while other codes do the opposite with as much catch."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.errors import listing
from warehouse.findings import Finding, Years, serious
from warehouse.settings.fishery import Fishery

YEARS_COMPARED = 3  # on each side of a change
MOST_YEARS_BETWEEN = 2  # in which a fleet may use both codes
STEP = 5  # a code vanishes when the share of records that list it falls by this factor
FEWEST_CATCHES = 20  # that a code has on one side, and would have had on the other
LEAST_LOST = 0.2  # the share of a code's catch that the fishery's other codes do not make up
# The catch that other codes gain, over that which the fishery loses: for each of them, and for them all.
LEAST_PART, LEAST_GAIN, MOST_GAIN = 0.05, 0.4, 5


@dataclass(frozen=True)
class Period:
    """The fishery's records in some years, and the records and catch of each species. An absent species has 0."""

    records: int
    catches: Mapping[str, float]
    amounts: Mapping[str, float]

    def share(self, species: str) -> float:
        return self.catches.get(species, 0) / self.records

    def rate(self, *species: str) -> float:
        return sum(self.amounts.get(code, 0) for code in species) / self.records


def _period(years: Sequence[int], records: Mapping[int, int], tally: Sequence[tuple[int, str, int, float]]) -> Period:
    catches: dict[str, float] = defaultdict(float)
    amounts: dict[str, float] = defaultdict(float)
    for year, species, listed, amount in tally:
        if year in years:
            catches[species] += listed
            amounts[species] += amount
    return Period(sum(records[year] for year in years), catches, amounts)


def _vanishes(species: str, present: Period, absent: Period) -> bool:
    is_common = present.share(species) * min(present.records, absent.records) >= FEWEST_CATCHES
    return is_common and present.share(species) >= STEP * absent.share(species)


def _stand_ins(code: str, own: Sequence[str], present: Period, absent: Period) -> list[str]:
    """The codes that take the place of one of the fishery's `own`, in the period from which that is absent."""
    lost = present.rate(*own) - absent.rate(*own)
    if not _vanishes(code, present, absent) or lost <= LEAST_LOST * present.rate(code):
        return []
    gains = {
        other: (absent.rate(other) - present.rate(other)) / lost
        for other in absent.catches
        if other not in own and _vanishes(other, absent, present)
    }
    likely = {other: gain for other, gain in gains.items() if LEAST_PART <= gain <= MOST_GAIN}
    return sorted(likely) if LEAST_GAIN <= sum(likely.values()) <= MOST_GAIN else []


def _finding(fishery: Fishery, code: str, others: list[str], year: int, before: Period, after: Period) -> Finding:
    ours, theirs = ("vanishes", "appear") if before.share(code) > after.share(code) else ("appears", "vanish")
    if len(others) == 1:
        theirs = {"appear": "appears", "vanish": "vanishes"}[theirs]
    return serious(
        "species_code_changes",
        f"{code} {ours} in ",
        Years([year]),
        f", going from {before.share(code):.0%} of records to {after.share(code):.0%}, while {listing(others)} "
        f"{theirs}. If the code for the same fish has changed, the step in the index is false.",
        remedy=f"If so, set species = {json.dumps(sorted([*fishery.species, *others]), ensure_ascii=False)}.",
    )


def changed_codes(con: DuckDBPyConnection, name: str, fishery: Fishery) -> Iterator[Finding]:
    """The most abrupt change between one of the fishery's codes and some that it does not list."""
    summary = con.execute(
        "select fishing_year, records, 1 - coalesce(zero_share, 0) from marts.fishery_summary where fishery = ? "
        "order by 1",
        [name],
    ).fetchall()
    shares = [share for *_, share in summary]
    # Only a list's sum could hide a code that vanishes, so most fisheries need not read the other species.
    if fishery.catch_basis == "landed" or (len(fishery.species) == 1 and max(shares) < STEP * min(shares)):
        return
    records = {year: count for year, count, _ in summary}
    years = list(records)
    tally = con.execute(
        "select fishing_year, species, records, amount from intermediate.int_species_tally where fishery = ?", [name]
    ).fetchall()
    for between in range(MOST_YEARS_BETWEEN + 1):
        for place in range(1, len(years) - between):
            before = _period(years[:place][-YEARS_COMPARED:], records, tally)
            after = _period(years[place + between :][:YEARS_COMPARED], records, tally)
            for code in fishery.species:
                vanishing = _stand_ins(code, fishery.species, before, after)
                if others := vanishing or _stand_ins(code, fishery.species, after, before):
                    yield _finding(fishery, code, others, years[place], before, after)
                    return
