"""The tables and figures of a fishery's effort, covariates, species and grounds, with their captions."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from analysis.document import Block, Section, Tabulation, Text
from analysis.drawing import Chart, grid_size
from analysis.maps.areas import Areas
from analysis.prose import joined
from analysis.report.confidentiality.exploration import QUARTILES, WHERE_AND_WHEN, Exploration
from analysis.report.confidentiality.screen import THE_LOGBOOKS, Screen
from analysis.report.sections.catch_map import cell_words, periods_chart, subarea_key, withheld_cells
from analysis.report.sections.exploration import charts
from analysis.stored import Reader
from analysis.words import named
from warehouse.checks.catch_measures import counted_fisheries

MOST_PANELS = 18  # in one figure
MARTS = ("effort_by_year", "covariate_by_year", "category_by_year", "species_by_year", "catch_map_by_period")


def _effort(data: Exploration) -> Iterator[Block]:
    totals = data.effort()
    if totals.empty:
        return
    yield Tabulation("effort_by_year", totals)
    years = totals[totals.measure == "records"]
    records = totals.fishing_year.map(years.set_index("fishing_year").records)
    totals = totals.assign(is_complete=totals.records >= charts.COMPLETE * records)
    summary = data.reader.read("marts.fishery_summary", fishery=data.fishery).dropna(subset="zero_share")
    others = [
        years.assign(measure="vessels", total=years.vessels) if years.vessels.any() else years[:0],
        summary[["fishing_year"]].assign(measure="zero_pct", total=100 * summary.zero_share),
    ]
    drawn = pd.concat([totals, *(rows.assign(is_complete=True) for rows in others if len(rows))], ignore_index=True)
    drawn = drawn[drawn.groupby("measure").total.transform("count") > 0]
    caption = "Effort by year, for all vessels."
    if not drawn.is_complete.all():
        caption += f" A pale bar is too short: over {1 - charts.COMPLETE:.0%} of that year's records lack the measure."
    if "total_rounded_to" in totals:
        caption += " Sums of effort are rounded."
    if drawn.total.isna().any():
        caption += " A cross marks one that is withheld for confidentiality."
    yield Chart("effort", caption, partial(charts.effort, drawn), grid_size(drawn.measure.nunique(), row_height=1.4))


def _in_figures(name: str, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows split so that each figure fits a page, each with its figure's name."""
    covariates = sorted(rows.covariate.unique())
    for number, start in enumerate(range(0, len(covariates), MOST_PANELS), 1):
        yield name + f"_{number}" * (number > 1), rows[rows.covariate.isin(covariates[start : start + MOST_PANELS])]


def _numbers(data: Exploration) -> Iterator[Block]:
    numbers = data.quartiles()
    yield Tabulation("covariate_by_year", numbers)
    is_drawn = numbers["median"].notna().groupby(numbers.covariate).transform("mean") >= 0.5
    for name, rows in _in_figures("covariates", numbers[is_drawn]):
        caption = "Covariates by year: the median of the records (line) and their quartiles (bars)."
        if "rounded_to" in rows:
            caption += " They are rounded."
        if rows[QUARTILES].isna().any(axis=None):
            caption += " A value that too few vessels share is withheld for confidentiality, which leaves a gap."
        yield Chart(name, caption, partial(charts.quartiles, rows), grid_size(rows.covariate.nunique(), row_height=1.2))
    if left_out := [named(covariate) for covariate in numbers.covariate[~is_drawn].unique()]:
        yield Text(f"Too few vessels share the usual values of {joined(left_out)} for them to be drawn.", "note")


def _categories(data: Exploration) -> Iterator[Block]:
    levels, withheld = data.shares()
    yield Tabulation("category_by_year", levels)
    for name, rows in _in_figures("categories", levels):
        caption = "Categories by year: the area of a circle is that level's share of the year's records."
        if rows.groupby("covariate")["level"].nunique().max() > charts.MOST_LEVELS:
            caption += f" At most the {charts.MOST_LEVELS} commonest levels are drawn."
        if screened := [named(own) for own in rows.covariate.unique() if withheld and own not in WHERE_AND_WHEN]:
            caption += f" For {joined(screened)}, a level is withheld in any year in which too few vessels had it."
        if data.screen.report.confidential and any(map(data.screen.identifies, rows.covariate.unique())):
            caption += " Levels that may be people are numbered, afresh in each figure."
        yield Chart(name, caption, partial(charts.shares, rows), grid_size(rows.covariate.nunique(), row_height=1.65))


def _species(data: Exploration, unit: str) -> Iterator[Block]:
    mix = data.species(unit)
    if (count := mix.species.nunique()) < 2:
        return
    yield Tabulation("species_by_year", mix)
    caption = (
        "The mix of species: the area of a circle is that species' share of all that the year's records list, by "
        f"{'weight' if unit == 't' else 'number'}."
    )
    if count > charts.MOST_LEVELS:
        caption += f" These are the {charts.MOST_LEVELS} commonest of {count}."
    if data.is_screened:
        caption += " Shares are of rounded catches."
    if mix.catch_share.isna().any():
        caption += " A cross marks one that is withheld for confidentiality."
    yield Chart("species_mix", caption, partial(charts.species, mix), (7.5, 0.9 + 0.2 * min(count, charts.MOST_LEVELS)))


def _maps(data: Exploration, unit: str) -> Iterator[Block]:
    cells, withheld = data.periods(unit)
    has_catch = data.fishery != THE_LOGBOOKS
    if cells.empty:
        yield from [Text("There are no maps by period: no cell has enough vessels.", "note")] * bool(withheld)
        return
    if has_catch and cells.first_year.nunique() == 1 and not withheld:  # the map of all years is the same
        return
    yield Tabulation("map_by_period", cells)
    amount, label = (f"catch_{unit}", f"Catch ({'t' if unit == 't' else 'fish'} a year)")
    amount, label = (amount, label) if has_catch else ("records", "Records a year")
    areas = Areas.read(data.reader)
    caption = f"{'Catch' if has_catch else 'Records'} in an average year of each period, on one scale"
    caption += f", in {cell_words(cells)}.{subarea_key(cells, areas)}{withheld_cells(withheld)}"
    yield periods_chart(cells.assign(catch=cells[amount] / cells.years), label, areas, caption)


def _unit(reader: Reader, fishery: str) -> str:
    """t or count, as the columns' names end. Logbooks with no fishery are taken as weighed if any catch was."""
    if fishery != THE_LOGBOOKS:
        return "count" if fishery in counted_fisheries(reader.con) else "t"
    return "t" if reader.read("marts.species_by_year").catch_t.notna().any() else "count"


def exploration_blocks(reader: Reader, screen: Screen, fishery: str) -> Iterator[Block]:
    """One fishery's tables and figures. A warehouse that has not been refreshed since they were added gives none."""
    if not all(reader.has(f"marts.{name}") for name in MARTS):
        return
    data, unit = Exploration(reader, screen.for_fishery(fishery), fishery), _unit(reader, fishery)
    yield from _maps(data, unit)
    yield from _effort(data)
    yield from _numbers(data)
    yield from _categories(data)
    if data.of_vessels:
        yield Text(
            "Covariates that hardly vary within a vessel's year are left out for confidentiality, since they could "
            f"tell whose an anonymous vessel is: {joined(map(named, data.of_vessels))}.",
            "note",
        )
    yield from _species(data, unit)


def logbook_sections(reader: Reader, screen: Screen) -> Iterator[Section]:
    """The same for all the groomed logbooks together, in a project that has no fishery."""
    if THE_LOGBOOKS in screen.has_vessels:
        yield Section("The logbooks", list(exploration_blocks(reader, screen, THE_LOGBOOKS)), "logbooks")
