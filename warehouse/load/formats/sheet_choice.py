"""Which of a workbook's sheets, or an R file's data frames, a source means, and telling the user of the others."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, Private, caution, note
from warehouse.load.formats.cells import OtherSheets, header_key, header_merit

EACH_ITS_SOURCE = "Set `sheet` in its [[source]], with one [[source]] for each that is to be loaded."
SHARED_HEADERS = 0.75  # the part of the narrower table's headers that a like table has


def choose_sheet(headers: Mapping[str, Sequence[str]], wanted: Collection[str], noun: str) -> str:
    """The one with most of the `wanted` keys. It is an error if another has nearly as many.

    If none has any, it is the first, whose columns are then reported.
    """
    merits = {name: header_merit(header, wanted)[0] for name, header in headers.items()}
    best = max(merits.values())
    names = [name for name, merit in merits.items() if merit == best or merit >= max(3, best - 1)]
    if best and len(names) > 1:
        raise SourceError(f"the {noun}s {listing(names)} could each be the table. {EACH_ITS_SOURCE}")
    return names[0]


def other_sheets(
    chosen: str, names: Iterable[str], headers: Mapping[str, Sequence[str]], wanted: Collection[str], noun: str
) -> OtherSheets:
    """All but the chosen one. Those whose `headers` are given are compared with it."""
    keys = {name: set(filter(None, map(header_key, header))) for name, header in headers.items()}
    own = keys.pop(chosen)
    alike = [
        name
        for name, theirs in keys.items()
        if len(own & theirs) >= max(2, SHARED_HEADERS * min(len(own), len(theirs)))
        and len((own & theirs).intersection(wanted)) >= max(2, len(own.intersection(wanted)) / 2)
    ]
    return OtherSheets(noun, chosen, [name for name in names if name != chosen], alike)


def passed_over(others: OtherSheets, named: Collection[str]) -> Iterator[Finding]:
    """The sheets that were not read, but for those that some source has `named`."""
    alike = [name for name in others.alike if name not in named]
    rest = [name for name in others.names if name not in named and name not in alike]
    read = f"the {others.noun}", Private(f" '{others.chosen}'", " that fits best"), " was read"
    if alike:
        names = Private(listing(alike, len(alike)), f"{len(alike)} more")
        yield caution(
            "like_sheets_passed_over",
            "only ",
            *read,
            ", and not ",
            names,
            ", with much the same headers.",
            remedy=EACH_ITS_SOURCE,
        )
    if rest:
        yield note("sheets_passed_over", *read, ".", Private(f" Passed over: {listing(rest, len(rest))}."))
