"""A stored bridge, as users and the report hold it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.bridge.changes import sizes
from analysis.bridge.charts import bridge_chart, on_one_scale
from analysis.frames import each_row
from analysis.standardisation.tables import CPUE_INDEX
from analysis.stored import Reader
from warehouse import display
from warehouse.accepted.store import Acceptance
from warehouse.console import aligned
from warehouse.findings import ANALYST, Audience, Text, Years, text_from_json, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNSEEN = 0.0005  # which would be written as 0.0%


def change_text(both: pd.DataFrame) -> Text:
    """How an index differs from an earlier one, as the end of a sentence. `both` is from `on_one_scale`."""
    shared = both.dropna().set_index("fishing_year")
    if len(shared) < 2:
        return ("the two indices share too few years to be compared.",)
    size = sizes(pd.Series(np.log(shared.latest / shared.earlier)))
    largest, trend = float(size["largest_change"] or 0), size["trend_change"]
    text: Text = ("no year in common has moved.",)
    if abs(largest) >= UNSEEN:
        year = Years([int(size["fishing_year"] or 0)])
        moved = f", which {'rose' if largest > 0 else 'fell'} by {abs(largest):.1%}."
        text = (
            "the year that moved most is ",
            year,
            moved,
            f" The trend over the years in common changed by {trend:+z.1%}.",
        )
    for words, lacking in ((" New years: ", both.earlier), (" Years that no longer have a value: ", both.latest)):
        if lacking.isna().any():
            text += (words, Years(both.fishing_year[lacking.isna()].tolist()), ".")
    return text


class Bridge:
    """The change in a model's index since it was accepted, split into its causes.

    `changes` has the change in the log index for each cause and year. `steps` has a row for each cause, with its size
    and what lies behind it. `indices` has today's index and the accepted one, on one scale.
    """

    def __init__(self, reader: Reader, accepted: Acceptance) -> None:
        own = {"analysis": accepted.analysis, "label": accepted.label}
        self.model, self.label, self._accepted_at = accepted.analysis, accepted.label, accepted.accepted_at
        changes = reader.read("results.bridge", **own).sort_values(["position", "fishing_year"], ignore_index=True)
        steps = reader.read("results.bridge_step", **own).sort_values("position", ignore_index=True)
        self.changes = changes.drop(columns=list(own))
        self._pieces = steps.set_index("cause").pieces
        self.steps = steps.drop(columns=[*own, "pieces", "inputs"])
        self.indices = on_one_scale(*(reader.results(name)(CPUE_INDEX) for name in (self.model, accepted.name)))

    def plot(self) -> "Figure":
        """The two indices, and beneath them each year's change by cause."""
        return bridge_chart(self.indices, self.changes, self.label).figure()

    def explanations(self, audience: Audience = ANALYST) -> dict[str, str]:
        """What lies behind each cause that changed anything."""
        pieces = self._pieces.dropna()
        return {str(cause): written(text_from_json(text), audience) for cause, text in pieces.items()}

    def headline(self, audience: Audience = ANALYST) -> str:
        """The whole change, in a sentence or two."""
        start = f"Since {self.model} was accepted as {self.label}, on {self._accepted_at:%Y-%m-%d}, "
        return start + written(change_text(self.indices), audience)

    def _by_year(self) -> pd.DataFrame:
        """In per cent, for the causes that changed anything. They multiply to give the whole change."""
        causes = list(self.steps.cause[self.steps.state == "fitted"])
        wide = self.changes.pivot_table(index="fishing_year", columns="cause", values="log_change")[causes]
        wide = wide.assign(**{"whole change": wide.sum(axis="columns")})
        return wide.map(lambda change: f"{np.expm1(change):+z.1%}").rename_axis(columns=None).reset_index()

    def _lines(self) -> list[str]:
        lines = []
        for step in each_row(self.steps[self.steps.state != "unchanged"]):
            size = (
                f"Up to {step.largest_change:+z.1%}, in {step.fishing_year}. "
                if abs(step.largest_change) >= UNSEEN
                else ""
            )
            lines.append(f"{step.cause}: {size}{step.explanation}".rstrip())
        return lines

    def __repr__(self) -> str:
        if not (lines := self._lines()):
            return f"{self.headline()} Its records, settings and software are the same."
        table = self._by_year()
        return "\n\n".join(
            [self.headline(), aligned(list(table.columns), table.itertuples(index=False)), "\n".join(lines)]
        )

    def _repr_html_(self) -> str:
        if not (lines := self._lines()):
            return display.output(display.paragraph(repr(self)))
        table = self._by_year().to_html(index=False)
        return display.output(display.paragraph(self.headline()), table, *map(display.paragraph, lines))
