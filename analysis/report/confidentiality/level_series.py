"""What is published of a model's levels in the analyses that use them as series, such as comparisons.

Those analyses would otherwise give a level's name, and its value in a year that the model's own tables withhold.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analysis.catchability.tables import CPUE_Q_CHECK, CV_YEAR
from analysis.frames import each_group
from analysis.production.tables import FIT, HINDCAST
from analysis.proportionality.tables import ESTIMATE, POINT
from analysis.report.confidentiality.model_screen import open_levels
from analysis.report.confidentiality.names import WITHHELD, with_labels
from analysis.report.confidentiality.screen import Screen
from analysis.series_names import level_series, model_of
from analysis.standardisation.tables import CPUE_INDEX, LEVEL_INDEX
from analysis.stored import Reader
from warehouse.findings import Finding, Years, caution
from warehouse.settings.survey import EVERY
from warehouse.store.results import standings
from warehouse.store.schema import Table

Frames = dict[Table, pd.DataFrame]
# The columns that give a series' value in a year, or from which it follows.
YEARLY = {FIT: ["observed", "one_step_residual"], HINDCAST: ["observed", "last_observed"], CV_YEAR: ["residual"]}
SCALED = {FIT: ["observed", "expected", "q"], HINDCAST: ["observed", "forecast", "last_observed"]}


def _series_in_settings(reader: Reader) -> Iterator[str]:
    """The series that any stored fit was asked to use."""
    for run in reader.rows("results.run"):
        settings = json.loads(run["settings"] or "{}")
        yield from (name for key in ("cpue", "reference", "index") for name in settings.get(key) or ())


def _are_of(rows: pd.DataFrame, name: str) -> pd.Series:
    """Which rows are of a series. A check of catchability puts its production model's name in front."""
    return (rows.series == name) | rows.series.astype(str).str.endswith(f"/{name}")


@dataclass(frozen=True)
class LevelScreen:
    """The levels of a warehouse's models, by their names as series. It is empty if the report is not confidential."""

    labels: dict[str, str] = field(default_factory=dict)  # to stand for the levels that may be vessels or people
    open_years: dict[str, set[int]] = field(default_factory=dict)  # for each level that has any year withheld
    private: list[str] = field(default_factory=list)  # pieces of text that show that a message may name a level

    @classmethod
    def of(cls, reader: Reader, screen: Screen) -> "LevelScreen":
        found = cls()
        if not screen.report.confidential:
            return found
        models = {name: standing for name, standing in standings(reader.con).items() if standing.kind == "model"}
        for model, standing in models.items():
            index, levels = (reader.results(model)(table) for table in (CPUE_INDEX, LEVEL_INDEX))
            if levels.empty or index.survey.notna().any():  # only logbooks are confidential
                continue
            (run,) = reader.rows("results.run", run_id=standing.run_id)
            shown = screen.level_names(json.loads(run["settings"])["by"], levels, standing.status == "current")
            least = screen.for_fishery(index.fishery.fillna("").iloc[0]).min_vessels
            for level, rows in each_group(levels.assign(is_open=open_levels(levels, least)), "level"):
                name, is_open = level_series(model, level), rows.is_open
                if shown[level] != level:
                    found.labels[name] = level_series(model, shown[level])
                    found.private.extend([level_series(model, ""), level_series("", level)])
                if least > 1 and not is_open.all():
                    found.open_years[name] = set(rows.fishing_year[is_open])
        # A level that its model no longer has cannot be traced to any vessels.
        known = set(reader.frame(reader.table("marts.abundance_index").select("series").distinct()).series)
        for name in set(_series_in_settings(reader)) - known:
            if owner := model_of(name, models):
                found.labels[name], found.open_years[name] = level_series(owner, WITHHELD), set()
                found.private.append(name)
        return found

    def may_be_named_in(self, message: str | None) -> bool:
        """Whether an error's message may name a private level, even if it is misspelt there."""
        return any(piece in (message or "") for piece in self.private)

    def renamed(self, value: Any) -> Any:
        """Text, or settings at any depth, with each private level's label in place of its name."""
        if isinstance(value, dict):
            return {self.renamed(key): self.renamed(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self.renamed(each) for each in value]
        return with_labels([value], self.labels)[0] if isinstance(value, str) and ":" in value else value

    def _without_points(self, frames: Frames, name: str, settings: dict[str, Any]) -> set[int]:
        """Take a level out of a comparison's points if it was paired in a withheld year, and return those years."""
        points, shifts = frames[POINT], settings.get("shift_years") or {}
        shift = shifts.get(name, shifts.get(EVERY, 0) * (name in (settings.get("reference") or ())))

        def is_paired(rows: pd.DataFrame) -> pd.Series:
            references = ", " + rows.reference_series.astype(str) + ", "
            return (rows.cpue_series == name) | references.str.contains(f", {name}, ", regex=False)

        if thin := set(points.year[is_paired(points)] - shift) - self.open_years[name]:
            fits, extremes = frames[ESTIMATE], ("cpue_range", "reduction_pct")
            frames[POINT] = points[~is_paired(points)]
            frames[ESTIMATE] = fits.assign(**{column: fits[column].mask(is_paired(fits)) for column in extremes})
        return thin

    def _without_values(self, frames: Frames, name: str) -> set[int]:
        """Blank a level's values if it was fitted in a withheld year, and return those years.

        Otherwise they are centred afresh, since with the withheld ones they have a geometric mean of 1.
        """
        own = {table: _are_of(frames[table], name) for table in YEARLY if table in frames}
        thin = {year for table in own for year in frames[table].year[own[table]]} - self.open_years[name]
        scale = np.exp(frames[FIT].observed[own[FIT]].apply(np.log).mean()) if FIT in own else 1
        for table in (table for table in own if own[table].any()):
            frames[table] = frames[table].copy()
            if thin:
                frames[table].loc[own[table], YEARLY[table]] = np.nan
            elif table in SCALED:
                frames[table].loc[own[table], SCALED[table]] /= scale
        if CPUE_Q_CHECK in frames and _are_of(frames[CPUE_Q_CHECK], name).any():  # its q would give the old scale back
            frames[CPUE_Q_CHECK] = frames[CPUE_Q_CHECK][:0]
        return thin

    def screened(self, frames: Frames, settings: dict[str, Any]) -> tuple[Frames, list[Finding]]:
        """An analysis's tables as they may be published, and a finding for each level that they leave out.

        All of such a level's years go, because its scale or its residuals would give back a single missing one.
        """
        frames, findings = dict(frames), []
        for name in self.open_years:
            thin = (
                self._without_points(frames, name, settings) if POINT in frames else self._without_values(frames, name)
            )
            if thin:
                text = f"The values of {name} are withheld here, since too few vessels fished it or another level in "
                remedy = "They were used in the fit. To show the others, leave those years out."
                findings.append(caution("level_withheld", text, Years(sorted(thin)), ".", remedy=remedy))
        for table, rows in frames.items() if self.labels else ():
            texts = [column.name for column in table.columns if column.type == "text" and column.name in rows]
            frames[table] = rows.assign(**{name: rows[name].map(self.renamed) for name in texts if len(rows)})
        return frames, findings
