"""Which findings about the data are warnings, given the columns that the models use. Repeats become one warning."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Finding, Private, listed

# For each fishery, the columns that its models use. One with no model is absent, and any column of it may matter.
Modelled = Mapping[str, Collection[str]]
MIX = "species_mix"  # among those columns, it stands for the catches of other species, as `targeting` uses them
MOST_SHOWN = 3  # findings of one kind that are written out in one warning


@dataclass(frozen=True, kw_only=True)
class DataFinding(Finding):
    """A finding, with what is needed to judge whether it can move an index."""

    through: tuple[str, ...] = ()  # the only columns by which it can. With none, it can whatever the model
    lines: tuple[int, ...] = ()  # of its file, if it is harmless so long as those rows are few
    file: str | None = None
    rule: str | None = None  # of grooming

    @classmethod
    def of(cls, finding: Finding, **details: Any) -> "DataFinding":
        """Any finding as one of these, with some fields set."""
        return cls(**vars(finding) | details)


def as_note(finding: Finding, is_harmless: bool = True) -> Finding:
    return replace(finding, severity="note") if is_harmless else finding


def judged(finding: Finding, used: Collection[str] | None) -> Finding:
    """As a note, if it concerns only columns that are not `used`. None means that any may be."""
    columns = DataFinding.of(finding).through
    return as_note(finding, bool(columns) and used is not None and set(columns).isdisjoint(used))


def _as_one(repeats: Sequence[DataFinding]) -> Finding:
    """Several files' or columns' warnings of one kind. Each column is written out for the first file that has it."""
    first_files: dict[tuple[object, ...], str | None] = {}
    new = [each for each in repeats if first_files.setdefault((each.through, each.remedy), each.file) == each.file]
    shown = new[:MOST_SHOWN]
    text = listed([each.text for each in shown], separator=" ")
    if rest := [each for each in repeats if each not in shown]:
        files = list(dict.fromkeys(str(each.file) for each in rest))
        where = Private(listing(files, 4), counted(len(files), "file"))
        text += (f" There {'are' if rest[1:] else 'is'} {len(rest):,} more of this kind, in ", where, ".")
    remedy = " ".join(dict.fromkeys(each.remedy for each in shown if each.remedy))
    return replace(repeats[0], text=text, remedy=remedy)


def without_repeats(findings: Iterable[Finding]) -> list[Finding]:
    """With one warning for each kind that files give again and again. The repeats follow it, as notes."""
    groups: dict[object, list[DataFinding]] = {}
    for place, each in enumerate(map(DataFinding.of, findings)):
        key = (each.fishery, each.kind, each.severity) if each.file and each.is_warning else place
        groups.setdefault(key, []).append(each)
    found: list[Finding] = []
    for group in groups.values():
        found += [_as_one(group), *map(as_note, group)] if group[1:] else group
    return found


def columns_used(modelled: Modelled, fishery: str | None, fisheries: Collection[str]) -> Collection[str] | None:
    """Those of one fishery's models or, for a finding that has no fishery, of them all. None if any may be."""
    names = [fishery] if fishery else fisheries
    if not names or any(name not in modelled for name in names):
        return None
    return {column for name in names for column in modelled[name]}


def weighed(findings: Iterable[Finding], modelled: Modelled, fisheries: Collection[str]) -> list[Finding]:
    """The findings as results.finding has them."""
    return without_repeats(judged(each, columns_used(modelled, each.fishery, fisheries)) for each in findings)
