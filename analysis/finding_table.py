"""Findings as a DataFrame, which a notebook shows with its sentences in full."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from warehouse import display
from warehouse.store.findings import FINDING

COLUMNS = [name for name in FINDING.names if name not in ("position", "pieces")]
NOT_SHOWN = ("public_message", "years", "largest_change", "trend_change")  # the message says the same


def _html(findings: pd.DataFrame) -> str:
    if findings.empty:
        return display.paragraph("There are no findings.")
    shown = findings.drop(columns=list(NOT_SHOWN), errors="ignore").rename(columns=str)
    rows: list[Any] = shown.to_dict("records")
    return display.output(display.table("", rows))


def finding_table(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows of results.finding as a DataFrame."""
    frame = pd.DataFrame(list(rows), columns=COLUMNS).astype({"largest_change": float, "trend_change": float})
    # pandas would cut each message to 50 characters. This one frame is given its own display, since a subclass would
    # not pass pandas' tests of equality with a plain frame, and its pickles could not be read without cpue.
    object.__setattr__(frame, "_repr_html_", partial(display.or_why_not, partial(_html, frame)))
    return frame
