"""How files refer to each other: the columns by which each row of one finds a single row of another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from warehouse.drafting.columns import Column, keys
from warehouse.drafting.document import one_or_list
from warehouse.drafting.paths import paths_for
from warehouse.drafting.roles import CATCH, EVENT, TRIP, VESSEL
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import meanings
from warehouse.errors import SourceError
from warehouse.load.joining import look_up
from warehouse.paths import ProjectPaths
from warehouse.settings.section import validated
from warehouse.settings.source import Join

NAMING = {"id", "number", "code", "name"}
IDENTIFYING = "event station trip vessel record id skipper date year"
MOST_PARTS, MOST_PAIRS = 5, 9


@dataclass(frozen=True)
class Link:
    own: list[Column]
    theirs: list[Column]


def _subject(column: Column, sample: Sample) -> set[str]:
    """What a column identifies. A bare 'id' in trips.csv is a trip's."""
    words = set(column.words) - NAMING
    return words or {word.removesuffix("s") for word in meanings(sample.stem)} & {"trip", "event", "vessel", "station"}


def _pairs(child: Sample, parent: Sample) -> Iterator[tuple[Column, Column]]:
    for theirs in parent.columns:
        if theirs.is_label and theirs.filled > 0.9 and not theirs.has(f"{CATCH} count clerical rate total"):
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


def find_link(child: Sample, parent: Sample, least_unique: float = 1) -> Link | None:
    """The fewest shared columns that tell the parent's rows apart, and that most of the child's rows match."""
    pairs = sorted(_pairs(child, parent), key=lambda pair: (not pair[1].has(IDENTIFYING), -pair[1].levels))[:MOST_PAIRS]
    least_found = 0.02 if parent.is_partial else 0.5
    version = parent.named("version_seqno")
    for size in range(1, MOST_PARTS + 1):
        links = []
        for chosen in combinations(pairs, size):
            link = Link([own for own, _ in chosen], [theirs for _, theirs in chosen])
            rows = keys([*link.theirs, *filter(None, [version])])[~parent.is_repeat].dropna()
            is_id = any(column.has(IDENTIFYING) or column.is_unknown for column in link.theirs)
            if is_id and len(rows) and rows.nunique() >= least_unique * len(rows):
                found = keys(link.own).isin(keys(link.theirs).dropna()).mean()
                links += [(rows.nunique() / len(rows), found, link)] if found >= least_found else []
        exact = [each for each in links if each[0] == 1]
        if exact or (links and size >= min(len(pairs), MOST_PARTS)) or (links and links[0][2].theirs[0].has("id")):
            return max(exact or links, key=lambda each: each[:2])[2]
    return None


def joined(project: ProjectPaths, child: Sample, parent: Sample) -> Sample | None:
    """The child with the parent's columns beside its own, if the loader can join them."""
    link, (path, *more) = find_link(child, parent), paths_for(project, parent.files)
    if link is None or more:
        return None
    on = {own.header: theirs.header for own, theirs in zip(link.own, link.theirs, strict=True)}
    setting: dict[str, object] = {"path": path, "on": one_or_list(list(on)) if list(on) == list(on.values()) else on}
    if parent.sheet:
        setting["sheet"] = parent.sheet
    wanted = {column.key for column in parent.columns}
    try:
        cells, lookup = look_up(child.cells, validated(Join, setting), parent.files, "effort", wanted)
    except SourceError:
        return None
    return replace(child, cells=cells, rows=lookup.extend(child.rows)[0], joins=(*child.joins, setting))


def with_joins(project: ProjectPaths, sample: Sample, others: Sequence[Sample]) -> tuple[Sample, list[Sample]]:
    """The sample with every file that it can reach, and which those are. The larger are nearer, so are tried first."""
    used = []
    for other in sorted(others, key=len, reverse=True):
        if wider := joined(project, sample, other):
            sample = wider
            used.append(other)
    return sample, used
