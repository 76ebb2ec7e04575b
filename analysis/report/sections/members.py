"""For each model that `each` repeats, a figure and a table of its members' indices and serious findings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil

import pandas as pd
from matplotlib.figure import Figure

from analysis.document import Block, Section, Tabulation
from analysis.drawing import BLUE, Chart, every_year, panels, year_ticks
from analysis.report.confidentiality.names import with_labels
from analysis.report.members import read_blocks
from analysis.report.sections.analyses import STATES, Stored
from analysis.report.sections.summary.trend import signed_percent, trend
from analysis.standardisation import tables
from analysis.stored import Reader, Row
from analysis.words import Calendar

MOST_ACROSS, MOST_PANELS = 4, 28  # in one figure, which then fills a page
LONGEST_LABEL = 22
HEADER = ["Index", "Years", "Records", "Trend", "Serious findings"]


@dataclass(frozen=True)
class Panel:
    title: str
    index: pd.DataFrame
    calendar: Calendar


def _panel(label: str, model: Stored) -> Panel:
    title = label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"
    index = model.frames[tables.CPUE_INDEX][["fishing_year", "value", "lower_95", "upper_95"]]
    return Panel(title + ", out of date" * model.is_stale, index, model.wording.calendar)


def _across(count: int) -> int:
    return min(count, MOST_ACROSS if count > 9 else 2 if count == 4 else 3)


def _draw(members: Sequence[Panel], figure: Figure) -> None:
    # Years that are written in different ways need their own labels.
    are_alike = all(member.calendar == members[0].calendar for member in members)
    grid = panels(figure, len(members), sharex=are_alike, across=_across(len(members)))
    for axes, member in zip(grid, members, strict=True):
        index = member.index
        axes.vlines(index.fishing_year, index.lower_95, index.upper_95, color=BLUE, alpha=0.4, linewidth=1)
        axes.plot(every_year(index).value, marker="o", color=BLUE, markersize=2, linewidth=1)
        # One wide interval must not flatten the index.
        axes.set_ylim(0, 1.08 * min(index[["value", "upper_95"]].max(axis=None), 2 * index.value.max()))
        axes.set_title(member.title, fontsize=9)
        axes.tick_params(labelsize=8)
        year_ticks(axes.xaxis, member.calendar)
    figure.supxlabel("Fishing year")
    figure.supylabel("Relative index")


def _charts(block: str, members: Mapping[str, Stored]) -> Iterator[Chart]:
    drawn = [_panel(label, model) for label, model in members.items() if model.frames]
    caption = f"The indices of {block}, each with a geometric mean of 1, and their 95% intervals from the regression."
    for number, start in enumerate(range(0, len(drawn), MOST_PANELS), 1):
        own = drawn[start : start + MOST_PANELS]
        rows = ceil(len(own) / _across(len(own)))
        size = (7.5, 0.5 + rows * (1.25 if rows > 3 else 1.8))
        yield Chart("indices" if number == 1 else f"indices_{number}", caption, partial(_draw, own), size)


def _concerns(model: Stored) -> list[str]:
    """Why a model is not current, and then its serious findings."""
    status = model.standing.status
    state = [f"This index {STATES[status]}. {model.standing.message}"] if status in STATES else []
    serious = [finding.message(model.wording) for finding in model.findings if finding.severity == "serious"]
    return [*state, *with_labels(serious, model.labels)]


def _row(label: str, model: Stored) -> Row:
    row: Row = {"analysis": model.name, "label": label, "status": model.standing.status}
    if model.frames:
        index = model.frames[tables.CPUE_INDEX]
        row |= {"records": index.records.sum(), **trend(index)}
    return row | {"serious_findings": " ".join(_concerns(model))}


def _cells(row: Row, model: Stored) -> list[str]:
    concerns = "\n".join(_concerns(model)) or "None."
    if not model.frames:
        return [model.name, "No result.", "", "", concerns]
    return [
        model.name,
        model.wording.calendar.span(row["first_year"], row["last_year"]),
        f"{row['records']:,}",
        f"{signed_percent(row['annual_trend'], 1)} a year,\n{signed_percent(row['overall_trend'])} in all",
        concerns,
    ]


def _table(block: str, members: Mapping[str, Stored]) -> Tabulation:
    rows, models = [_row(label, model) for label, model in members.items()], list(members.values())
    counts = ["first_year", "last_year", "records"]
    columns = ["analysis", "label", "status", *counts, "annual_trend", "overall_trend", "serious_findings"]
    return Tabulation(
        "indices",
        pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(counts, "Int64")),
        f"The members of {block}. The trend is a straight line through the logs. Each one's section has its other "
        "warnings.",
        written=pd.DataFrame(map(_cells, rows, models), columns=HEADER),
        targets=[model.name for model in models],
        marked=[bool(model.banner) for model in models],
    )


def members_side_by_side(reader: Reader, models: Sequence[Stored]) -> Section:
    """Empty if no fishery has `each`."""
    by_name = {model.name: model for model in models}
    parts: list[Block] = []
    for block, names in read_blocks(reader).items():
        if members := {label: by_name[name] for label, name in names.items() if name in by_name}:
            blocks: list[Block] = [*_charts(block, members), _table(block, members)]
            parts.append(Section(f"The members of {block}", blocks, f"members_{block}"))
    return Section("Members side by side", parts)
