"""What the first page holds, in order."""

from collections.abc import Iterator, Sequence

import pandas as pd

from analysis.document import Block, Items, Section, Tabulation, Text
from analysis.pipeline.kinds import KINDS
from analysis.prose import joined
from analysis.report.calendars import Calendars
from analysis.report.cells import kind_words
from analysis.report.sections.analyses import STATES, Evidence, Stored
from analysis.report.sections.summary.chart import index_charts
from analysis.report.sections.summary.concerns import acknowledgements
from analysis.report.sections.summary.series import Panel, Panels
from analysis.report.sections.summary.table import index_table
from analysis.stored import Reader
from analysis.words import Calendar
from warehouse.console import counted


def _plotted(panels: Sequence[Panel]) -> Tabulation:
    rows = [
        (panel.title, line.name, line.is_reference, year, value)
        for panel in panels
        for line in panel.lines
        for year, value in line.values.items()
    ]
    return Tabulation("series", pd.DataFrame(rows, columns=["panel", "series", "is_reference", "year", "value"]))


def _years(calendars: Calendars) -> Iterator[Text]:
    if calendars.start_month != 1 and (calendars.dated_fisheries or calendars.split_years):
        split = Calendar(calendars.start_month, is_split=True)
        others = [] if calendars.split_years else sorted(calendars.other_fisheries)
        but = f" The years of {', '.join(others)} are as the files state them." if others else ""
        yield Text(
            f"Fishing years run from {split.months}. Where one is a single number, as in the CSV files, it is the year "
            f"in which it ends: 1990 is {split.year(1990)}.{but}",
            "note",
        )


def _line(analysis: Stored) -> str:
    state = f" {STATES[analysis.standing.status]}" if analysis.banner else ""
    name = f"{analysis.name} ({kind_words(analysis.standing.kind)})"
    if not analysis.frames:
        return f"{name}{state}."
    warnings = f" See {counted(len(analysis.findings), 'warning')}." if analysis.findings else ""
    return f"{name}{state}: {analysis.headline[0].text}{warnings}"


def summary(reader: Reader, calendars: Calendars, analyses: Sequence[Stored], evidence: Sequence[Evidence]) -> Section:
    blocks: list[Block] = [banner for analysis in analyses for banner in analysis.banner]
    if evidence:
        found = Panels(reader, calendars, evidence)
        panels, by_fishery = list(found), [each for own in found.groups().values() for each in own]
        table = index_table([*by_fishery, *(each for each in evidence if not each.model.frames)])
        blocks += [*index_charts(panels), _plotted(panels), table]
        if names := [each.model.name for each in evidence if acknowledgements(each)]:
            words = f"The analyst has acknowledged findings about {joined(names)}. The reasons are with each index."
            blocks.append(Text(words, "note"))
    if others := [each for kind in KINDS if kind != "model" for each in analyses if each.standing.kind == kind]:
        lines = Items([_line(analysis) for analysis in others], targets=[analysis.name for analysis in others])
        blocks.append(Section("Other analyses", [lines]))
    if not analyses:
        blocks.append(Text("No analysis has been fitted."))
    return Section("Summary", [*blocks, *_years(calendars)], "summary")
