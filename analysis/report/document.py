"""The parts that a report is made of."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.drawing import Chart


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""  # warning, quote or note


@dataclass(frozen=True)
class Items:
    items: list[str]
    style: str = ""


@dataclass(frozen=True)
class Tabulation:
    """Saved as a CSV. One without a caption is saved but not shown."""

    name: str
    frame: pd.DataFrame
    caption: str = ""
    hidden: tuple[str, ...] = ()  # columns that are saved but not shown


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list["Block"] = field(default_factory=list)
    owner: str | None = None  # what its files' names start with; its parent's if None


Block = Text | Items | Tabulation | Chart | Section
