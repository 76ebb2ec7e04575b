"""What a methods text is written from, and its lists, numbers and paragraphs."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from analysis.document import Text
from analysis.words import PLAIN, Calendar
from warehouse.settings.section import Section
from warehouse.store.schema import Table

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class Fitted(Generic[S]):
    """A stored analysis, with the settings that it was fitted with, which may no longer be those of cpue.toml."""

    name: str
    options: S
    frames: Mapping[Table, pd.DataFrame]  # as the report may show them
    warning_kinds: Collection[str] = ()
    calendar: Calendar = PLAIN
    is_from_python: bool = False  # and so perhaps not of the warehouse's present records
    fisheries_with_core_fleets: Collection[str] = ()
    is_detail: bool = False  # and so described in the appendix


def joined(items: Iterable[object], word: str = "and") -> str:
    *rest, last = [str(item) for item in items] or [""]
    return f"{', '.join(rest)} {word} {last}" if rest else last


def number(value: float) -> str:
    """A setting's value in full, with thousands separated."""
    return f"{value:,.10g}"


def estimate(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{number(100 * share)}%"


def numbers(values: Iterable[float], word: str = "and") -> str:
    return joined(map(number, values), word)


def paragraph(*sentences: str | None) -> Text:
    """A paragraph of the sentences that are not empty."""
    return Text(" ".join(filter(None, sentences)))
