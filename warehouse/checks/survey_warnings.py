"""What whoever uses a survey's series should know of it. A refresh, an export and a fit all say it in these words."""

import json
import re
from collections.abc import Collection, Iterator
from itertools import groupby
from operator import itemgetter

from duckdb import DuckDBPyConnection

from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Columns, Finding, Private, Text, Years, caution, serious
from warehouse.store.schema import existing_columns

YearsUsed = Collection[int] | None  # None for every year
IN_YEARS = "survey = $survey and ($years::integer[] is null or list_contains($years::integer[], year))"

# Each species has its own count of stations, so the area is that of the species worst affected.
STRATA = f"""
    with by_species as (
        select
            year,
            list(stratum order by stratum) filter (is_affected) as strata,
            sum(area_km2) filter (is_affected) / sum(area_km2) as area_share,
            sum(biomass_t) filter (is_affected) as affected_t,
            sum(biomass_t) as total_t
        from (select *, {{condition}} as is_affected from marts.survey_stratum_biomass)
        where {IN_YEARS} and ($species::varchar[] is null or list_contains($species::varchar[], species))
        group by year, species
        having count(biomass_t) > 0
    )
    select year, arg_max(strata, area_share), max(area_share), sum(affected_t) / nullif(sum(total_t), 0)
    from by_species group by year having max(area_share) > 0 order by year
"""


def section_of(survey: str) -> str:
    """Its heading in cpue.toml."""
    key = survey if re.fullmatch(r"[\w-]+", survey, re.ASCII) else json.dumps(survey, ensure_ascii=False)
    return f"[survey.{key}]"


def _chosen(survey: str, years: YearsUsed) -> dict[str, object]:
    return {"survey": survey, "years": None if years is None else sorted({int(year) for year in years})}


def _percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def _strata(
    con: DuckDBPyConnection, survey: str, years: YearsUsed, species: Collection[str], condition: str
) -> Years | None:
    """The years in which strata meet the condition, each with their names and size."""
    rows = con.execute(
        STRATA.format(condition=condition), _chosen(survey, years) | {"species": sorted(species) or None}
    ).fetchall()
    remarks = []
    for _, strata, area_share, biomass_share in rows:
        size = f"{_percent(area_share)} of the area"
        if biomass_share is not None:
            size += f" and {_percent(biomass_share)} of the biomass"
        remarks.append(f"{listing(strata, 4)}: {size}")
    return Years([row[0] for row in rows], remarks, 30) if rows else None


def design_warnings(
    con: DuckDBPyConnection, survey: str, years: YearsUsed = None, species: Collection[str] = ()
) -> Iterator[Finding]:
    """Strata with no station or one. If no species is named, shares of biomass are of all together."""
    section, lacks = section_of(survey), f"survey {survey}: the biomass lacks strata"
    remedy = f"Set common_strata = true or `strata` in {section} to cover the same area in every year."
    if found := _strata(con, survey, years, species, "is_unsampled"):
        yield serious("unsampled_strata", f"{lacks} that were not sampled in ", found, ".", remedy=remedy)
    if found := _strata(con, survey, years, species, "is_thin and biomass_t is null"):
        yield serious("thin_strata_left_out", f"{lacks} left out for having one station in ", found, ".", remedy=remedy)
    if found := _strata(con, survey, years, species, "is_thin and biomass_t is not null"):
        yield caution(
            "thin_strata",
            f"survey {survey}: the c.v. is too low where a stratum with one station adds biomass and no variance, in ",
            found,
            ". SurvCalc leaves such strata out, so its biomass is lower by that share.",
            remedy=f"Set leave_out_thin_strata = true in {section} to do the same.",
        )


def _stations(rows: list[tuple]) -> Text:
    """How many stations there are, when, and which. Each row has a year, a station, a file and a line."""
    years = sorted({row[0] for row in rows if row[0] is not None})
    when = (" in ", Years(years, most=30)) if years else ()
    names = listing((row[1] for row in rows), 5)
    return counted(len(rows), "station"), *when, Private(f" ({names}; the first is {rows[0][2]}, line {rows[0][3]})")


def screening_warnings(con: DuckDBPyConnection, survey: str, years: YearsUsed = None) -> Iterator[Finding]:
    """Measurements that look to be in another unit, and negative ones."""
    if "factor" not in existing_columns(con, "marts", "survey_issue"):  # an older warehouse, not yet refreshed
        return
    stations = f"year, station_id, source_file, source_line from marts.survey_issue where {IN_YEARS}"
    order = "year, source_file, source_line"
    outliers = con.execute(
        "select column_name, factor > 1, usual_value, median(factor) over (partition by column_name, factor > 1), "
        f"{stations} and factor is not null order by 1, 2, {order}",
        _chosen(survey, years),
    ).fetchall()
    for (column, is_high, usual, factor), group in groupby(outliers, itemgetter(0, 1, 2, 3)):
        times = factor if is_high else 1 / factor
        size = f"{times:,.0f}" if times >= 10 else f"{times:.2f}"
        given, effect = (f"{size} times", "low") if is_high else (f"1/{size} of", "high")
        yield serious(
            "survey_units",
            f"survey {survey}: ",
            Columns([column]),
            f" is about {given} the survey's usual {usual:.3g} at ",
            *_stations([row[4:] for row in group]),
            f". They are used as given, so if their unit is wrong their densities are {size} times too {effect}.",
            remedy="Correct the file, or load those rows as a [[source]] with its own `units`. marts.survey_issue "
            "lists them.",
        )
    negative = con.execute(
        f"select {stations} and issue = 'negative measurement' order by {order}", _chosen(survey, years)
    ).fetchall()
    if negative:
        yield caution(
            "negative_measurement",
            f"survey {survey}: a negative distance, speed, duration, spread or swept area was taken as missing at ",
            *_stations(negative),
            ". Any that then has no swept area is left out.",
            remedy="Correct the file, or declare the code in the source's `missing`.",
        )


def dating_warnings(
    con: DuckDBPyConnection, survey: str, years: YearsUsed, beside: Collection[str]
) -> Iterator[Finding]:
    """For a survey that is used `beside` series by fishing year, unless its own years were chosen."""
    if not (beside and existing_columns(con, "marts", "survey_year")):
        return
    rows = con.execute(
        "select year, fishing_year, first_date, last_date from marts.survey_year "
        f"where {IN_YEARS} and year_basis is null and fishing_year <> year order by year",
        _chosen(survey, years),
    ).fetchall()
    if rows:
        year, fishing_year, first, last = rows[0]
        yield serious(
            "survey_out_of_step",
            f"survey {survey}: it is a year out of step with {listing(beside)}, taken to be by fishing year, in "
            f"{listing((row[0] for row in rows), 30)}. Its {year} survey, from {first} to {last}, was in fishing year "
            f"{fishing_year}.",
            remedy=f'Set year_basis = "fishing" in {section_of(survey)} to move it, or "calendar" to keep it.',
        )
