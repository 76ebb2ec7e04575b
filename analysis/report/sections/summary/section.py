"""What the first page holds, and what it gives up to stay on one sheet. The appendix has all that it leaves out."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analysis.document import Block, Detail, Items, Section, Tabulation, Text
from analysis.pipeline.kinds import KINDS
from analysis.report.calendars import Calendars
from analysis.report.cells import kind_words
from analysis.report.sections.analyses import STATES, Evidence, Stored
from analysis.report.sections.summary.alerts import every_serious_finding, not_current, serious_causes, serious_findings
from analysis.report.sections.summary.base_cases import base_cases, base_table, without_rows
from analysis.report.sections.summary.chart import index_chart
from analysis.report.sections.summary.concerns import acknowledgements
from analysis.report.sections.summary.series import Panel, Panels, by_fishery
from analysis.report.sections.summary.sheet import fits
from analysis.report.sections.summary.short_words import shortened
from analysis.report.sections.summary.table import index_table
from analysis.standardisation import tables
from analysis.stored import Reader
from analysis.words import Calendar
from warehouse.errors import listing
from warehouse.findings import UNCLASSIFIED

MOST_IN_A_PANEL = 4  # base cases


@dataclass(frozen=True)
class Limits:
    """The most that the first page shows of each thing."""

    others: int = 12  # lines for analyses that are not models
    reasons: int = 3  # for analyses that are not current
    rows: int = 16  # of base cases
    panels: int = 6
    names: int = 6  # in any list of analyses
    causes: int = 40  # of serious findings


# The order in which things give way, and how far.
GIVING_WAY = (
    *(("others", 0), ("rows", 6), ("panels", 3), ("reasons", 0), ("names", 2)),
    *(("rows", 1), ("names", 1), ("panels", 0), ("rows", 0), ("causes", 0)),
)


def _loosest(do_fit: Callable[[Limits], bool]) -> Limits:
    """Lower the limits in turn until the page fits. Then raise them in reverse, into any room that is left."""
    limits, lowered = Limits(), []
    for name, least in GIVING_WAY:
        if do_fit(limits):
            break
        lowered.append((name, getattr(limits, name)))
        limits = replace(limits, **{name: least})
    for name, most in reversed(lowered):
        while getattr(limits, name) < most and do_fit(raised := replace(limits, **{name: getattr(limits, name) + 1})):
            limits = raised
    return limits


def _series(panels: Sequence[Panel]) -> pd.DataFrame:
    rows = [
        (panel.title, line.name, line.is_reference, year, value, *bounds)
        for panel in panels
        for line in panel.lines
        for (year, value), bounds in zip(line.values.items(), line.bounds, strict=True)
    ]
    return pd.DataFrame(rows, columns=["panel", "series", "is_reference", "year", "value", "lower_95", "upper_95"])


def _years(calendars: Calendars) -> Iterator[Text]:
    if calendars.start_month != 1 and (calendars.dated_fisheries or calendars.split_years):
        split = Calendar(calendars.start_month, is_split=True)
        others = [] if calendars.split_years else sorted(calendars.other_fisheries)
        but = f" The years of {listing(map(shortened, others), 3)} are as the files state them." if others else ""
        yield Text(
            f"Fishing years run from {split.months}. Where one is a single number, as in the CSV files, it is the year "
            f"in which it ends: 1990 is {split.year(1990)}.{but}",
            "note",
        )


def _line(analysis: Stored) -> str:
    state = f" {STATES[analysis.standing.status]}" if analysis.banner else ""
    name = f"{analysis.name} ({kind_words(analysis.standing.kind)})"
    return f"{name}{state}: {analysis.headline[0].text}" if analysis.frames else f"{name}{state}."


def _nothing_serious(models: Sequence[Stored], most_names: int) -> Text:
    """With what was not looked for."""
    untested = [own.name for own in models if own.frames[tables.STRESS_TEST].empty]
    from_sums = [own.name for own in models if any(f.kind == "fitted_in_engine" for f in own.all_findings)]
    text = "No analysis has a serious finding."
    if untested:
        text += f" No stress test was made of {listing(map(shortened, untested), most_names)}."
    if unsearched := [name for name in from_sums if name not in untested]:
        text += f" No search for causes of bias was made in {listing(map(shortened, unsearched), most_names)}."
    return Text(text)


class Summary:
    """The first page, and the part of the appendix that completes it."""

    def __init__(
        self,
        reader: Reader,
        calendars: Calendars,
        analyses: Sequence[Stored],
        evidence: Sequence[Evidence],
        of_data: Sequence[str] = (),
    ) -> None:
        """`of_data` are the serious findings about the data that no analysis carries."""
        self._analyses, self._evidence, self._calendars = analyses, evidence, calendars
        self._bases = base_cases(evidence)
        self._panels = Panels(reader, calendars, evidence) if evidence else None
        self._causes = serious_causes(analyses, evidence, of_data)
        self._acknowledged = [each.model.name for each in evidence if acknowledgements(each)]
        self._others = [each for kind in KINDS if kind != "model" for each in analyses if each.standing.kind == kind]
        self._lines = [_line(analysis) for analysis in self._others]
        of_bases = by_fishery([base.evidence for base in self._bases])
        leading = list(of_bases.values())[: Limits.panels]
        self._drawn = self._panels_of([each for own in leading for each in own[:MOST_IN_A_PANEL]])

    def _panels_of(self, evidence: Sequence[Evidence]) -> list[Panel]:
        return self._panels.of(evidence) if self._panels else []

    def _indices(self, limits: Limits) -> Iterator[Block]:
        if panels := self._drawn[: limits.panels]:
            yield index_chart(panels, len(self._bases))
        if self._bases and limits.rows:
            yield base_table(self._bases, limits.rows)
        if rest := self._bases[limits.rows :]:
            yield without_rows(rest)

    def _other_analyses(self, limits: Limits) -> Iterator[Block]:
        if len(self._others) > limits.others:
            kinds = Counter(kind_words(analysis.standing.kind) for analysis in self._others)
            each = ", ".join(f"{kind} ({count})" for kind, count in kinds.items())
            yield Text(f"Other analyses follow the indices: {each}.")
        elif self._others:
            yield Section("Other analyses", [Items(self._lines, targets=[own.name for own in self._others])])

    def _blocks(self, limits: Limits) -> Iterator[Block]:
        yield from not_current(self._analyses, limits.reasons, limits.names)
        if not self._analyses:
            yield Text("No analysis has been fitted.")
        yield from self._indices(limits)
        if self._acknowledged:
            names = listing(map(shortened, self._acknowledged), 3)
            yield Text(f"The analyst has acknowledged findings about {names}, and given reasons.", "note")
        yield from _years(self._calendars)
        if any(finding.kind == UNCLASSIFIED for own in self._analyses for finding in own.findings):
            yield Text("An earlier release stored some warnings without saying which are serious.", "note")
        elif self._bases and not self._causes:
            yield _nothing_serious([base.evidence.model for base in self._bases], limits.names)
        # Whatever has a heading comes last, so that nothing else seems to fall under it.
        rest = [*serious_findings(self._causes, limits.causes, limits.names), *self._other_analyses(limits)]
        yield from sorted(rest, key=lambda block: isinstance(block, Section))

    def section(self, title: str, statement: str, notices: Sequence[Text]) -> Section:
        """As much as fits on a sheet below the report's title, its statement of what is withheld, and any notices."""
        limits = _loosest(lambda tried: fits(title, statement, [*notices, *self._blocks(tried)]))
        drawn = Tabulation("figure", _series(self._drawn[: limits.panels]))
        return Section("Summary", [*notices, *self._blocks(limits), drawn, Detail(self._in_full())], "summary")

    def _in_full(self) -> list[Block]:
        """Every index, every serious finding, and why any analysis is not current."""
        groups = by_fishery([each for each in self._evidence if each.model.frames])
        fitted = [each for own in groups.values() for each in own]
        blocks: list[Block] = [banner for analysis in self._analyses for banner in analysis.banner]
        if self._evidence:
            blocks.append(index_table([*fitted, *(each for each in self._evidence if not each.model.frames)]))
        blocks += [Text(note, "note") for panel in self._drawn for note in panel.notes]
        blocks.append(Tabulation("series", _series(self._panels_of(fitted)).drop(columns=["lower_95", "upper_95"])))
        return [*blocks, Section("Every serious finding", [every_serious_finding(self._causes)])]
