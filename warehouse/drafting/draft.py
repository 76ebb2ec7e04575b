"""Sorting the files into surveys, logbooks and series, and putting their settings together."""

import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence

from warehouse.drafting.answers import NO_EFFORT, Answers
from warehouse.drafting.catches import possible_catches, says_catch, species_column
from warehouse.drafting.dates import has_dates
from warehouse.drafting.document import Block, as_toml
from warehouse.drafting.events import describe_events, measures_of_effort
from warehouse.drafting.intake import Intake, take_in
from warehouse.drafting.links import NEARLY_UNIQUE, Link, find_link, joined
from warehouse.drafting.logbooks import Logbook, draft_logbook, draft_vessels
from warehouse.drafting.model import ONE_A_YEAR, choose_calendar, choose_grooming, draft_model
from warehouse.drafting.samples import Sample
from warehouse.drafting.series import draft_series, in_our_layout
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.species import species_columns
from warehouse.drafting.surveys import draft_survey, is_stations, is_strata
from warehouse.errors import SourceError, listing, suggestion
from warehouse.load.tables import EFFORTS
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.settings.section import validated


def _blocks(drafts: Sequence[SourceDraft]) -> Iterator[Block]:
    """A file's unused columns are listed once, under its first source."""
    for draft in drafts:
        sharing = [other for other in drafts if other.sample.origin == draft.sample.origin]
        unused = [column.header for column in draft.free if all(column not in other.used for other in sharing)]
        if unused and draft is sharing[0]:
            draft.notes.append(f"Not used: {listing(unused, 40)}.")
        if draft.sample.is_partial:
            draft.notes.append(f"Guessed from a sample of {len(draft.sample):,} rows.")
        for path in draft.sample.paths:
            draft.set("path", path)
            yield Block(draft.title, dict(draft.guesses), draft.notes)


def _survey(intake: Intake, answers: Answers) -> list[SourceDraft]:
    """Without strata there is no biomass, so stations that come with none are drafted as a logbook."""
    strata = next(filter(is_strata, intake.samples), None)
    stations = [sample for sample in intake.samples if sample is not strata and is_stations(sample)]
    drafts: list[SourceDraft] = []
    if strata and stations:
        tows = min(stations, key=lambda sample: species_column(sample.columns) is not None)
        others = [sample for sample in intake.samples if sample not in (strata, tows)]
        with intake.trying(tows.name):
            drafts = draft_survey(strata, tows, others, answers)
        intake.take(tows, *(draft.sample for draft in drafts))
    return drafts


def _series(intake: Intake, answers: Answers) -> list[SourceDraft]:
    """A file is no series if it alone has the catch or the effort that the user named."""
    drafts, named = [], [sample for sample in intake.samples if sample.all_named(answers.headers)]
    for sample in [sample for sample in intake.samples if len(named) != 1 or sample is not named[0]]:
        if found := in_our_layout(sample) or draft_series(sample):
            intake.take(sample)
            with intake.trying(sample.name):
                for draft in found:
                    draft.finish()
                drafts += found
    return drafts


def _has_catches(sample: Sample) -> bool:
    """A table of results has errors beside its estimates. A column that says nothing needs some fishing beside it."""
    events = describe_events(sample)
    if sum(column.has("index error") for column in sample.columns) > 1 and not events.has("start_time"):
        return False
    return any(events.has("vessel_id", "stat_area", *EFFORTS) or says_catch(c) for c in possible_catches(events.free))


def _has_effort(sample: Sample) -> bool:
    return describe_events(sample).has(*EFFORTS)


def _events_of(catches: Sample, others: Sequence[Sample]) -> tuple[Sample, Link] | None:
    """The file whose rows are the events to which a file of catches alone refers."""
    if _has_effort(catches) and not any(map(_has_effort, others)):
        return None
    for other in sorted(others, key=len, reverse=True):
        if (has_dates(other.columns) or _has_effort(other)) and (link := find_link(catches, other, NEARLY_UNIQUE)):
            return other, link
    return None


def _logbooks(intake: Intake, answers: Answers, is_needed: bool) -> list[Logbook]:
    """Files of species come first, then the longest, since each takes up the files that it refers to.

    If a logbook `is_needed` and no header speaks of a catch, any file may be one.
    """
    with_catches = [s for s in intake.samples if (s.all_named(answers.catch) if answers.catch else _has_catches(s))]
    with_catches = with_catches or (list(intake.samples) if is_needed else [])
    is_long = {sample: bool(species_columns(sample.columns, answers.species)) for sample in with_catches}
    dated, logbooks = [sample for sample in with_catches if has_dates(sample.columns)], []
    for sample in sorted(with_catches, key=lambda sample: (not is_long[sample], -len(sample))):
        if sample not in intake.samples:
            continue
        intake.take(sample)
        # Two logbooks whose rows are numbered alike do not refer to each other.
        alike = [other for other in dated if sample in dated and is_long[other] == is_long[sample]]
        parents = [other for other in intake.samples if other not in alike]
        catches, events = None, _events_of(sample, parents)
        if events and is_long[sample]:
            catches, sample = (sample, events[1]), events[0]
        elif events and not _has_effort(sample) and find_link(events[0], sample):
            # One row each way: an event with no row of catches must not be lost.
            parents.append(sample)
            sample = events[0]
        intake.take(sample)
        wider, used = sample, []
        for other in sorted(parents, key=len, reverse=True):  # the larger are nearer, so are tried first
            if other is not sample and not _is_of_vessels(other) and (both := joined(wider, other)):
                wider = both
                used.append(other)
        with intake.trying(sample.name):
            logbooks.append(draft_logbook(wider, catches, answers, has_id=len(dated) <= 1))
            intake.take(*used)
    return logbooks


def _is_of_vessels(sample: Sample) -> bool:
    has_sizes = any(column.has("length power tonnage") for column in sample.columns)
    return has_sizes and not any(column.has("trip event catch") for column in sample.columns)


def _require_headers(intake: Intake, answers: Answers) -> None:
    for header in answers.headers:
        is_no_header = header == answers.effort and header in (NO_EFFORT, "duration_h")
        if intake.samples and not is_no_header and not any(sample.named(header) for sample in intake.samples):
            if any(header in sample.cells.header for sample in intake.samples):
                raise SourceError(f"'{header}' cannot be used: it is empty in every row, or heads several columns.")
            known = [column.header for sample in intake.samples for column in sample.columns]
            raise SourceError(f"No file has a column '{header}'. {suggestion(header, known)}")


def draft_settings(project: ProjectPaths, names: Sequence[str], answers: Answers) -> list[Block]:
    """The sections of a cpue.toml for these files. It is an error if none of them can be used."""
    intake, top, analyses = take_in(project, names, answers.headers), Block(), []
    _require_headers(intake, answers)
    drafts = _survey(intake, answers)
    drafts += _series(intake, answers)
    logbooks = _logbooks(intake, answers, is_needed=not (drafts or intake.blocks))
    drafts = [*(draft for book in logbooks for draft in (book.effort, book.catch) if draft), *drafts]
    for sample in intake.samples:
        with intake.trying(sample.name):
            if not (vessels := draft_vessels(sample, logbooks)):
                raise SourceError(_why_unused(sample))
            drafts.append(vessels)
            intake.take(sample)
    for book in logbooks:
        if intake.samples and not (book.given_effort or measures_of_effort(book.effort)):
            book.effort.mark_guessed("effort", f"the effort may be in {intake.samples[0].name}, which was left out.")
    if logbooks:
        analyses = draft_model(logbooks, choose_calendar(top, logbooks), answers.species)
        choose_grooming(top, logbooks)
    elif any(draft.table in ("index", "annual_catch") for draft in drafts):
        top.notes.append(f"No model was drafted. {ONE_A_YEAR}")
    sources = [*_blocks(drafts), *intake.blocks]
    if not sources:
        advice = "No cpue.toml was written. `cpue init` alone writes one to edit."
        raise SourceError(" ".join([*intake.left_out, advice]))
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
    return (
        "none of its headers was recognised as a catch, which --catch can name, and no other file refers to its rows. "
        f"Its columns are: {listing((column.header for column in sample.columns), 30)}."
    )
