"""Each analysis as the report may show it: screened for confidentiality, and with its own way of writing years.

`Evidence` adds what the rest of the warehouse says of a model: its checks, and its comparisons with other series.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from analysis.document import Block, Items, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.frames import each_group, each_row
from analysis.maps.areas import Areas
from analysis.maps.base import with_areas
from analysis.pipeline.kinds import KINDS
from analysis.proportionality.tables import CV_SENSITIVITY, ESTIMATE
from analysis.report.base_cases import read_bases
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.level_series import LevelScreen
from analysis.report.confidentiality.model_screen import levels_withheld
from analysis.report.confidentiality.names import labels_in_warnings, with_labels
from analysis.report.confidentiality.screen import Screen
from analysis.report.confidentiality.species_mix import mix_withheld
from analysis.report.statuses import as_reported
from analysis.series_names import level_series, model_of
from analysis.standardisation import tables
from analysis.stored import Reader
from analysis.words import Calendar, Wording
from warehouse.console import counted
from warehouse.findings import UNCLASSIFIED, Finding, Technical, text_from_json, written
from warehouse.findings import Text as Pieces
from warehouse.store.findings import SENTENCE
from warehouse.store.results import NOT_IN_SETTINGS, Standing, standings, stored_findings
from warehouse.store.schema import Table

STATES = {"failed": "failed", "skipped": "was skipped", "stale": "is out of date"}


@dataclass(frozen=True)
class Stored:
    """One analysis as the warehouse holds it."""

    name: str
    standing: Standing
    frames: dict[Table, pd.DataFrame]  # empty if it has no result to show
    findings: list[Finding]  # those that are warnings
    withheld: list[str] = field(default_factory=list)  # how many levels of which terms
    settings: dict[str, Any] = field(default_factory=dict)
    wording: Wording = field(default_factory=Wording)
    areas: Areas = field(default_factory=Areas)  # for its maps
    is_screened: bool = False  # for confidentiality
    labels: dict[str, str] = field(default_factory=dict)  # to stand for the names of files and rules in its warnings
    notes: list[Finding] = field(default_factory=list)  # its other findings, among them those that are acknowledged
    base: str | None = None  # the base case of which it is a sensitivity

    def _of_index(self, column: str) -> str:
        index = self.frames.get(tables.CPUE_INDEX)
        return "" if index is None else next(iter(index[column].dropna()), "")

    @property
    def all_findings(self) -> list[Finding]:
        """Its warnings, and then its notes."""
        return [*self.findings, *self.notes]

    @property
    def fishery(self) -> str:
        return self._of_index("fishery")

    @property
    def survey(self) -> str:
        """The survey whose stations it models, if any."""
        return self._of_index("survey")

    @property
    def species(self) -> str:
        """Of a model of a survey."""
        return self._of_index("species")

    @property
    def levels(self) -> dict[str, pd.DataFrame]:
        """The yearly index of each level of a model's `by`, under the name that the report gives that series."""
        rows = self.frames.get(tables.LEVEL_INDEX)
        return {} if rows is None else {level_series(self.name, level): own for level, own in each_group(rows, "level")}

    @property
    def is_stale(self) -> bool:
        return self.standing.status == "stale"

    @property
    def is_tested_without_fields(self) -> bool:
        return all(len(self.frames.get(table, ())) for table in (tables.SPATIAL_SUMMARY, tables.STRESS_TEST))

    @cached_property
    def charts(self) -> list[Chart]:
        charts = KINDS[self.standing.kind].charts(self.frames.__getitem__) if self.frames else ()
        return [with_areas(chart, self.areas) for chart in charts]

    @property
    def headline(self) -> list[Text]:
        headline = KINDS[self.standing.kind].headline(self.frames.__getitem__, self.wording) if self.frames else ""
        return [Text(line) for line in headline.splitlines()]

    @property
    def warnings(self) -> list[str]:
        return self.sentences(self.findings)

    def sentences(self, findings: list[Finding]) -> list[str]:
        """Those of some of its findings. Any that nothing could take vessels' ids out of are only counted."""
        shown = [finding for finding in findings if not (self.is_screened and finding.kind == UNCLASSIFIED)]
        sentences = [finding.message(self.wording) for finding in shown]
        if withheld := len(findings) - len(shown):
            sentences.append(
                f"This report withholds {counted(withheld, 'warning')} that may name vessels, and that an earlier "
                "release or another program stored as plain text."
            )
        return with_labels(sentences, self.labels)

    @property
    def banner(self) -> list[Text]:
        state = STATES.get(self.standing.status)
        return [Text(f"{self.name} {state}. {self.standing.message}", "warning")] if state else []

    def tabulations(self) -> list[Tabulation]:
        """Every table but those with a row for each record. Only the kind's main ones are shown."""
        if not self.frames:
            return []
        shown = KINDS[self.standing.kind].shown
        has_one_part = len(self.frames.get(tables.SUMMARY, ())) == 1
        found = []
        for table in dict.fromkeys([*shown, *self.frames]):
            caption, hidden = shown.get(table, ("", ()))
            if table is tables.CHECK:
                hidden = (*hidden, "advice")
            if has_one_part and "part" in table.names:
                hidden = (*hidden, "part")
            if "event_id" not in table.names:
                found.append(Tabulation(table.name, self.frames[table], caption, hidden, marked=self._marked(table)))
        return found

    def _marked(self, table: Table) -> list[bool]:
        """A failed check of a fit draws the eye unless it is only a note. Other tables are marked in the usual way."""
        if table is not tables.CHECK:
            return []
        rows, noted = self.frames[table], {own.kind for own in self.notes} - {own.kind for own in self.findings}
        return (rows.is_ok.isin([False]) & ~rows.check_name.isin(noted)).tolist()

    def section(self) -> Section:
        warnings = Items(self.warnings, "warning")
        blocks: list[Block] = [*self.banner, *self.headline, warnings, *self.tabulations(), *self.charts]
        return Section(self.name, blocks, self.name, self.wording, target=self.name)


def _with_remedies_apart(pieces: Mapping[str, Pieces], findings: list[Finding]) -> dict[str, Pieces]:
    """Earlier releases stored a remedy as the last of a sentence's ordinary words. It may state a vessel's catch."""
    remedies = {f" {finding.remedy}" for finding in findings}
    return {
        sentence: tuple(Technical(piece) if isinstance(piece, str) and piece in remedies else piece for piece in text)
        for sentence, text in pieces.items()
    }


def _has_surface(frames: Mapping[Table, pd.DataFrame]) -> bool:
    return tables.TERM_EFFECT in frames and bool(frames[tables.TERM_EFFECT].y.notna().any())


def _without_acknowledged(tests: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """The stress tests, of which one whose finding is acknowledged is no longer shown as a warning."""
    sentences = {finding.sentence() for finding in findings if finding.acknowledged}
    return tests.assign(is_warning=tests.is_warning & ~tests.explanation.isin(sentences)) if sentences else tests


def _read(reader: Reader, screen: Screen, levels: LevelScreen, name: str, standing: Standing) -> Stored:
    if standing.run_id is None or standing.status in ("failed", "skipped"):
        return Stored(name, standing, {}, [])
    frames = {table: reader.results(name)(table) for table in KINDS[standing.kind].tables}
    sentences = frames.pop(SENTENCE, pd.DataFrame())  # it names vessels, and is no table of the report
    every = stored_findings(reader.con, name)
    pieces = _with_remedies_apart({row.sentence: text_from_json(row.pieces) for row in each_row(sentences)}, every)
    wording = Wording(column_words=KINDS[standing.kind].column_words, pieces=pieces)
    if standing.kind == "model":
        frames[tables.STRESS_TEST] = _without_acknowledged(frames[tables.STRESS_TEST], every)
    findings, notes = [own for own in every if own.is_warning], [own for own in every if not own.is_warning]
    (run,) = reader.rows("results.run", run_id=standing.run_id)
    settings = json.loads(run["settings"] or "{}")
    whole = Stored(name, standing, frames, findings, settings=settings, wording=wording, notes=notes)
    if len(frames.get(tables.AREA_INDEX, ())) or _has_surface(frames):  # only these have maps
        whole = replace(whole, areas=Areas.read(reader))
    if standing.kind != "model":
        frames, of_levels = levels.screened(frames, whole.settings)
        return replace(whole, frames=frames, findings=[*findings, *of_levels], settings=levels.renamed(whole.settings))
    if whole.survey:  # only logbooks are confidential
        return whole
    screened = screen.model_tables(reader, name, frames, pieces, whole.settings.get("by"))
    audience = screen.audience
    pieces |= {written(text, audience): text for text in pieces.values()}  # as the screened tables have them
    wording = replace(wording, is_public=audience.is_public, vessel_labels=audience.vessel_labels, pieces=pieces)
    withheld = levels_withheld(frames, screened) + mix_withheld(frames, screened)
    return replace(whole, frames=screened, wording=wording, withheld=withheld, is_screened=screen.report.confidential)


def _calendar(analysis: Stored, every: Mapping[str, Stored], calendars: Calendars) -> Calendar:
    """An analysis of fitted indices goes by their years, unless it moved them."""
    settings = analysis.settings
    if analysis.standing.kind == "model":
        return calendars.of_surveys([analysis.survey]) if analysis.survey else calendars.of_fishery(analysis.fishery)
    if analysis.standing.kind == "extreme_years":
        return calendars.of_surveys([settings.get("series", ""), *settings.get("other_series", ())])
    names = settings.get({"comparison": "cpue", "production": "index"}.get(analysis.standing.kind, "")) or ()
    shifts = settings.get("shift_years") or {}
    models = {name: each for name, each in every.items() if each.standing.kind == "model"}
    owners = {name: name if name in models else model_of(name, models) for name in names}
    plain = Calendar(calendars.start_month)  # which writes each year as one number
    found = {plain if shifts.get(name) else _calendar(models[m], every, calendars) for name, m in owners.items() if m}
    return found.pop() if len(found) == 1 else plain


def read_analyses(reader: Reader, screen: Screen, calendars: Calendars, stale: Mapping[str, str]) -> list[Stored]:
    """`stale` has the reason for each analysis that is stored as current but is not."""
    is_confidential, levels = screen.report.confidential, LevelScreen.of(reader, screen)
    labels = labels_in_warnings(reader) | levels.labels if is_confidential else {}
    every = {
        name: _read(reader, screen, levels, name, as_reported(standing, stale.get(name), is_confidential, levels))
        for name, standing in standings(reader.con).items()
        if standing.message != NOT_IN_SETTINGS
    }
    fitted = {name: each.settings for name, each in every.items() if each.standing.kind == "model" and each.frames}
    bases = read_bases(reader, fitted)
    every = {name: replace(each, base=bases.get(name)) for name, each in every.items()}
    return [
        replace(each, wording=replace(each.wording, calendar=_calendar(each, every, calendars)), labels=labels)
        for each in every.values()
    ]


def _pairings(reader: Reader, model: str) -> list[tuple[str, str, int]]:
    """Each comparison of a model and each of its references, with the years by which that is moved against it."""
    return sorted(
        (tested["analysis"], reference["series"], reference["shift_years"] - tested["shift_years"])
        for tested in reader.rows("config.comparison", series=model, role="cpue")
        for reference in reader.rows("config.comparison", analysis=tested["analysis"], role="reference")
    )


@dataclass(frozen=True)
class Evidence:
    """One model's trust checks and comparisons."""

    model: Stored
    checks: pd.DataFrame  # its rows of results.trust_check, screened
    shapes: pd.DataFrame  # its rows of results.shape_estimate, each with its `comparison`
    comparisons: list[Stored]  # those with no result too
    references: dict[str, int]  # each with its shift in years

    @classmethod
    def of(cls, reader: Reader, screen: Screen, model: Stored, analyses: list[Stored]) -> "Evidence":
        checks = pd.DataFrame()
        if model.frames:
            stored = reader.read("results.trust_check", analysis=model.name).drop(columns="analysis")
            checks = screen.checks(stored, model.fishery)
        comparisons = [each for each in analyses if each.standing.kind == "comparison"]
        fits = [each.frames[ESTIMATE].assign(comparison=each.name) for each in comparisons if each.frames]
        every = pd.concat(fits) if fits else pd.DataFrame(columns=[*ESTIMATE.names, "comparison"])
        shapes = every[every.cpue_series.isin([model.name, *model.levels])].astype({"is_admissible": bool})
        pairings = _pairings(reader, model.name)
        names = {*shapes.comparison, *(comparison for comparison, _, _ in pairings)}
        own = [each for each in comparisons if each.name in names]
        # A comparison that was written from Python is not in the settings.
        of_whole = set(shapes.comparison[shapes.cpue_series == model.name]) | {name for name, _, _ in pairings}
        references = {name: 0 for each in own if each.name in of_whole for name in each.settings.get("reference", ())}
        references |= {with_labels([reference], model.labels)[0]: shift for _, reference, shift in pairings}
        return cls(model, checks, shapes, own, references)

    @property
    def departures(self) -> pd.DataFrame:
        """The estimates of shape whose intervals leave out 1. A survey is no test of a model of its own stations."""
        independent = self.shapes[self.shapes.reference_series != self.model.survey]
        return independent.query("is_admissible and (upper_95 < 1 or lower_95 > 1)")

    def level_of(self, fit: Any) -> str:
        """Words that say which level a row of `shapes` is of. There are none for the whole index."""
        return "" if fit.cpue_series == self.model.name else f" for {fit.cpue_series}"

    def rests_on_default_cvs(self, fit: Any) -> bool:
        """Whether a row of `shapes` used the default c.v.s, and would have another verdict at another ratio of them."""
        rows = next(each for each in self.comparisons if each.name == fit.comparison).frames[CV_SENSITIVITY]
        own = rows[(rows.cpue_series == fit.cpue_series) & (rows.reference_series == fit.reference_series)]
        return own.verdict.nunique() > 1 and fit.cv_source == "default"
