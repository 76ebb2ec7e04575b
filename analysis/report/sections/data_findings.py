"""The serious findings about the data that no model carries, such as those of a fishery that has no model."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from analysis.document import Block, Items, Text
from analysis.pipeline.strict import carries
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.names import labels_in_warnings, with_labels
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.analyses import Stored
from analysis.stored import Reader
from analysis.words import PLAIN, Wording, sentence_case
from warehouse.checks.members import empty_members
from warehouse.findings import Finding
from warehouse.store.findings import read_findings


@dataclass(frozen=True)
class OfData:
    """One such finding, as the report may word it. With no fishery and no survey, it is of the files as a whole."""

    words: str
    fishery: str | None = None
    survey: str | None = None

    @property
    def with_its_subject(self) -> str:
        """A survey's finding already names it."""
        if self.fishery:
            return f"In the data of the {self.fishery} fishery: {self.words}"
        return sentence_case(self.words) if self.survey else f"In the data: {self.words}"


def _survey_of(finding: Finding, surveys: Collection[str]) -> str | None:
    """A finding has no field for its survey, but opens with the name."""
    return next((name for name in surveys if finding.message().startswith(f"survey {name}:")), None)


def uncarried(reader: Reader, screen: Screen, calendars: Calendars, analyses: Sequence[Stored]) -> list[OfData]:
    """Those that no analysis in the report gives as serious, or acknowledges. A skipped member's are left out."""
    of_analyses = [finding for analysis in analyses for finding in analysis.all_findings]
    answered = [finding for finding in of_analyses if finding.severity == "serious" or finding.acknowledged]
    empty = empty_members(reader.con)
    serious = [own for own in read_findings(reader.con, None) if own.severity == "serious" and own.fishery not in empty]
    findings = [finding for finding in serious if not any(carries(own, finding) for own in answered)]
    if not findings:
        return []
    is_public = screen.report.confidential
    labels = labels_in_warnings(reader) if is_public else {}
    surveys = set(reader.read("marts.survey_biomass").survey)
    found = []
    for finding in findings:
        survey = _survey_of(finding, surveys)
        calendar = calendars.of_surveys([survey]) if survey else PLAIN
        calendar = calendars.of_fishery(finding.fishery) if finding.fishery else calendar
        wording = Wording(is_public=is_public, vessel_labels=screen.vessel_labels, calendar=calendar)
        found.append(OfData(with_labels([finding.message(wording)], labels)[0], finding.fishery, survey))
    return list(dict.fromkeys(found))


def finding_blocks(found: Sequence[OfData], fishery: str | None = None, survey: str | None = None) -> Iterator[Block]:
    """Those of one fishery or survey, or else those of neither."""
    if own := [each.with_its_subject for each in found if (each.fishery, each.survey) == (fishery, survey)]:
        yield from (Text("Be wary of:"), Items(own, "warning"))
