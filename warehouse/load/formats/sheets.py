"""Which of a file's several tables, whether sheets or data frames, is the one that a source means."""

from collections.abc import Mapping


def likeliest(merits: Mapping[str, int]) -> list[str]:
    """Those with most of the wanted headers, or nearly. If none has any, the first, whose columns are then reported."""
    best = max(merits.values())
    names = [name for name, merit in merits.items() if merit == best or merit >= max(3, best - 1)]
    return names if best else names[:1]
