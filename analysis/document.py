"""The blocks that a report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from analysis.drawing import Chart
from analysis.words import Wording


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""  # warning, quote or note


@dataclass(frozen=True)
class Items:
    items: list[str]
    style: str = ""
    targets: Sequence[str] = ()  # for each item, the name that it starts with, which links to that section


@dataclass(frozen=True)
class Tabulation:
    """Saved as a CSV. One without a caption is saved but not shown."""

    name: str
    frame: pd.DataFrame
    caption: str = ""
    hidden: tuple[str, ...] = ()  # columns that are saved but not shown
    written: pd.DataFrame | None = None  # the page's headings and cells, where they are not those of the file
    targets: Sequence[str] = ()  # for each row, the name that it starts with, which links to that section
    alerts: Sequence[int] = ()  # for each row, how many lines at the top of its last cell are stressed
    marked: Sequence[bool] = ()  # for each row, whether to draw the eye to it
    left_out: Sequence[bool] = ()  # for each row, whether it is saved but not shown. Not for use with `written`


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list["Block"] = field(default_factory=list)
    owner: str | None = None  # what its files' names start with; its parent's if None
    wording: Wording | None = None  # its parent's if None
    target: str | None = None  # the name by which links find it
    aliases: Sequence[str] = ()  # other names that lead here, of analyses that have no section of their own


@dataclass(frozen=True)
class Detail:
    """Blocks that few readers want. They are moved to the appendix, under the headings that they have here."""

    blocks: Sequence["Block"]


Block = Text | Items | Tabulation | Chart | Section | Detail
