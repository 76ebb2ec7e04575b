"""What the analyst's page says, and in what order."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from analysis.bridge.charts import bridge_chart
from analysis.bridge.currency import is_bridged
from analysis.bridge.result import Bridge
from analysis.document import Block, Section, Tabulation, Text
from analysis.pipeline.kinds import KINDS
from analysis.pipeline.staleness import Lag
from analysis.report.analyst.findings import Owned, finding_blocks, lacking
from analysis.report.confidentiality.level_series import LevelScreen
from analysis.report.confidentiality.names import labelled_files, rule_labels
from analysis.report.confidentiality.screen import Screen
from analysis.report.preferences import read_preferences
from analysis.report.sections.analyses import Evidence, Stored, read_analyses
from analysis.report.sections.contents import Contents
from analysis.report.sections.loaded_series import loaded_series
from analysis.stored import Reader
from warehouse.accepted.store import acceptances
from warehouse.store.findings import read_findings
from warehouse.store.results import standings


def _in_full(contents: Contents, unscreened: Screen, lag: Lag) -> list[Stored]:
    """Each analysis with nothing withheld, and with its sentences and its status as the commands print them."""
    stored, found = standings(contents.reader.con), []
    for own in read_analyses(contents.reader, unscreened, contents.calendars, lag.stale):
        standing = replace(own.standing, message=lag.stale.get(own.name, stored[own.name].message))
        found.append(replace(own, standing=standing, wording=replace(own.wording, is_plain=False, column_words=str)))
    return found


def _findings(contents: Contents, analyses: list[Stored], lag: Lag) -> Iterator[Owned]:
    yield from (("the project", finding) for finding in lag.findings)
    for finding in read_findings(contents.reader.con, None):
        yield f"the data of {finding.fishery}" if finding.fishery else "the data", finding
    for analysis in analyses:
        yield from ((analysis.name, finding) for finding in analysis.all_findings)
    for analysis in contents.analyses:  # only screening gives this kind
        yield from ((analysis.name, finding) for finding in analysis.findings if finding.kind == "level_withheld")


def _tables(analysis: Stored) -> Iterator[Tabulation]:
    """All but those with a row for each record, with every column. One that a report leaves out has its description."""
    described = {table.name: table.doc for table in analysis.frames}
    for table in analysis.tabulations():
        yield replace(table, caption=table.caption or described[table.name], hidden=(), left_out=())


def _bridges(reader: Reader, model: Stored) -> Iterator[Section]:
    for accepted in acceptances(reader.con):
        if accepted.analysis == model.name and is_bridged(reader.con, accepted):
            bridge = Bridge(reader, accepted)
            blocks: list[Block] = [
                Text(bridge.headline(model.wording)),
                bridge_chart(bridge.indices, bridge.changes, accepted.label),
                Tabulation("bridge_step", bridge.steps, "Each cause of the change, and what lies behind it."),
            ]
            yield Section(f"Since it was accepted as {accepted.label}", blocks, accepted.name)


def _section(reader: Reader, analysis: Stored, evidence: Evidence | None) -> Section:
    shown: list[Block] = [*_tables(analysis)]
    if evidence:
        caption = "Checks on the index, after Dunn et al. (2000), Table 5, whether or not they were measured."
        shown.insert(0, Tabulation("trust_check", evidence.checks, caption))
    blocks: list[Block] = [
        *analysis.banner,
        *([Text(f"This model is a sensitivity of {analysis.base}.", "note")] if analysis.base else []),
        *analysis.headline,
        Section("Figures", [*analysis.charts]),
        Section("Tables", shown),
        *(_bridges(reader, analysis) if analysis.frames else ()),
    ]
    return Section(analysis.name, blocks, analysis.name, analysis.wording, target=analysis.name)


def _key(name: str, labels: Mapping[str, str]) -> Tabulation:
    """`labels` has what the report calls each thing of one sort."""
    frame = pd.DataFrame({"In the report": list(labels.values()), "In the data": list(labels)})
    return Tabulation("", frame, f"{name}.", written=frame)


def _keys(contents: Contents) -> Iterator[Block]:
    reader, screen = contents.reader, contents.screen
    if not contents.report.confidential:
        yield Text("The report is not confidential, so it uses no labels.")
        return
    files = labelled_files(reader)
    yield _key("Vessels", dict(sorted(screen.vessel_labels.items(), key=lambda pair: pair[1])))
    yield _key("Files", dict(zip(files.source_file, files.label, strict=True)))
    yield _key("Your own grooming rules", rule_labels(reader))
    yield _key("Levels that have an index of their own", LevelScreen.of(reader, screen).labels)


def analyst_sections(contents: Contents, lag: Lag) -> list[Section]:
    """Every section in order. `contents` are those of the report that the page goes with."""
    reader = contents.reader
    unscreened = replace(contents.screen, report=contents.report.model_copy(update={"confidential": False}))
    analyses = _in_full(contents, unscreened, lag)
    models = {
        own.name: Evidence.of(reader, unscreened, own, analyses) for own in analyses if own.standing.kind == "model"
    }
    findings, (_, relationships) = list(_findings(contents, analyses, lag)), read_preferences(reader)
    sections = [
        Section("Findings", list(finding_blocks(findings, analyses, list(models.values())))),
        Section("What the report lacks", [lacking(list(models.values()), relationships)]),
        loaded_series(reader, in_full=True),
    ]
    for kind, declared in KINDS.items():
        of_kind = (own for own in analyses if own.standing.kind == kind)
        sections.append(Section(declared.title, [_section(reader, own, models.get(own.name)) for own in of_kind]))
    return [*sections, Section("The key to the report's labels", list(_keys(contents)))]
