"""For each model that `each` repeats, a figure and a table of its members' indices and serious findings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil

import pandas as pd
from matplotlib.figure import Figure

from analysis.document import Block, Section, Tabulation
from analysis.drawing import BLUE, Chart, panels, year_ticks
from analysis.report.members import read_blocks
from analysis.report.sections.analyses import STATES, Evidence, Stored
from analysis.report.sections.summary.chart import draw_index, set_scale
from analysis.report.sections.summary.concerns import serious_in_short
from analysis.report.sections.summary.series import Line, index_line
from analysis.report.sections.summary.short_words import shortened
from analysis.report.sections.summary.trend import DEFINITION, trend, trend_words
from analysis.standardisation import tables
from analysis.stored import Reader, Row
from analysis.words import Calendar

MOST_ACROSS, MOST_PANELS = 4, 28  # in one figure, which then fills a page
LONGEST_LABEL = 22
HEADER = ["Index", "Years", "Records", "Trend", "Serious findings"]


@dataclass(frozen=True)
class Panel:
    title: str
    index: Line
    calendar: Calendar


def _panel(label: str, model: Stored) -> Panel:
    title = shortened(label, LONGEST_LABEL) + ", out of date" * model.is_stale
    return Panel(title, index_line(model), model.wording.calendar)


def _across(count: int) -> int:
    return min(count, MOST_ACROSS if count > 9 else 2 if count == 4 else 3)


def _draw(members: Sequence[Panel], figure: Figure) -> None:
    # Years that are written in different ways need their own labels.
    are_alike = all(member.calendar == members[0].calendar for member in members)
    grid = panels(figure, len(members), sharex=are_alike, across=_across(len(members)))
    for axes, member in zip(grid, members, strict=True):
        draw_index(axes, member.index, BLUE)
        set_scale(axes, [member.index])
        axes.set_title(member.title, fontsize=9)
        axes.tick_params(labelsize=8)
        year_ticks(axes.xaxis, member.calendar)
    figure.supxlabel("Fishing year")
    figure.supylabel("Relative index")


def _charts(block: str, members: Mapping[str, Evidence]) -> Iterator[Chart]:
    drawn = [_panel(label, each.model) for label, each in members.items() if each.model.frames]
    caption = f"The indices of {block}, with 95% intervals, each scaled to a geometric mean of 1."
    for number, start in enumerate(range(0, len(drawn), MOST_PANELS), 1):
        own = drawn[start : start + MOST_PANELS]
        rows = ceil(len(own) / _across(len(own)))
        size = (7.5, 0.5 + rows * (1.25 if rows > 3 else 1.8))
        yield Chart("indices" if number == 1 else f"indices_{number}", caption, partial(_draw, own), size)


def _concerns(evidence: Evidence) -> list[str]:
    """Why a model is not current, and then its serious findings as the first page words them."""
    standing = evidence.model.standing
    state = [f"This index {STATES[standing.status]}. {standing.message}"] if standing.status in STATES else []
    return [*state, *(serious_in_short(evidence) if evidence.model.frames else ())]


def _row(label: str, evidence: Evidence) -> Row:
    model = evidence.model
    row: Row = {"analysis": model.name, "label": label, "status": model.standing.status}
    if model.frames:
        index = model.frames[tables.CPUE_INDEX]
        row |= {"records": index.records.sum(), **trend(index)}
    return row | {"serious_findings": " ".join(_concerns(evidence))}


def _cells(row: Row, evidence: Evidence) -> list[str]:
    model, concerns = evidence.model, "\n".join(_concerns(evidence)) or "None."
    if not model.frames:
        return [model.name, "No result.", "", "", concerns]
    return [
        model.name,
        model.wording.calendar.span(row["first_year"], row["last_year"]),
        f"{row['records']:,}",
        trend_words(model.frames[tables.CPUE_INDEX], "\n"),
        concerns,
    ]


def _table(block: str, members: Mapping[str, Evidence]) -> Tabulation:
    rows, models = [_row(label, each) for label, each in members.items()], [each.model for each in members.values()]
    counts = ["first_year", "last_year", "records"]
    columns = ["analysis", "label", "status", *counts, "annual_trend", "overall_trend", "serious_findings"]
    return Tabulation(
        "indices",
        pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(counts, "Int64")),
        f"The members of {block}. {DEFINITION} The appendix has their lesser warnings.",
        written=pd.DataFrame(map(_cells, rows, members.values()), columns=HEADER),
        targets=[model.name for model in models],
        marked=[bool(model.banner) for model in models],
    )


def members_side_by_side(reader: Reader, evidence: Sequence[Evidence]) -> Section:
    """Empty if no fishery has `each`."""
    by_name = {each.model.name: each for each in evidence}
    parts: list[Block] = []
    for block, names in read_blocks(reader).items():
        if members := {label: by_name[name] for label, name in names.items() if name in by_name}:
            blocks: list[Block] = [*_charts(block, members), _table(block, members)]
            parts.append(Section(f"The members of {block}", blocks, f"members_{block}"))
    return Section("Members side by side", parts)
