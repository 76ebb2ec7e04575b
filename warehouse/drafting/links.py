"""How files refer to each other: the columns by which each row of one finds a single row of another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from warehouse.drafting.columns import Column, keys
from warehouse.drafting.document import one_or_list
from warehouse.drafting.roles import CATCH, EVENT, TRIP, VESSEL, is_label
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import meanings
from warehouse.errors import SourceError
from warehouse.load.joining import look_up
from warehouse.settings.section import validated
from warehouse.settings.source import Join

NAMING = {"id", "number", "code", "name"}
OF_EVENTS = "event station trip vessel record id skipper date"
IDENTIFYING = f"{OF_EVENTS} year"
NO_KEY = f"{CATCH} count clerical rate total"
MOST_PARTS, MOST_PAIRS = 5, 9
NEARLY_UNIQUE = 0.98  # grooming deals with the few events that an effort file repeats
Pair = tuple[Column, Column]  # of the file that refers, and of the other
Link = dict[str, str]  # each header of the file that refers, with that of the other: a join's `on`


def _subject(column: Column, sample: Sample) -> set[str]:
    """What a column identifies. A bare 'id' in trips.csv is a trip's."""
    words = set(column.words) - NAMING
    return words or {word.removesuffix("s") for word in meanings(sample.stem)} & {"trip", "event", "vessel", "station"}


def _pairs(child: Sample, parent: Sample) -> Iterator[Pair]:
    for theirs in parent.columns:
        if (is_label(theirs) or theirs.date_share >= 0.5) and theirs.filled > 0.9 and not theirs.has(NO_KEY):
            subject = _subject(theirs, parent)
            alike = [own for own in child.columns if subject and _subject(own, child) == subject]
            namesakes = [own for own in child.columns if own.key == theirs.key]
            for role in (EVENT, TRIP, VESSEL):
                if role.column(parent.columns) is theirs and (own := role.column(child.columns)) and subject:
                    alike += [own] if _subject(own, child) & subject else []
            for own in [*(own for own in namesakes if own in alike), *alike, *namesakes]:
                if own.ids.isin(theirs.ids.dropna()).any():
                    yield own, theirs
                    break


def _share_found(key: Sequence[Pair]) -> float:
    """Of the child's rows, among the parent's."""
    own, theirs = zip(*key, strict=True)
    return float(keys(own).isin(keys(theirs).dropna()).mean())


def _with_other_strata(key: Sequence[Pair], pairs: Sequence[Pair]) -> list[Pair]:
    """Totals that are matched by year and gear, say, must also agree in any sector or the like that both files give."""
    key = list(key)
    if any(theirs.has(OF_EVENTS) or theirs.is_unknown or theirs.date_share for _, theirs in key):
        return key
    for own, theirs in pairs:
        if not theirs.is_number and own.filled == theirs.filled == 1:
            before, after = _share_found(key), _share_found([*key, (own, theirs)])
            if before / 2 < after < before:
                key.append((own, theirs))
    return key


def find_link(child: Sample, parent: Sample, least_unique: float = 1) -> Link | None:
    """The fewest shared columns that tell the parent's rows apart, and that most of the child's rows match."""
    pairs = sorted(_pairs(child, parent), key=lambda pair: (not pair[1].has(IDENTIFYING), -pair[1].levels))[:MOST_PAIRS]
    least_found = 0.02 if parent.is_partial else 0.5
    version = parent.named("version_seqno")
    for size in range(1, MOST_PARTS + 1):
        merits: dict[tuple[Pair, ...], tuple[float, float]] = {}
        for chosen in combinations(pairs, size):
            theirs = [column for _, column in chosen]
            rows = keys([*theirs, *filter(None, [version])])[~parent.is_repeat].dropna()
            is_id = any(column.has(IDENTIFYING) or column.is_unknown for column in theirs)
            is_unique = is_id and len(rows) and rows.nunique() >= least_unique * len(rows)
            if is_unique and (found := _share_found(chosen)) >= least_found:
                merits[chosen] = rows.nunique() / len(rows), found
        if merits:
            best, has_id = max(merits, key=merits.__getitem__), next(iter(merits))[0][1].has("id")
            is_exact, is_last_try = merits[best][0] == 1, size >= min(len(pairs), MOST_PARTS)
            if is_exact or is_last_try or has_id:
                return {ours.header: other.header for ours, other in _with_other_strata(best, pairs)}
    return None


def joined(child: Sample, parent: Sample) -> Sample | None:
    """The child with the parent's columns beside its own, if the loader can join them."""
    on, (path, *more) = find_link(child, parent), parent.paths
    if on is None or more:
        return None
    setting: dict[str, object] = {"path": path, "on": one_or_list(list(on)) if list(on) == list(on.values()) else on}
    if parent.sheet:
        setting["sheet"] = parent.sheet
    if parent.cells.pads_rows:
        setting["allow_short_rows"] = True
    wanted = {column.key for column in parent.columns}
    try:
        cells, lookup = look_up(child.cells, validated(Join, setting), parent.files, "effort", wanted)
    except SourceError:
        return None
    return replace(child, cells=cells, rows=lookup.extend(child.rows)[0], joins=(*child.joins, setting))
