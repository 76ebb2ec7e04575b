"""A fitted standardisation, as users hold it."""

import pandas as pd

from analysis.options import Frames
from analysis.result import Result
from analysis.standardisation import tables
from warehouse.console import counted


def headline(frames: Frames) -> str:
    index, steps = frames(tables.CPUE_INDEX), frames(tables.STEP)
    first, last = index.iloc[0], index.iloc[-1]
    return (
        f"The index goes from {first.value:.2f} in {first.fishing_year} to {last.value:.2f} in {last.fishing_year}, "
        f"on {counted(index.records.sum(), 'record')}.\n"
        f"r² {steps.r2_pct.iloc[-1]:.1f}% from {', '.join(steps.term)}"
    )


class Standardisation(Result):
    kind = "model"
    _shown = (tables.STEP, tables.CPUE_INDEX)
    _with_history = (tables.CPUE_INDEX, tables.STEP)

    @property
    def index(self) -> pd.DataFrame:
        """The canonical index by fishing year."""
        return self._frames[tables.CPUE_INDEX]

    @property
    def steps(self) -> pd.DataFrame:
        """The accepted terms, in order."""
        return self._frames[tables.STEP]

    @property
    def terms(self) -> list[str]:
        """The terms chosen, less year. Given back as `terms`, they hold the model fixed."""
        return [term for term in self.steps.term if term != "fishing_year"]
