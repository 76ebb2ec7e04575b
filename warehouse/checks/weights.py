"""Catches that were counted and not weighed, or the reverse, and weights that disagree with their lengths."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import log10
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.checks.catch_measures import counted_fisheries
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Finding, Severity, Text, Years, listed, serious
from warehouse.store.schema import existing_columns

SERIOUS_BIAS = 0.05
FEW_CATCHES = 0.01  # as a share of a year's
DONE = {"weight": "weighed", "number": "counted"}
OTHER = {"weight": "number", "number": "weight"}
CHOSEN = (
    "survey = $survey and ($years::integer[] is null or list_contains($years::integer[], year)) "
    "and ($species::varchar[] is null or list_contains($species::varchar[], species))"
)


@dataclass(frozen=True)
class Loss:
    """A year in which some catches are left out for want of a measure, while its zeros stay."""

    year: int
    unmeasured: int
    measured: int
    zeros: int

    @property
    def share(self) -> float:
        return self.unmeasured / (self.unmeasured + self.measured)

    @property
    def bias(self) -> float:
        """The share by which the mean catch falls, if the catches left out were like the others."""
        records = self.unmeasured + self.measured + self.zeros
        return self.share * self.zeros / (records - self.unmeasured) if self.zeros else 0.0

    @property
    def remark(self) -> str:
        effect = f", so about {self.bias:.0%} too low" if self.bias >= 0.005 else ""
        return f"{self.unmeasured:,} of {counted(self.unmeasured + self.measured, 'catch', 'catches')}{effect}"


def _severity(losses: Sequence[Loss]) -> Severity:
    if any(loss.bias >= SERIOUS_BIAS or not loss.measured for loss in losses):
        return "serious"
    return "caution" if any(loss.share >= FEW_CATCHES for loss in losses) else "note"


def _years(losses: Sequence[Loss]) -> Years:
    return Years([loss.year for loss in losses], [loss.remark for loss in losses], 30)


def _left_out(measure: str) -> str:
    return f"catches that were not {DONE[measure]} are left out, while any zero catches stay"


def unmeasured_in_fishery(con: DuckDBPyConnection, name: str) -> Iterator[Finding]:
    """Records that caught the species, but give it only in the measure that the fishery does not use."""
    rows = con.execute(
        "select fishing_year, unmeasured, measured, zeros from intermediate.int_unmeasured_tally "
        "where fishery = ? and unmeasured > 0 and fishing_year is not null order by fishing_year",
        [name],
    )
    if losses := [Loss(*row) for row in rows.fetchall()]:
        measure = "number" if name in counted_fisheries(con) else "weight"
        yield Finding(
            "unmeasured_catches",
            _severity(losses),
            (f"{_left_out(measure)}, in ", _years(losses), "."),
            f'Set measure = "{OTHER[measure]}", supply what is missing, or leave out those vessels or years. '
            "marts.grooming_log has any that were given as 0.",
        )


def _remedy(measure: str) -> str:
    listing_them = "marts.survey_issue lists them. " if measure == "weight" else ""
    return f'{listing_them}A [model] of the survey can use measure = "{OTHER[measure]}", if that was loaded.'


def _unmeasured_catches(con: DuckDBPyConnection, chosen: dict[str, Any], measure: str) -> Iterator[Finding]:
    """Catches that lack the measure on cruises that otherwise took it. The species worst affected come first."""
    done = DONE[measure]
    rows = con.execute(
        f"select species, year, sum(catches - {done}) as lost, sum({done}), sum(stations - catches) "
        f"from intermediate.int_survey_cruise where {CHOSEN} and is_{done} group by all having lost > 0 order by all",
        chosen,
    ).fetchall()
    losses = {species: [Loss(*row[1:]) for row in own] for species, own in groupby(rows, itemgetter(0))}
    if losses:
        worst_first = sorted(losses, key=lambda species: -max(loss.bias for loss in losses[species]))
        where = listed([(f"{species} in ", _years(losses[species])) for species in worst_first], 5, "; ")
        severity = _severity([loss for own in losses.values() for loss in own])
        text = f"survey {chosen['survey']}: {_left_out(measure)}: ", *where, "."
        yield Finding("unmeasured_catches", severity, text, _remedy(measure))


def _unmeasured_cruises(con: DuckDBPyConnection, chosen: dict[str, Any], measure: str) -> Iterator[Finding]:
    """Cruises whose stations are all left out for a species. A survey that never takes the measure has none."""
    done = DONE[measure]
    rows = con.execute(
        f"select species, year, sum(stations) filter (not is_{done}) as lost, sum(stations), "
        f"list(cruise order by cruise) filter (not is_{done} and cruise is not null) "
        f"from intermediate.int_survey_cruise where {CHOSEN} "
        f"and survey in (select survey from intermediate.int_survey_cruise where {done} > 0) "
        "group by all having lost > 0 order by species, year",
        chosen | {"years": None},
    ).fetchall()
    # A year that is lost whole is never among a series' years, but whoever uses the series should hear of it.
    rows = [row for row in rows if chosen["years"] is None or row[1] in chosen["years"] or row[2] == row[3]]
    by_species: list[Text] = []
    for species, group in groupby(rows, itemgetter(0)):
        years = {
            year: f"{lost:,} of {counted(stations, 'station')}" + (f": {listing(cruises, 4)}" if cruises else "")
            for _, year, lost, stations, cruises in group
        }
        by_species.append((f"{species} in ", Years(list(years), list(years.values()))))
    if by_species:
        yield Finding(
            "unmeasured_cruises",
            "serious" if any(lost == stations for _, _, lost, stations, _ in rows) else "caution",
            (
                f"survey {chosen['survey']}: a cruise that {done} none of a species is left out for it, zeros "
                "included, so the year rests on any other cruises: ",
                *listed(by_species, 5, "; "),
                ".",
            ),
            _remedy(measure),
        )


def _times(factor: float) -> str:
    return f"{float(f'{factor:.2g}'):,g} times" if factor > 1 else f"1/{float(f'{1 / factor:.2g}'):,g} of"


def _against_lengths(con: DuckDBPyConnection, chosen: dict[str, Any]) -> Iterator[Finding]:
    """Cruises whose weights are far from what their own lengths imply."""
    rows = con.execute(
        "select year, cruise, median(factor), count(*), list(distinct species order by species) "
        f"from marts.survey_issue where {CHOSEN} and column_name = 'catch_kg' "
        "group by year, cruise, factor > 1 order by 1, 2, 3",
        chosen,
    ).fetchall()
    if not rows:
        return
    cruises: list[Text] = [
        (
            f"{_times(factor)} it in ",
            Years([year]),
            f" ({f'cruise {cruise}: ' if cruise else ''}{counted(count, 'catch', 'catches')} of {listing(species, 3)})",
        )
        for year, cruise, factor, count, species in rows
    ]
    _, cruise, factor, *_ = rows[0]
    yield serious(
        "weights_against_lengths",
        f"survey {chosen['survey']}: some weights are far from the weight that their own lengths imply, at about ",
        *listed(cruises, 30, "; "),
        ". They are used as given, so if their unit is wrong, so is the biomass of those years.",
        remedy='Model numbers, with measure = "number". Or, once you know the factor, load the catches of each such '
        f'cruise as a [[source]] of their own, as with keep = {{ cruise = "{cruise or "..."}" }} and '
        f"units = {{ catch_kg = {10.0 ** round(-log10(factor)):g} }}, and `skip` it in the other. If the animals are "
        "not shaped like most fish, set columns = { weight_from_lengths_kg = [] }. marts.survey_issue lists them.",
    )


def catch_warnings(
    con: DuckDBPyConnection,
    survey: str,
    years: Collection[int] | None = None,
    species: Collection[str] = (),
    measure: str = "weight",
) -> Iterator[Finding]:
    """What is amiss with a survey's catches in one measure. With no years or no species, it covers them all."""
    if not existing_columns(con, "intermediate", "int_survey_cruise"):  # an older warehouse, not yet refreshed
        return
    chosen: dict[str, Any] = {
        "survey": survey,
        "years": None if years is None else sorted({int(year) for year in years}),
        "species": sorted(species) or None,
    }
    if measure == "weight":
        yield from _against_lengths(con, chosen)
    yield from _unmeasured_catches(con, chosen, measure)
    yield from _unmeasured_cruises(con, chosen, measure)
