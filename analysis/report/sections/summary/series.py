"""The series that are plotted together for each fishery, on one scale."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.report.calendars import Calendars
from analysis.report.sections.analyses import Evidence, Stored
from analysis.standardisation import tables
from analysis.stored import Reader
from analysis.words import Calendar

MOST_REFERENCES = 6


@dataclass(frozen=True)
class Line:
    """One series in a panel."""

    name: str
    values: pd.Series  # by year. Two surveys may fall in one fishing year
    is_reference: bool = False
    is_survey: bool = False
    is_stale: bool = False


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


def _index(model: Stored) -> pd.Series:
    return model.frames[tables.CPUE_INDEX].set_index("fishing_year").value.sort_index()


class Panels:
    def __init__(self, reader: Reader, calendars: Calendars, evidence: Sequence[Evidence]) -> None:
        self._calendars = calendars
        self._evidence = [each for each in evidence if each.model.frames]
        self._models = {each.model.name: each.model for each in self._evidence}
        self._species = {row["fishery"]: row["species"] for row in reader.rows("config.fishery")}
        index, columns = reader.table("marts.abundance_index"), ["series", "kind", "species", "year", "value", "origin"]
        # A model that failed may have left rows there, so fitted series are taken from the models themselves.
        given = index.filter(index.origin != "fitted", index.age.isnull(), index.value.notnull())
        self._given = reader.frame(given.select(columns).order_by(columns))
        dated = reader.rows("marts.survey_year") if reader.has("marts.survey_year") else []  # an older one has none
        self._fishing_years = {
            (row["survey"], row["year"]): row["fishing_year"] for row in dated if row["fishing_year"]
        }

    def _surveys_of(self, species: str) -> list[str]:
        given = self._given.query("kind == 'survey' and species == @species and origin != 'accepted'")
        modelled = [model.name for model in self._models.values() if model.survey and model.species == species]
        return [*given.series.unique(), *modelled]

    def _reference(self, name: str, species: str) -> tuple[Line, str]:
        """Also the survey that dates it. A series of one species is taken whatever its code, as in a comparison."""
        if model := self._models.get(name):
            return Line(name, _index(model), True, bool(model.survey), model.is_stale), model.survey
        for model in self._models.values():
            if (level := model.levels.get(name)) is not None:
                values = level.set_index("fishing_year").value
                return Line(name, values, True, bool(model.survey), model.is_stale), model.survey
        rows = self._given[self._given.series == name]
        if rows.species.nunique() > 1:
            rows = rows[rows.species == species]
        return Line(name, rows.set_index("year").value, True, bool((rows.kind == "survey").any())), name

    def _panel(self, title: str, own: Sequence[Evidence]) -> Panel:
        first = own[0].model
        species = first.species or self._species.get(first.fishery, "")
        indices, share_years = on_one_scale({each.model.name: _index(each.model) for each in own})
        lines = [Line(name, values, is_stale=self._models[name].is_stale) for name, values in indices.items()]
        notes = [] if share_years else [f"The indices of {title} share no year, so each has its own scale."]
        shifts = {name: shift for each in own for name, shift in each.references.items()}
        others = [first.survey] if first.survey else self._surveys_of(species)
        for name in dict.fromkeys(name for name in (*shifts, *others) if name not in indices):
            line, survey = self._reference(name, species)
            dates = self._fishing_years if first.fishery in self._calendars.dated_fisheries else {}
            years = [dates.get((survey, year), year + shifts.get(name, 0)) for year in line.values.index]
            scaled = beside(line.values.set_axis(years), indices)
            if scaled is None:
                notes.append(f"{name} has no value for the years of {title}, so is not drawn.")
            elif len(lines) == len(indices) + MOST_REFERENCES:
                notes.append(f"There is no room for {name} beside {title}.")
            else:
                lines.append(Line(name, scaled, True, line.is_survey, line.is_stale))
        return Panel(title, "Year" if first.survey else "Fishing year", first.wording.calendar, lines, notes)

    def groups(self) -> dict[str, list[Evidence]]:
        """The models of each fishery, and of each survey and species."""
        found: dict[str, list[Evidence]] = {}
        for each in self._evidence:
            model = each.model
            if model.survey:
                title = f"{model.species} in survey {model.survey}"
            else:
                title = f"the {model.fishery} fishery" if model.fishery else f"the model {model.name}"
            found.setdefault(title, []).append(each)
        return found

    def __iter__(self) -> Iterator[Panel]:
        return (self._panel(title, own) for title, own in self.groups().items())
