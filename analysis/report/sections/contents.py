"""What the report says, and in what order. It reads only the warehouse, and shows whichever parts exist."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.document import Block, Detail, Section, Text
from analysis.pipeline.staleness import Lag
from analysis.report.appendix import split, without_figures
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.screen import Screen
from analysis.report.members import read_blocks
from analysis.report.page import APPENDIX
from analysis.report.preferences import read_preferences
from analysis.report.sections.analyses import Evidence, Stored, read_analyses
from analysis.report.sections.data_findings import finding_blocks, uncarried
from analysis.report.sections.exploration.section import logbook_sections
from analysis.report.sections.fishery import fishery_blocks, grooming_blocks, survey_sections
from analysis.report.sections.fishery_steps import Steps
from analysis.report.sections.headers import fishery_headers
from analysis.report.sections.indices import Indices
from analysis.report.sections.loaded_series import loaded_series
from analysis.report.sections.members import members_side_by_side
from analysis.report.sections.methods.section import methods
from analysis.report.sections.other_analyses import other_analyses
from analysis.report.sections.provenance import provenance
from analysis.report.sections.sensitivities.section import Sensitivities
from analysis.report.sections.side_by_side import model_rows, side_by_side
from analysis.report.sections.summary.section import Summary
from analysis.series_names import model_of
from analysis.stored import Reader, has_rows
from analysis.words import Wording
from warehouse.build.config_tables import FISHERY
from warehouse.checks.members import empty_members

MOST_MEMBERS_IN_FULL = 3  # the members of a larger block are given in brief, in the appendix
APPENDIX_OPENING = "This holds the detail behind the sections above, under the same headings."


class Contents:
    """The report's sections, from an open warehouse."""

    def __init__(self, con: DuckDBPyConnection, lag: Lag | None = None) -> None:
        self._lag = lag or Lag()
        self.reader = reader = Reader(con)
        self.report, self._relationships = read_preferences(reader)
        self.screen = Screen.of(reader, self.report)
        self.calendars = Calendars.of(reader, self.report)
        self.analyses = read_analyses(reader, self.screen, self.calendars, self._lag.stale)
        self._models = [analysis for analysis in self.analyses if analysis.standing.kind == "model"]
        self._evidence = {model.name: Evidence.of(reader, self.screen, model, self.analyses) for model in self._models}
        self._of_data = uncarried(reader, self.screen, self.calendars, self.analyses)
        empty = empty_members(con)
        self._fisheries = {
            row["fishery"]: row["member_of"] for row in reader.config(FISHERY) if row["fishery"] not in empty
        }
        self._steps = Steps(reader, self.screen)
        self._indices = Indices(reader, self.screen, self._steps, self._fisheries, self._relationships)
        large = (names for names in read_blocks(reader).values() if len(names) > MOST_MEMBERS_IN_FULL)
        members = {name for names in large for name in names.values()}
        self._in_full = {model.name for model in self._models if not model.base and model.name not in members}

    def _is_fishery_in_full(self, fishery: str) -> bool:
        """Whether it has a model in full, or else has no model and is not one of many members."""
        if models := {model.name for model in self._models if model.fishery == fishery}:
            return not models.isdisjoint(self._in_full)
        block = self._fisheries[fishery]
        return block is None or Counter(self._fisheries.values())[block] <= MOST_MEMBERS_IN_FULL

    def _fishery(self, fishery: str) -> Block:
        calendar = self.calendars.of_fishery(fishery)
        models = {model.name for model in self._models if model.fishery == fishery}
        has_base_case = not models.isdisjoint(self._in_full)  # which shows its own headers and steps
        blocks = list(fishery_blocks(self.reader, self.screen, fishery, calendar))
        blocks[1:1] = self._steps.table(fishery, is_shown=not has_base_case)
        if not models:
            blocks[1:1] = fishery_headers(self.reader, fishery, "effort", self.report.confidential)
        blocks[1:1] = finding_blocks(self._of_data, fishery)
        section = Section(f"The {fishery} fishery", blocks, f"fishery_{fishery}", Wording(calendar=calendar))
        if self._is_fishery_in_full(fishery):
            return section
        return Detail(list(without_figures([section])) if models else [section])

    def _is_used(self, model: Stored) -> bool:
        """Whether a production model is fitted to it, or to one of its levels."""
        fits = (analysis for analysis in self.analyses if analysis.standing.kind == "production")
        series = {name for fit in fits for name in fit.settings.get("index") or ()}
        return any(name == model.name or model_of(name, self._evidence) == model.name for name in series)

    def _base_case(self, model: Stored, rows: pd.DataFrame) -> Block:
        evidence = self._evidence[model.name]
        others = [each for each in self._evidence.values() if each.model.base == model.name]
        blocks = list(Sensitivities(self.reader, evidence, others, rows).blocks()) if others else []
        blocks += [self._indices.of_sensitivity(each, self._is_used(each.model)) for each in others]
        sensitivities = Section("Sensitivities", blocks, aliases=[each.model.name for each in others])
        section_of = self._indices.in_full if model.name in self._in_full else self._indices.of_member
        return section_of(evidence, sensitivities)

    def _fisheries_and_indices(self) -> Iterator[Block]:
        """Each fishery and then its base cases, and last the base cases of surveys and those that have no result."""
        grooming = list(finding_blocks(self._of_data))
        if self._fisheries or has_rows(self.reader.table("marts.grooming_audit")):
            grooming += grooming_blocks(self.reader, self.screen)
        if grooming:
            yield Section("Grooming", grooming, "grooming")
        yield from logbook_sections(self.reader, self.screen)
        rows, bases = model_rows(self.reader, self._models), [model for model in self._models if not model.base]
        for fishery in self._fisheries:
            yield self._fishery(fishery)
            yield from (self._base_case(model, rows) for model in bases if model.fishery == fishery)
        yield from (self._base_case(model, rows) for model in bases if model.fishery not in self._fisheries)
        yield side_by_side(rows, self._models)

    def sections(self) -> list[Section]:
        """Every section in order, including those that turn out to be empty. The last is the appendix."""
        of_data = [each.with_its_subject for each in self._of_data]
        summary = Summary(self.reader, self.calendars, self.analyses, list(self._evidence.values()), of_data)
        notices = [Text(finding.message(self.screen.audience), "warning") for finding in self._lag.findings]
        in_brief = {model.name for model in self._models} - self._in_full
        minor_fisheries = {fishery for fishery in self._fisheries if not self._is_fishery_in_full(fishery)}
        self._indices.drawn.clear()
        blocks: list[Block] = [
            summary.section(self.report.title, self.screen.statement, notices),
            members_side_by_side(self.reader, list(self._evidence.values())),
            *self._fisheries_and_indices(),
            Section("Surveys", [*survey_sections(self.reader, self.calendars, self._of_data)]),
            loaded_series(self.reader),
            *other_analyses(self.analyses, self._indices.drawn),
            methods(self.reader, self.analyses, self.calendars, self.report.confidential, in_brief, minor_fisheries),
        ]
        body, detail = split(blocks)
        last = provenance(self.reader, self.screen, self._lag.stale)
        appendix = Section("Appendix", [Text(APPENDIX_OPENING, "note"), *detail, last], target=APPENDIX)
        return [*(section for section in body if isinstance(section, Section)), appendix]
