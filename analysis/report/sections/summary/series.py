"""The series that are plotted together for each fishery, on one scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.report.calendars import Calendars
from analysis.report.sections.analyses import Evidence, Stored
from analysis.standardisation import tables
from analysis.stored import Reader
from analysis.words import Calendar
from warehouse.build.config_tables import SURVEY_SUBSET

MOST_REFERENCES = 6
Z_95 = 1.96


@dataclass(frozen=True)
class Line:
    """One series in a panel."""

    name: str
    values: pd.Series  # by year. Two surveys may fall in one fishing year
    interval: np.ndarray  # for each value, its 95% bounds as multiples of it, which no scaling changes. NaN if unknown
    is_reference: bool = False
    is_survey: bool = False
    is_stale: bool = False

    @property
    def bounds(self) -> np.ndarray:
        """The lower and upper 95% bounds of each value."""
        return self.values.to_numpy(float)[:, None] * self.interval


@dataclass(frozen=True)
class Panel:
    """What one panel of the first page's figure shows."""

    title: str
    year_name: str
    calendar: Calendar
    lines: list[Line]
    notes: list[str]  # of what could not be put on the scale


def _logs(values: pd.Series) -> pd.Series:
    return values[values > 0].apply(np.log).astype(float).groupby(level=0).mean()


def on_one_scale(indices: Mapping[str, pd.Series]) -> tuple[dict[str, pd.Series], bool]:
    """Each has a geometric mean of 1 over the years that all share, or over its own if there is none; and which."""
    logs = pd.DataFrame({name: _logs(values) for name, values in indices.items()})
    shared = logs.dropna()
    levels = (shared if len(shared) else logs).mean()
    return {name: values / np.exp(levels[name]) for name, values in indices.items()}, len(shared) > 0


def beside(reference: pd.Series, indices: Mapping[str, pd.Series]) -> pd.Series | None:
    """With the geometric mean that the indices have in the years that it shares with them. None if it shares none."""
    level = pd.DataFrame({name: _logs(values) for name, values in indices.items()}).mean(axis="columns")
    gaps = (level - _logs(reference)).dropna()
    return reference * np.exp(gaps.mean()) if len(gaps) else None


def _fitted(name: str, rows: pd.DataFrame, model: Stored) -> Line:
    """From the rows of a model's index, or of one of its levels."""
    rows = rows.set_index("fishing_year").sort_index()
    interval = rows[["lower_95", "upper_95"]].div(rows.value, axis="index").to_numpy(float)
    return Line(name, rows.value, interval, is_survey=bool(model.survey), is_stale=model.is_stale)


def index_line(model: Stored) -> Line:
    return _fitted(model.name, model.frames[tables.CPUE_INDEX], model)


def _lognormal_interval(cvs: pd.Series) -> np.ndarray:
    return np.exp(np.outer(np.sqrt(np.log1p(cvs.to_numpy(float) ** 2)), [-Z_95, Z_95]))


def by_fishery(evidence: Sequence[Evidence]) -> dict[str, list[Evidence]]:
    """The models of each fishery, and of each survey and species, under the title of their panel."""
    found: dict[str, list[Evidence]] = {}
    for each in evidence:
        model = each.model
        if model.survey:
            title = f"{model.species} in survey {model.survey}"
        else:
            title = f"the {model.fishery} fishery" if model.fishery else f"the model {model.name}"
        found.setdefault(title, []).append(each)
    return found


class Panels:
    """Makes panels from any of the models that have results."""

    def __init__(self, reader: Reader, calendars: Calendars, evidence: Sequence[Evidence]) -> None:
        self._calendars = calendars
        self._models = {each.model.name: each.model for each in evidence if each.model.frames}
        self._species = {row["fishery"]: row["species"] for row in reader.rows("config.fishery")}
        index = reader.table("marts.abundance_index")
        columns = ["series", "kind", "species", "year", "value", "cv", "origin"]
        columns += ["stock"] * ("stock" in index.columns)  # an older warehouse has none
        # A model that failed may have left rows there, so fitted series are taken from the models themselves.
        given = index.filter(index.origin != "fitted", index.age.isnull(), index.value.notnull())
        self._given = reader.frame(given.select(columns).order_by(columns))
        self._subsets = {f"{row['survey']}:{row['subset']}": row["survey"] for row in reader.config(SURVEY_SUBSET)}
        dated = reader.rows("marts.survey_year") if reader.has("marts.survey_year") else []  # an older one has none
        self._fishing_years = {
            (row["survey"], row["year"]): row["fishing_year"] for row in dated if row["fishing_year"]
        }

    def _surveys_of(self, species: str) -> list[str]:
        given = self._given.query("kind == 'survey' and species == @species and origin != 'accepted'")
        modelled = [model.name for model in self._models.values() if model.survey and model.species == species]
        return [*(name for name in given.series.unique() if name not in self._subsets), *modelled]

    def _rows(self, name: str, species: str) -> pd.DataFrame:
        """Those of a series that is not fitted. One of one species is taken whatever its code, as in a comparison."""
        rows = self._given[self._given.series == name]
        return rows[rows.species == species] if rows.species.nunique() > 1 else rows

    def _is_of_several_stocks(self, name: str, species: str) -> bool:
        return "stock" in self._given and self._rows(name, species)["stock"].nunique(dropna=False) > 1

    def _reference(self, name: str, species: str) -> tuple[Line, str]:
        """Also the survey that dates it."""
        if model := self._models.get(name):
            return index_line(model), model.survey
        for model in self._models.values():
            if (level := model.levels.get(name)) is not None:
                return _fitted(name, level, model), model.survey
        rows = self._rows(name, species)
        is_survey = bool((rows.kind == "survey").any())
        line = Line(name, rows.set_index("year").value, _lognormal_interval(rows.cv), is_survey=is_survey)
        return line, self._subsets.get(name, name)

    def _panel(self, title: str, own: Sequence[Evidence]) -> Panel:
        first = own[0].model
        species = first.species or self._species.get(first.fishery, "")
        lines = [index_line(each.model) for each in own]
        indices, share_years = on_one_scale({line.name: line.values for line in lines})
        lines = [replace(line, values=indices[line.name]) for line in lines]
        notes = [] if share_years else [f"The indices of {title} share no year, so each has its own scale."]
        shifts = {name: shift for each in own for name, shift in each.references.items()}
        others = [first.survey] if first.survey else self._surveys_of(species)
        for name in dict.fromkeys(name for name in (*shifts, *others) if name not in indices):
            if self._is_of_several_stocks(name, species):
                notes.append(f"{name} is the name of a series of more than one stock, so is not drawn beside {title}.")
                continue
            line, survey = self._reference(name, species)
            dates = self._fishing_years if first.fishery in self._calendars.dated_fisheries else {}
            years = [dates.get((survey, year), year + shifts.get(name, 0)) for year in line.values.index]
            scaled = beside(line.values.set_axis(years), indices)
            if scaled is None:
                notes.append(f"{name} has no value for the years of {title}, so is not drawn.")
            elif len(lines) == len(indices) + MOST_REFERENCES:
                notes.append(f"There is no room for {name} beside {title}.")
            else:
                lines.append(replace(line, values=scaled, is_reference=True))
        return Panel(title, "Year" if first.survey else "Fishing year", first.wording.calendar, lines, notes)

    def of(self, evidence: Sequence[Evidence]) -> list[Panel]:
        """The panels that show these models."""
        return [self._panel(title, own) for title, own in by_fishery(evidence).items()]
