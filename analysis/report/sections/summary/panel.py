"""What one panel of the first page's figure shows."""

from dataclasses import dataclass

import pandas as pd

from analysis.calendars import Calendar


@dataclass(frozen=True)
class Line:
    name: str
    values: pd.Series  # by year. Two surveys may fall in one fishing year
    is_reference: bool = False
    is_survey: bool = False
    is_stale: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    year_name: str
    calendar: Calendar
    lines: list[Line]
    notes: list[str]  # of what could not be put on the scale
