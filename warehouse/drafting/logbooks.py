"""A logbook's sources: its effort, its catches wherever they are, and its vessels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import pandas as pd

from warehouse.drafting import roles
from warehouse.drafting.answers import NO_EFFORT, Answers
from warehouse.drafting.catches import MOST_COUNTED, Catch, choose_catches
from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.dates import years_and_months
from warehouse.drafting.events import (
    GUESSED_LATER,
    IDENTIFYING,
    choose_effort,
    choose_own_id,
    describe_events,
    shared_id,
)
from warehouse.drafting.filters import in_one_unit, valid_events
from warehouse.drafting.links import Link
from warehouse.drafting.roles import assign, by_our_names
from warehouse.drafting.samples import Sample
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.species import (
    ANY_SPECIES,
    choose_species,
    doubt_of_species,
    is_same_name,
    species_columns,
    with_species,
)
from warehouse.drafting.vocabulary import spellings
from warehouse.errors import SourceError, listing
from warehouse.load.tables import EFFORTS


@dataclass
class Logbook:
    effort: SourceDraft
    records: pd.DataFrame  # the sample, under our names
    catches: dict[str, pd.Series]  # each record's, by species
    counted: set[str]  # the species that are in numbers
    given_effort: str | None  # unless it is still to be guessed
    catch: SourceDraft | None = None
    has_like_catches: bool = False  # rows that are not copies give the same amount of a species in one event


def _map_wide(draft: SourceDraft, catches: Sequence[Catch]) -> pd.DataFrame:
    """Catches in the logbook's own rows. Returns the records."""
    for species, is_count in dict.fromkeys((catch.species, catch.is_count) for catch in catches):
        parts = [catch for catch in catches if (catch.species, catch.is_count) == (species, is_count)]
        if len({part.unit for part in parts}) > 1:
            raise SourceError(f"{listing(part.column.header for part in parts)} differ in unit, so cannot be added.")
        doubt = "; ".join(filter(None, [parts[0].doubt, "these are added together" if parts[1:] else ""]))
        draft.use(("count_columns" if is_count else "catch_columns", species), [part.column for part in parts], doubt)
        parts[0].set_unit(draft, species)
    records = draft.finish()
    if not (gappy := [catch.column for catch in catches if catch.column.filled < 1]):
        return records
    # A keeper who writes zeros means something else by an empty cell, and so does one who leaves a whole year empty.
    has_catch = records[[c.species for c in catches]].sum(axis=1).groupby(years_and_months(records)[0]).any()
    if not has_catch.all() or all((column.amounts == 0).any() or column.filled > 0.98 for column in gappy):
        draft.set("missing_catch", "unknown", doubt='empty cells are taken as not known. "zero" is no catch')
        return draft.finish()
    draft.set("missing_catch", "zero", doubt='empty cells are taken as no catch. "unknown" leaves them out')
    return records


def _repeat_events(records: pd.DataFrame, catches: Sequence[Catch]) -> bool:
    """Whether an event's catch seems to be written again for each fish. Catches of 1 could agree by chance."""
    species = list({catch.species for catch in catches})
    rows = pd.util.hash_pandas_object(records.filter([*IDENTIFYING, *EFFORTS, *species]), index=False)
    is_several = records[species].sum(axis=1) > 1
    return is_several.sum() > 5 and (rows == rows.shift(fill_value=0))[is_several].mean() > 0.5


def _is_total(rows: pd.DataFrame, name: str) -> bool:
    """Whether most events have several species that all have the same catch. Small counts could agree by chance."""
    events = rows[rows[name] > 0].groupby("event_id")
    is_mixed = events.species.nunique() > 1
    are_equal, catches = events[name].nunique()[is_mixed] == 1, events[name].first()[is_mixed]
    return is_mixed.mean() > 0.5 and are_equal.mean() >= NEARLY_ALL and catches.nunique() > 2 and catches.median() > 2


def _map_long(book: Logbook, draft: SourceDraft, catch: Catch, wanted: str) -> None:
    """Catches in a file with a row for each species. The book gets the `wanted` one, and the commonest."""
    name = catch.map_in(draft)
    by_our_names(draft, but=("catch_kg", "catch_count"))
    rows = draft.finish()
    alike = rows.filter(["event_id", "version_seqno", "species", name])
    repeats = alike.duplicated() & (rows[name] > 0)
    book.has_like_catches = bool((repeats & ~draft.sample.is_repeat).any() or repeats.mean() > 0.05)
    if _is_total(rows, name):
        book.effort.mark_guessed("catch", f"'{catch.column.header}' seems to be the total of all species in an event.")
        if catch.column.has("total") and not wanted:
            draft.take_as_constant("species", ANY_SPECIES)
            draft.check("each total counts once only while the grooming rule duplicate_catch is on.")
            rows, book.has_like_catches = draft.finish().drop_duplicates(["event_id", name]), False
    totals = rows[name].groupby([rows.species, rows.event_id.str.lstrip("0")]).sum()
    for place, each in enumerate(rows.species[(rows[name] > 0) & rows.event_id.notna()].value_counts().index):
        if place < 30 or is_same_name(each, wanted):
            book.catches[each] = book.records.event_id.str.lstrip("0").map(totals[each]).fillna(0)
    book.catch, book.counted = draft, set(book.catches) if catch.is_count else set()


def _drop_reused_trips(draft: SourceDraft, records: pd.DataFrame) -> None:
    """Trips that are numbered afresh for each vessel or year would be taken for one."""
    if (trip := draft.one("trip_id")) and not draft.sample.named("event_key"):  # an extract's landings need them
        owners = records.filter(["vessel_id"]).assign(year=years_and_months(records)[0])
        if (owners.groupby(records.trip_id).nunique() > 1).any(axis=1).mean() > 0.2:
            draft.set(("columns", "trip_id"), [])
            draft.notes.append(f"'{trip.header}' repeats between vessels or years, so is no trip_id.")


def _is_rate(catch: Catch, sample: Sample) -> bool:
    is_in_file_of_rates = {"rate", "rates"}.intersection(spellings(sample.stem)) and not catch.column.has(roles.CATCH)
    return catch.column.has("rate") or bool(is_in_file_of_rates and not catch.column.is_whole)


def _catch_source(draft: SourceDraft, holder: Sample, link: Link | None, species: Sequence[Column]) -> SourceDraft:
    """A source for rows of species, with the id that ties them to their events in both sources."""
    catch = SourceDraft("catch", holder)
    if link:
        draft.map("event_id", *draft.sample.all_named(link.values()))
        catch.map("event_id", *holder.all_named(link))
        by_our_names(draft, but=GUESSED_LATER[:-1])
    else:
        doubt = "rows that share these are one event, and grooming keeps its effort once"
        draft.map("event_id", *shared_id(draft, species), doubt=doubt)
        for name in filter(draft.has, ("event_id", "version_seqno")):
            catch.map(name, *draft.chosen[name])
        catch.used += draft.used
        for source in (draft, catch):
            source.allow_blank_parts(draft.chosen["event_id"])
    catch.map("species", *species)
    catch.allow_blank_parts(species)
    return catch


def draft_logbook(sample: Sample, of_catches: tuple[Sample, Link] | None, answers: Answers, has_id: bool) -> Logbook:
    """`of_catches` is a file with a row for each event and species, if there is one. `has_id` allows an event_id."""
    sample = valid_events(sample)
    holder, link = of_catches or (sample, None)
    holder, unit, has_other_weights = in_one_unit(holder, answers.catch_unit)
    sample = sample if link else holder
    draft = describe_events(sample, [] if link else sample.all_named(answers.catch))
    if not draft.has("start_time", "fishing_year"):
        if sum(bool(re.fullmatch(r"X?(19|20)\d\d", column.header)) for column in sample.columns) > 2:
            raise SourceError("it has a column for each year. Save it with one column of years and one of catches.")
        raise SourceError("no date or year was found in it, or in a file that it joins.")

    free = [column for column in holder.columns if column.header not in link] if link else draft.free
    is_counted = draft.has("hooks", "pot_lifts") or any(c[0].has("angler") for c in draft.chosen.values())
    species, most_counted = species_columns(free, answers.species), inf if is_counted else MOST_COUNTED
    catches = choose_catches(holder, free, species, replace(answers, catch_unit=unit), most_counted)
    first, taken = catches[0], [catch.column for catch in catches]
    free = [column for column in free if column not in (*taken, *holder.all_named(answers.headers))]
    species = choose_species(holder, free, catches, answers, may_be_wide=not link)

    # The events are described afresh, now that it is known which columns are not theirs.
    effort = answers.effort or (NO_EFFORT if _is_rate(first, holder) else None)
    draft, given = choose_effort(sample, [] if link else [*species, *taken], replace(answers, effort=effort))
    if _is_rate(first, holder):
        draft.check(f"'{first.column.header}' seems to be a rate, which needs no `per`.")
    if first.column.is_constant and not (species and first.is_count):  # which would be a row for each fish
        draft.mark_guessed("catch", f"'{first.column.header}' is the same in every row, so can show no trend.")
    if has_other_weights or any(catch.doubt for catch in catches):
        draft.mark_guessed("catch")
    is_settled = answers.species or (first.is_of_known_species and not species)
    if not is_settled and (doubt := doubt_of_species([c for c in free if link or c in species + draft.free], catches)):
        draft.mark_guessed("species", doubt)

    catches = with_species(holder, free, species, catches, answers.species)
    if species:
        catch = _catch_source(draft, holder, link, species)
        book = Logbook(draft, draft.finish().drop_duplicates("event_id"), {}, set(), given)
        _map_long(book, catch, first, answers.species or "")
    else:
        if has_id:
            choose_own_id(draft)
        records = _map_wide(draft, catches)
        if _repeat_events(records, catches):
            draft.mark_guessed(
                "catch", "most rows repeat the event and the catch above, so it may count several times."
            )
        counted = {c.species for c in catches} - {c.species for c in catches if not c.is_count}
        book = Logbook(draft, records, {c.species: records[c.species] for c in catches}, counted, given)
    _drop_reused_trips(draft, book.records)
    return book


def draft_vessels(sample: Sample, logbooks: Sequence[Logbook]) -> SourceDraft | None:
    """A table of vessels' sizes, under the ids that the logbooks use."""
    draft = SourceDraft("vessel", sample)
    fleet = {id for book in logbooks if (column := book.effort.one("vessel_id")) for id in column.ids.dropna()}
    matching = [column for column in sample.columns if column.has("vessel id name") and column.ids.isin(fleet).any()]
    if not matching:
        return None
    id = max(matching, key=lambda column: len(fleet.intersection(column.ids)))
    draft.map("vessel_id", id)
    by_our_names(draft)
    assign(draft, *roles.VESSEL_MEASURES)
    if len(draft.chosen) == 1 or not (id.ids[~sample.is_repeat].is_unique or draft.has("valid_from")):
        return None
    draft.finish()
    return draft
