"""Mistakes in surveys, and what whoever uses a survey's series should know. A refresh, an export and a fit all ask."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain, groupby
from operator import itemgetter
from statistics import median
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.checks.stored import announce
from warehouse.checks.weighing import as_note
from warehouse.checks.weights import catch_warnings
from warehouse.console import counted
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.findings import Columns, Finding, Piece, Private, Text, Years, caution, serious
from warehouse.settings import Settings
from warehouse.settings.survey import EVERY, Survey
from warehouse.store.schema import distinct_values, existing_columns

YearsUsed = Collection[int] | None  # None for every year
IN_YEARS = "survey = $survey and ($years::integer[] is null or list_contains($years::integer[], year))"

# Every survey has a few foul tows. They matter if they are over 15% of a year's stations, as any other issue does.
UNUSUAL_ISSUES = """
    select year from marts.survey_issue left join intermediate.int_station_tally using (survey, year)
    where survey = ? group by year
    having bool_or(issue <> 'poor gear performance') or count(*) > 0.15 * (count(*) + coalesce(any_value(used), 0))
"""


def section_of(survey: str) -> str:
    """A survey's heading in cpue.toml, quoted if its name needs that."""
    key = survey if re.fullmatch(r"[\w-]+", survey, re.ASCII) else json.dumps(survey, ensure_ascii=False)
    return f"[survey.{key}]"


def _chosen(survey: str, years: YearsUsed) -> dict[str, object]:
    return {"survey": survey, "years": None if years is None else sorted({int(year) for year in years})}


def _percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def subset_strata(con: DuckDBPyConnection, survey: str) -> dict[str, set[str]]:
    """The keys of the strata in each of a survey's subsets, by its name as a series. An older warehouse has none."""
    if not existing_columns(con, "config", "survey_subset"):
        return {}
    rows = con.execute("select subset, strata from config.survey_subset where survey = ?", [survey]).fetchall()
    return {f"{survey}:{subset}": set(strata) for subset, strata in rows}


def _strata(
    con: DuckDBPyConnection,
    survey: str,
    years: YearsUsed,
    species: Collection[str],
    subset: Collection[str] | None,
    condition: str,
) -> Years | None:
    """The years in which strata meet the condition, each with their names and size.

    The species and years are the caller's choice, so their shares are summed here and not in a model.
    """
    rows = con.execute(
        f"select year, species, stratum, area_km2, biomass_t, {condition} from marts.survey_stratum_biomass "
        f"where {IN_YEARS} and ($species::varchar[] is null or list_contains($species::varchar[], species)) "
        "order by year, species, stratum",
        _chosen(survey, years) | {"species": sorted(species) or None},
    ).fetchall()
    rows = [row for row in rows if subset is None or area_keys([row[2]])[0] in subset]
    remarks = {year: _extent(list(strata)) for year, strata in groupby(rows, itemgetter(0))}
    found = {year: remark for year, remark in remarks.items() if remark}
    return Years(list(found), list(found.values()), 30) if found else None


def _extent(rows: list[tuple[Any, ...]]) -> str:
    """The names and size of a year's affected strata, or nothing if it has none. `rows` are those of `_strata`.

    Each species has its own count of stations, so the area is that of the species worst affected.
    """
    names: list[str] = []
    area_share, total_t, affected_t = 0.0, 0.0, []
    for _, group in groupby(rows, itemgetter(1)):
        strata = [row[2:] for row in group]
        estimates = [biomass for _, _, biomass, _ in strata if biomass is not None]
        if not estimates:
            continue
        affected = [(name, area, biomass) for name, area, biomass, is_affected in strata if is_affected]
        share = sum(area for _, area, _ in affected) / sum(area for _, area, _, _ in strata)
        if share > area_share:
            names, area_share = [name for name, _, _ in affected], share
        total_t += sum(estimates)
        affected_t += [biomass for _, _, biomass in affected if biomass is not None]
    if not names:
        return ""
    of_biomass = f" and {_percent(sum(affected_t) / total_t)} of the biomass" if affected_t and total_t else ""
    return f"{listing(names, 4)}: {_percent(area_share)} of the area{of_biomass}"


def design_warnings(
    con: DuckDBPyConnection, survey: str, years: YearsUsed = None, species: Collection[str] = (), series: str = ""
) -> Iterator[Finding]:
    """Strata with no station or one. If no species is named, shares of biomass are of all together.

    If `series` is one of the survey's subsets, only its strata count.
    """
    name, subset = series or survey, subset_strata(con, survey).get(series)
    section, lacks = section_of(survey), f"survey {name}: the biomass lacks strata"
    remedy = f"Set common_strata = true or `strata` in {section} to cover the same area in every year."
    if found := _strata(con, survey, years, species, subset, "is_unsampled"):
        yield serious("unsampled_strata", f"{lacks} that were not sampled in ", found, ".", remedy=remedy)
    if found := _strata(con, survey, years, species, subset, "is_thin and biomass_t is null"):
        yield serious("thin_strata_left_out", f"{lacks} left out for having one station in ", found, ".", remedy=remedy)
    if found := _strata(con, survey, years, species, subset, "is_thin and biomass_t is not null"):
        yield caution(
            "thin_strata",
            f"survey {name}: the c.v. is too low where a stratum with one station adds biomass and no variance, in ",
            found,
            ". SurvCalc leaves such strata out, so its biomass is lower by that share.",
            remedy=f"Set leave_out_thin_strata = true in {section} to do the same.",
        )


def _stations(rows: list[tuple[Any, ...]]) -> Text:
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
        f"select column_name, factor > 1, usual_value, factor, {stations} and factor is not null "
        f"and species is null order by 1, 2, {order}",
        _chosen(survey, years),
    ).fetchall()
    for (column, is_high), group in groupby(outliers, itemgetter(0, 1)):
        rows = list(group)
        usual, factor = rows[0][2], median(row[3] for row in rows)
        times = factor if is_high else 1 / factor
        size = f"{times:,.0f}" if times >= 10 else f"{times:.2f}"
        given, effect = (f"{size} times", "low") if is_high else (f"1/{size} of", "high")
        yield serious(
            "survey_units",
            f"survey {survey}: ",
            Columns([column]),
            f" is about {given} the survey's usual {usual:.3g} at ",
            *_stations([row[4:] for row in rows]),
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
    """Years in which a survey is out of step with the series `beside` it, unless its `year_basis` was chosen."""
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


def _lost_stations(con: DuckDBPyConnection) -> Iterator[Finding]:
    """The years with no estimate, and the other `width` where it would use more stations."""
    rows = con.execute(
        "select survey, year, used, gained_by_doors, gained_by_wings, lost_by_doors, lost_by_wings "
        "from intermediate.int_station_tally order by survey, year"
    )
    for name, group in groupby(rows.fetchall(), itemgetter(0)):
        years = {year: counts for _, year, *counts in group}
        used, by_doors, by_wings, lost_by_doors, lost_by_wings = map(sum, zip(*years.values(), strict=True))
        text: list[Piece] = []
        remedy = ""
        if lost := [year for year, counts in years.items() if not counts[0]]:
            text += [" there is no estimate for ", Years(lost, most=30), ", where no station could be used."]
        for width, lacking, gained, dropped in (
            ("wingspread", "door spread", by_wings, lost_by_wings),
            ("doorspread", "wing spread", by_doors, lost_by_doors),
        ):
            if gained > dropped:
                text.append(f" {counted(gained, 'station lacks', 'stations lack')} {lacking}.")
                remedy = (
                    f'Set width = "{width}" in {section_of(name)} to use {used + gained - dropped:,} stations and '
                    f"not {used:,}."
                )
        if text:
            yield caution("lost_stations", f"survey {name}:", *text, remedy=remedy)


def _issues(con: DuckDBPyConnection) -> Iterator[Finding]:
    """For each survey in marts.survey_issue, a count of its issues, and then what they do to its series."""
    rows = con.execute("select survey, issue from marts.survey_issue order by all").fetchall()
    for name, group in groupby(rows, itemgetter(0)):
        counts = listing(f"{issue} ({count:,})" for issue, count in Counter(issue for _, issue in group).items())
        found = caution("survey_issues", f"survey {name}: {counts}.", remedy="marts.survey_issue lists them.")
        yield as_note(found, not con.execute(UNUSUAL_ISSUES, [name]).fetchall())
        yield from screening_warnings(con, name)
        yield from catch_warnings(con, name)
        yield from design_warnings(con, name)


def _check_subsets(con: DuckDBPyConnection, name: str, survey: Survey) -> None:
    """Refuse a subset with a stratum that the survey's own estimate never uses, which would be left out unseen."""
    used = con.execute("select distinct stratum_key from intermediate.int_survey_design where survey = ?", [name])
    keys = {key for (key,) in used.fetchall()}
    for subset, strata in survey.subsets.items():
        if unused := [stratum for stratum in strata if area_keys([stratum])[0] not in keys]:
            raise SettingsError(
                f"cpue.toml: {section_of(name)} has {listing(unused)} in its subset '{subset}', but not in its own "
                "estimate for any year. Take that out of the subset, or see whether `strata` or `common_strata` "
                "leaves it out."
            )


def check_surveys(con: DuckDBPyConnection, settings: Settings) -> list[Finding]:
    """Refuse settings that name a survey, stratum or species that was not loaded. Print and return the findings."""
    surveys = distinct_values(con, "raw.survey_station", "survey")
    for name, survey in settings.survey.items():
        if name not in surveys:
            raise SettingsError(f"cpue.toml: [survey.{name}] has no stations. {suggestion(name, surveys)}")
        rows = con.execute("select distinct stratum from raw.survey_stratum where survey = ? order by 1", [name])
        strata, caught = [row[0] for row in rows.fetchall()], distinct_values(con, "raw.survey_catch", "species")
        for stratum in chain(survey.strata, *survey.subsets.values()):
            if area_keys([stratum])[0] not in area_keys(strata):
                raise SettingsError(
                    f"cpue.toml: [survey.{name}] has no stratum '{stratum}'. {suggestion(stratum, strata)}"
                )
        _check_subsets(con, name, survey)
        for species in {*survey.vulnerability, *survey.vertical_availability, *survey.areal_availability} - {
            EVERY,
            *caught,
        }:
            raise SettingsError(f"cpue.toml: [survey.{name}] caught no '{species}'. {suggestion(species, caught)}")
    return announce([*_issues(con), *_lost_stations(con)])
