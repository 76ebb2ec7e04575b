"""The report's account of the data: grooming, and each fishery's catches, map and fleet."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
from ibis import _

from analysis.document import Block, Detail, Section, Tabulation, Text
from analysis.drawing import Chart, grid_size
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.catches import Catches, grooming_balance
from analysis.report.confidentiality.names import rule_labels
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections import fishery_charts
from analysis.report.sections.catch_map import map_blocks
from analysis.report.sections.crowding import crowding_blocks
from analysis.report.sections.data_findings import OfData, finding_blocks
from analysis.report.sections.exploration.section import exploration_blocks
from analysis.report.sections.fishery_total import total_blocks
from analysis.report.sections.methods.fisheries import definition
from analysis.report.sections.methods.gear import Gear
from analysis.report.sections.survey_subsets import subset_blocks
from analysis.stored import Reader
from analysis.words import PLAIN, Calendar, Wording
from warehouse.build.config_tables import FISHERY, rules_in_order
from warehouse.checks.catch_measures import counted_fisheries
from warehouse.console import counted


def _steps(table: pd.DataFrame) -> list[str]:
    """The columns that hold the steps to which catches were rounded."""
    return [name for name in table.columns if name.endswith("_rounded_to")]


def grooming_blocks(reader: Reader, screen: Screen) -> Iterator[Block]:
    """What grooming kept, dropped and changed, over all fisheries."""
    totals = grooming_balance(reader, screen.min_vessels_overall)
    caption = "Every raw record and its catch, kept or dropped. This covers all fisheries."
    if _steps(totals):
        caption += " Catches are rounded, to steps that the file gives, or withheld."
    yield Tabulation("balance", totals, caption, tuple(_steps(totals)))
    rules = reader.table("config.grooming_rule").select("rule", "position")
    log = reader.table("marts.grooming_log").select("source_table", "rule", "action", "record_id", "reason")
    changes = reader.frame(
        log.join(rules, "rule")
        .aggregate(
            by=["source_table", "rule", "action", "position"], records=_.record_id.nunique(), reason=_.reason.min()
        )
        .order_by("source_table", "position", "action")
    ).drop(columns="position")
    gear = Gear.of(reader)
    is_idle = [not gear.has_use_for_rule(rule) for rule in changes.rule]
    if screen.report.confidential:  # the comment in a rule's file may name a vessel or a person
        changes.loc[~changes.rule.isin(rules_in_order()), "reason"] = "The project's own rule."
        changes["rule"] = changes.rule.replace(rule_labels(reader))
    if len(changes):
        yield Text("The appendix gives the number of records that each rule dropped, changed or flagged.")
        yield Detail([Tabulation("rules", changes, "What each grooming rule did.", left_out=is_idle)])
    elif any(rule["is_enabled"] for rule in reader.rows("config.grooming_rule")):
        yield Text("Grooming found nothing to change.")
    else:
        yield Text("Grooming was switched off, so the records are as they were loaded.", "warning")
    if unreadable := reader.table("raw.rejected").count().execute():
        yield Text(f"{unreadable:,} values or rows of the source files could not be read.", "warning")


def _years(years: pd.DataFrame, unit: str, has_core: bool) -> Tabulation:
    core, below_top = ("core_catch_t", "core_catch_count"), ("catch_below_top_t", "catch_below_top_count")
    hidden = [*below_top, "core_zero_share", *_steps(years)[1:]]  # the first is the step of the whole catch
    if not years.vessels.any():
        caption = f"Records and catch ({unit}) by year."
        hidden += ["vessels", "core_vessels", "core_records", "records_without_vessel", *core]
    else:
        caption = f"Records, catch ({unit}) and vessels by year{', for all vessels and the core fleet' * has_core}."
        if not has_core:
            hidden += ["core_vessels", "core_records", *core]
        if _steps(years):
            caption += " A blank catch is withheld. The others are rounded, to steps that the file gives."
        if "records_without_vessel" in years and not years.records_without_vessel.any():
            hidden.append("records_without_vessel")
    return Tabulation("summary", years, caption, hidden=tuple(name for name in hidden if name in years))


def fishery_blocks(reader: Reader, screen: Screen, fishery: str, calendar: Calendar = PLAIN) -> Iterator[Block]:
    """One fishery's definition, catches, map and fleet."""
    screen = screen.for_fishery(fishery)
    catch, unit = ("catch_count", "fish") if fishery in counted_fisheries(reader.con) else ("catch_t", "t")
    (settings,) = (row for row in reader.config(FISHERY) if row["fishery"] == fishery)
    yield definition(reader, settings, calendar, screen.report.confidential)
    catches = Catches(reader, fishery, catch.removeprefix("catch_"), screen.min_vessels)
    years = catches.years()
    has_core = settings.get("has_core_rule") is not False  # an older warehouse may not say
    yield _years(years, unit, has_core)
    yield from total_blocks(catches, unit)

    cells = catches.cells(years)
    yield Tabulation("catch_by_year", cells)
    varied = cells[cells.groupby("dimension")["level"].transform("nunique") > 1].dropna(subset="level")
    if len(varied):
        caption = f"Catch by year: the area of a circle is its {'rounded catch' if catches.is_screened else 'catch'}"
        caption += ", and a cross is withheld." if varied[catch].isna().any() else "."
        size = grid_size(varied.dimension.nunique(), row_height=2.7)
        draw = partial(fishery_charts.catch_bubbles, varied.rename(columns={catch: "catch"}), unit)
        yield Chart("catch_by_year", caption, draw, size)

    yield from map_blocks(reader, catches, catch, unit)
    yield from exploration_blocks(reader, screen, fishery)
    yield from _fleet(catches, screen, has_core)
    yield from crowding_blocks(reader, fishery, screen.min_vessels)


def _fleet(catches: Catches, screen: Screen, has_core: bool) -> Iterator[Block]:
    fleet = catches.rows("vessel_year")
    if fleet.empty:
        yield Text("No record names a vessel, so changes in the fleet cannot be seen or allowed for.", "note")
        return
    fleet = fleet.assign(vessel=screen.vessels(fleet.vessel_id))[["vessel", "fishing_year", "records", "is_core"]]
    fleet = fleet.sort_values(["vessel", "fishing_year"], ignore_index=True)
    core = fleet[fleet.is_core]
    yield Tabulation("vessel_year", fleet)
    yield Tabulation("core_thresholds", catches.thresholds())
    caption = f"Records by year for the fishery's {counted(fleet.vessel.nunique(), 'vessel')}."
    if has_core:
        of_all = "which is the whole fleet" if fleet.is_core.all() else f"of {fleet.vessel.nunique()} in the fishery"
        caption = f"Records by year for the {counted(core.vessel.nunique(), 'core vessel')}, {of_all}."
    height = min(9.5, 1.2 + 0.15 * core.vessel.nunique())
    yield Chart("core_fleet", caption, partial(fishery_charts.vessel_bubbles, core), (7.5, max(height, 2.2)))


def survey_sections(reader: Reader, calendars: Calendars, of_data: Sequence[OfData]) -> Iterator[Section]:
    """A section for each survey, with its biomass, design and issues."""
    biomass = reader.frame(reader.table("marts.survey_biomass").order_by("survey", "species", "year"))
    by = ["survey", "issue"]
    issues = reader.frame(reader.table("marts.survey_issue").aggregate(by=by, times=_.count()).order_by(by))
    for survey, rows in biomass.groupby("survey"):
        largest = rows.groupby("species").biomass_t.mean().nlargest(12).index
        caption = "Biomass with 95% intervals."
        if len(largest) < (species := rows.species.nunique()):
            caption = f"Biomass with 95% intervals, for the {len(largest)} largest of {species} species."
        draw = partial(fishery_charts.survey_biomass, rows[rows.species.isin(largest)])
        design = rows.groupby("year", as_index=False)[["stations", "thin_strata", "unsampled_strata"]].max()
        blocks: list[Block] = [
            *finding_blocks(of_data, survey=str(survey)),
            Chart("biomass", caption, draw, grid_size(len(largest))),
            Tabulation("biomass", rows),
            *subset_blocks(reader, str(survey)),
            Detail([Tabulation("design", design, "Stations used, and strata with one station or none.")]),
            Tabulation(
                "issues",
                issues[issues.survey == survey].drop(columns="survey"),
                "What could not be used, or looks wrong.",
            ),
        ]
        wording = Wording(calendar=calendars.of_surveys([str(survey)]))
        yield Section(f"Survey {survey}", blocks, f"survey_{survey}", wording)
