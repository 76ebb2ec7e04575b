"""Sorting the files into surveys, logbooks and series, and putting their settings together."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Sequence

from warehouse.drafting.catches import UNSTATED, find_catches, species_column
from warehouse.drafting.dates import has_dates
from warehouse.drafting.document import Block, as_toml
from warehouse.drafting.intake import Intake, take_in
from warehouse.drafting.links import Link, find_link, with_joins
from warehouse.drafting.logbooks import EFFORTS, Logbook, describe_events, draft_logbook, draft_vessels, is_eflalo
from warehouse.drafting.model import choose_calendar, draft_model
from warehouse.drafting.samples import Sample
from warehouse.drafting.series import draft_series, in_our_layout
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.surveys import draft_survey, is_stations, is_strata
from warehouse.errors import SourceError, listing
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.settings.section import validated

NEARLY_UNIQUE = 0.98  # grooming deals with the few events that an effort file repeats


def _take(intake: Intake, samples: Iterable[Sample]) -> None:
    taken = {(sample.files, sample.sheet) for sample in samples}
    intake.samples = [sample for sample in intake.samples if (sample.files, sample.sheet) not in taken]


def _blocks(project: ProjectPaths, drafts: Sequence[SourceDraft]) -> list[Block]:
    """A file's unused columns are listed once, under its first source."""
    blocks = []
    for place, draft in enumerate(drafts):
        sharing = [other for other in drafts if other.sample is draft.sample]
        is_first = not any(other in sharing for other in drafts[:place])
        blocks += draft.blocks(project, [column for other in sharing for column in other.used] if is_first else None)
    return blocks


def _survey(intake: Intake) -> list[SourceDraft]:
    """Without strata there is no biomass, so stations that come with none are drafted as a logbook."""
    strata = next(filter(is_strata, intake.samples), None)
    stations = [sample for sample in intake.samples if sample is not strata and is_stations(sample)]
    drafts: list[SourceDraft] = []
    if strata and stations:
        tows = min(stations, key=lambda sample: species_column(sample.columns) is not None)
        with intake.trying(tows.name):
            drafts = draft_survey(strata, tows, [s for s in intake.samples if s is not strata and s is not tows])
        _take(intake, [tows, *(draft.sample for draft in drafts)])
    return drafts


def _series(intake: Intake) -> list[SourceDraft]:
    drafts = []
    for sample in list(intake.samples):
        own = in_our_layout(sample)
        if found := [own] if own else draft_series(sample):
            _take(intake, [sample])
            with intake.trying(sample.name):
                for draft in found:
                    draft.finish()
                drafts += found
    return drafts


def _has_catches(sample: Sample) -> bool:
    """A table of results has errors beside its estimates. A column that says nothing needs some fishing beside it."""
    if is_eflalo(sample):
        return True
    events = describe_events(sample)
    if sum(column.has("index error") for column in sample.columns) > 1 and "start_time" not in events.chosen:
        return False
    catches = find_catches(events.free)
    is_stated = any(catch.doubt != UNSTATED for catch in catches)
    return is_stated or bool(catches and events.chosen.keys() & {"vessel_id", "stat_area", *EFFORTS})


def _has_effort(sample: Sample) -> bool:
    return not describe_events(sample).chosen.keys().isdisjoint(EFFORTS)


def _events_of(catches: Sample, others: Sequence[Sample]) -> tuple[Sample, Link] | None:
    """The file whose rows are the events to which a file of catches alone refers."""
    if _has_effort(catches) and not any(map(_has_effort, others)):
        return None
    for other in sorted(others, key=len, reverse=True):
        if (has_dates(other.columns) or _has_effort(other)) and (link := find_link(catches, other, NEARLY_UNIQUE)):
            return other, link
    return None


def _logbooks(project: ProjectPaths, intake: Intake) -> list[Logbook]:
    """Files of species come first, then the longest, since each takes up the files that it refers to."""
    logbooks = []
    with_catches = [sample for sample in intake.samples if _has_catches(sample)]
    dated = sum(has_dates(sample.columns) for sample in with_catches)
    for sample in sorted(with_catches, key=lambda s: (species_column(s.columns) is None, -len(s))):
        if not any(sample is other for other in intake.samples):
            continue
        _take(intake, [sample])
        parents = [other for other in intake.samples if not _is_alike(sample, other)]
        catches, events = None, _events_of(sample, parents)
        if events and species_column(sample.columns):
            catches, sample = (sample, events[1]), events[0]
        elif events and not _has_effort(sample) and find_link(events[0], sample):
            # One row each way: an event with no row of catches must not be lost.
            parents.append(sample)
            sample = events[0]
        _take(intake, [sample])
        wider, used = with_joins(project, sample, [p for p in parents if p is not sample and not _is_of_vessels(p)])
        if catches:
            theirs = [wider.named(column.header) or column for column in catches[1].theirs]
            catches = catches[0], Link(catches[1].own, theirs)
        with intake.trying(sample.name):
            logbooks.append(draft_logbook(wider, catches, may_have_id=dated <= 1))
            _take(intake, used)
    return logbooks


def _is_alike(sample: Sample, other: Sample) -> bool:
    """Two logbooks whose rows are numbered alike do not refer to each other."""
    is_whole = all(has_dates(each.columns) and _has_catches(each) for each in (sample, other))
    return is_whole and (species_column(sample.columns) is None) == (species_column(other.columns) is None)


def _is_of_vessels(sample: Sample) -> bool:
    has_sizes = any(column.has("length power tonnage") for column in sample.columns)
    return has_sizes and not any(column.has("trip event catch") for column in sample.columns)


def draft_settings(project: ProjectPaths, names: Sequence[str]) -> list[Block]:
    """The sections of a cpue.toml for these files. It is an error if none of them can be used."""
    intake, top, analyses = take_in(project, names), Block(), []
    drafts = [*_survey(intake), *_series(intake)]
    logbooks = _logbooks(project, intake)
    drafts = [*(draft for book in logbooks for draft in (book.effort, book.catch) if draft), *drafts]
    for sample in intake.samples:
        with intake.trying(sample.name):
            if not (vessels := draft_vessels(sample, logbooks)):
                raise SourceError(_why_unused(sample))
            drafts.append(vessels)
    if logbooks:
        analyses = draft_model(logbooks, choose_calendar(top, logbooks))
    sources = [*_blocks(project, drafts), *intake.blocks]
    if not sources:
        raise SourceError(
            " ".join([*intake.left_out, "No cpue.toml was written. `cpue init` alone writes one to edit."])
        )
    top.notes += [f"CHECK: {statement}" for statement in intake.left_out]
    blocks = [top, *sources, *analyses]
    document = tomllib.loads(as_toml(blocks))
    validated(Settings, {key: value for key, value in document.items() if key != "model"}, origin="the draft")
    return blocks


def _why_unused(sample: Sample) -> str:
    if is_strata(sample):
        return "it seems to hold a survey's strata, but no stations were found for them."
    if twice := [name for name, times in Counter(sample.cells.header).items() if name and times > 1]:
        return f"no catch was found in it. It has several columns named '{twice[0]}', which settings cannot tell apart."
    rates = [column.header for column in sample.columns if column.has("rate")]
    aside = f" (a rate, such as {rates[0]}, is not one)" if rates else ""
    return (
        f"no catch above zero was found in it{aside}, and no other file refers to its rows. "
        f"Its columns are: {listing((column.header for column in sample.columns), 30)}."
    )
