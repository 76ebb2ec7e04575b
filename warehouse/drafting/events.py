"""All of an effort source but its catches: when, where and how each event was fished, and what identifies it."""

from collections.abc import Sequence

import pandas as pd

from warehouse.drafting import roles
from warehouse.drafting.answers import NO_EFFORT, Answers
from warehouse.drafting.columns import Column, keys
from warehouse.drafting.dates import choose_dates
from warehouse.drafting.roles import assign, by_our_names, choose_positions, guess_unit
from warehouse.drafting.samples import Sample
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.vocabulary import MEANING
from warehouse.errors import SourceError
from warehouse.load.tables import EFFORTS

GUESSED_LATER = ("event_id", "start_time", "end_time", "fishing_year", "month", "effort", "total_catch_kg")
SAYS_EFFORT = "effort duration soak fishing hooks pots net nets angler swept distance h min days events trips vessels"
IDENTIFYING = ("vessel_id", "trip_id", "start_time", "fishing_year", "month", "time_of_year", "stat_area", "method")
TIME_UNITS = {"s": "s", "min": "min", "h": "h", "hour": "h", "day": "day", "days": "day"}
UNIT_OF_EFFORT = "unit_of_effort"


def _by_column_of_units(draft: SourceDraft) -> bool:
    """Give the duration the unit that a column beside it states, if one does."""
    subjects = "duration soak time" if draft.has("effort") else "duration soak time effort"
    for column in (c for c in draft.free if c.has("unit") and c.has(subjects)):
        units = {TIME_UNITS.get(MEANING.get(text.lower(), "")) for text in column.distinct.to_pylist()}
        if units - {None}:
            draft.used.append(column)
            if len(units) > 1:
                draft.mark_guessed("effort", f"'{column.header}' gives the duration several units. `keep` just one.")
            else:
                draft.set(("units", "duration_h"), units.pop())
            return True
    return False


def describe_events(sample: Sample, taken: Sequence[Column] = (), effort: Column | None = None) -> SourceDraft:
    """`taken` are the columns that have another use, and `effort` is one whose header does not say that it is."""
    draft = SourceDraft("effort", sample)
    draft.used += taken
    if effort:
        draft.map("effort" if effort.is_number else "duration_h", effort)
    by_our_names(draft, but=GUESSED_LATER)
    choose_dates(draft)
    choose_positions(draft)
    assign(draft, *roles.MEASURES, roles.VESSEL, roles.TRIP, roles.TARGET, roles.METHOD, roles.AREA)
    if (duration := draft.one("duration_h")) and duration.key != "fishingduration":
        is_soaked = duration.has("soak") or draft.has("hooks", "pot_lifts", "net_length_m")
        if not (roles.stated_unit("duration_h", duration) or _by_column_of_units(draft)):
            guess_unit(draft, "duration_h", "min", above=200 if is_soaked else 24)
    guess_unit(draft, "net_length_m", "km", below=10)
    if (hooks := draft.one("hooks")) and hooks.amounts.between(0, 1, inclusive="neither").any():
        guess_unit(draft, "hooks", 1000)  # nobody sets less than one hook
    if not draft.has(*EFFORTS):
        assign(draft, roles.LESSER_EFFORT)
    assign(draft, roles.SKIPPER, roles.TEMPERATURE)
    units = [c for c in draft.free if c.has("unit") or (c.has("effort") and c.has("other") and not c.is_number)]
    units = [c for c in units if c.levels > 1 and not c.has(roles.CATCH) and ("keep", c.header) not in sample.filters]
    if units and draft.has("effort"):
        draft.map(UNIT_OF_EFFORT, units[0])
    return draft


def measures_of_effort(draft: SourceDraft) -> list[str]:
    """By our names, best first. A duration may come from the start and end times."""
    names = [name for name in EFFORTS if name in draft.chosen]
    start, end = (draft.chosen.get(name, []) for name in ("start_time", "end_time"))
    if "duration_h" not in names and end and (start[0].has_clock or len(start) in (2, 4)):
        names.append("duration_h")
    return names


def possible_efforts(draft: SourceDraft) -> list[Column]:
    """The columns whose headers speak of effort, with those that most rows have first."""
    mapped = [draft.chosen[name][0] for name in EFFORTS if name in draft.chosen]
    others = [c for c in draft.free if c.has(SAYS_EFFORT) and roles.is_span(c) and not c.has(f"{roles.NEVER} id code")]
    others = [column for column in others if column.words != ["effort", "number"]]  # which names a set
    return sorted([*mapped, *others], key=lambda column: column.is_number and (column.numbers > 0).mean() < 0.7)


def choose_effort(sample: Sample, taken: Sequence[Column], answers: Answers) -> tuple[SourceDraft, str | None]:
    """The events, and our name for the measure of effort that the user gave, which may be NO_EFFORT."""
    draft, answer = describe_events(sample, taken), answers.effort
    if not answer:
        choices = {column.header: column.some_values for column in possible_efforts(draft)}
        if "duration_h" in measures_of_effort(draft) and not draft.has("duration_h"):
            choices["duration_h"] = "the hours from the start to the end"
        choices[NO_EFFORT] = "model the catch of each record"
        choices |= {column.header: column.some_values for column in draft.free if roles.is_span(column)}
        answer = answers.choose("Which column is the effort?", choices, sample.name)
    if answer and (column := sample.named(answer)):
        if column in taken or not roles.is_span(column):
            raise SourceError(f"'{column.header}' cannot be the effort: it is the catch, or holds no amounts.")
        if column not in map(draft.one, EFFORTS):
            draft = describe_events(sample, taken, column)
        return draft, next(name for name in EFFORTS if draft.one(name) is column)
    if answer not in (None, NO_EFFORT, *measures_of_effort(draft)):
        draft.mark_guessed("effort", f"'{answer}' was given as the effort, but these events do not have it.")
        return draft, None
    return draft, answer


def _own_id(draft: SourceDraft) -> Column | None:
    return draft.sample.named("event_id", "event_key") or roles.EVENT.column(draft.free)


def choose_own_id(draft: SourceDraft) -> None:
    """An id lets a row that was entered twice be found. One that different rows share would only mislead."""
    sample, column = draft.sample, _own_id(draft)
    if column is None or column.filled < 1:
        return
    version = draft.chosen.get("version_seqno", [])
    is_unique = keys([column, *version])[~sample.is_repeat].is_unique and sample.is_repeat.mean() < 0.05
    if is_unique and (column.has("id") or not sample.is_partial):
        draft.map("event_id", column)
    else:
        draft.notes.append(f"'{column.header}' may not tell rows apart, so each row is an event of its own.")


def _events(columns: Sequence[Column]) -> int:
    return len(pd.DataFrame({place: column.ids for place, column in enumerate(columns)}).drop_duplicates())


def _is_worth_its_blanks(draft: SourceDraft, column: Column, id: list[Column]) -> bool:
    """Whether, as part of an id, it keeps more rows apart than its blanks might split from their own events."""
    values = column.ids.groupby([part.ids.fillna("") for part in id]).transform("nunique")
    merged, split = (values > 1).sum(), ((values > 0) & column.ids.isna()).sum()
    if merged and split:
        draft.mark_guessed("effort", f"'{column.header}' tells events apart, but some rows lack it.")
    return bool(merged > split)


def _tells_events_apart(column: Column, id: list[Column], species: Sequence[Column], efforts: list[Column]) -> bool:
    """Whether a column of unknown meaning separates rows that repeat a species, as a site would.

    Sex or grade would too, but they leave the effort as it was. A second measure of catch would separate every row.
    """
    events, rows = _events(id), _events([*id, *species])
    new_events, new_rows = _events([*id, column]), _events([*id, column, *species])
    if new_rows == rows or column.has(f"{roles.CATCH} other length money count"):
        return False
    is_of_every_row = (new_rows - new_events) / new_events < 0.1 * (rows - events) / max(events, 1)
    is_place = not column.is_number and column.levels <= len(column.ids) / 4
    return (is_place or not is_of_every_row) and (not efforts or _events([*id, *efforts]) > events)


def shared_id(draft: SourceDraft, species: Sequence[Column]) -> list[Column]:
    """What the rows of one event have in common, in a file with a row for each species."""
    own = _own_id(draft)
    if own and own.key in ("eventid", "eventkey") and draft.has("version_seqno"):
        return [own]
    described = [column for columns in draft.chosen.values() for column in columns]
    rows = len(draft.sample)
    efforts = [*filter(None, map(draft.one, EFFORTS))]
    if own and own.levels == rows and _events(described) < 0.8 * rows:
        # A species that comes twice is from two like events, unless nothing suggests that its rows are events.
        is_of_events = efforts or own.has("event station")
        if not is_of_events or _events([*described, *species]) > 0.975 * rows:
            own = None  # it numbers the rows, and not the events
    naming = [*filter(None, [own]), *(column for name in IDENTIFYING for column in draft.chosen.get(name, ()))]
    when = draft.one("start_time") or draft.one("fishing_year")  # a row that lacks this can be in no other's event
    parts = [c for c in dict.fromkeys(naming) if c.filled == 1 or (c is when and c.filled > 0.5)]
    if own in parts and _events([own]) == _events([*naming, *described]):
        parts = [own]
    for column in (column for column in (*draft.free, *described) if column.filled == 1):
        is_needed = _events([*parts, column]) > _events(parts)
        if is_needed and (column in described or _tells_events_apart(column, parts, species, efforts)):
            parts.append(column)
    if not parts:
        raise SourceError("it has a row for each species, and no columns that say which rows are one event.")
    for column in (column for column in described if column.filled < 1):
        if _is_worth_its_blanks(draft, column, parts):
            parts.append(column)
    return parts
