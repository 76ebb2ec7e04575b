"""The settings and software that differ between an acceptance and today, sorted by the step at which they act."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from analysis.standardisation.settings import Model
from warehouse.accepted.store import Acceptance
from warehouse.settings import Settings
from warehouse.settings.fishery import Fishery
from warehouse.settings.section import validated
from warehouse.settings.survey import Survey

# These cannot move an index. A fishery is compared by its settings, and not by its name.
NOT_OF_THE_INDEX = {
    *("like", "each", "member_of", "fishery", "fishstocks", "subsets", "stress_zero_catch_kg"),
    *("acknowledge", "beside", "diagnostics", "in_engine", "stability", "folds", "base_year"),
}
NOT_OF_THE_DATA = {"fishery", "survey", "variables", "engine", "spark", "acknowledge_losses"}
SURVEY_TABLES = ("survey_station", "survey_catch", "survey_stratum")
LOGBOOK_TABLES = ("effort", "catch", "landing", "vessel", "excluded_event", "area", "environment")


@dataclass(frozen=True)
class Difference:
    """One setting that has changed."""

    section: str  # such as fishery or grooming
    key: tuple[str, ...]
    then: Any
    now: Any


def _differences(section: str, then: Any, now: Any, key: tuple[str, ...] = ()) -> Iterator[Difference]:
    if isinstance(then, Mapping) and isinstance(now, Mapping):
        for name in dict.fromkeys([*then, *now]):
            if key or name not in NOT_OF_THE_INDEX:
                yield from _differences(section, then.get(name), now.get(name), (*key, name))
    elif then != now:
        yield Difference(section, key, then, now)


def _dump(section: Any) -> dict[str, Any]:
    return dict(section.model_dump(mode="json")) if section else {}


def _variables_read(variables: Mapping[str, str], model: Model, fishery: Fishery | None) -> dict[str, str]:
    """Those that a model or its fishery reads, directly or not. A variable can read only those before it."""
    read = model.depends_on | set(re.findall(r"\w+", json.dumps(_dump(fishery)).lower()))
    for name, expression in reversed(list(variables.items())):
        read |= set(re.findall(r"\w+", expression.lower())) if name in read else set()
    return {name: expression for name, expression in variables.items() if name in read}


class Differences:
    """Accepted settings are read as today's release reads them, so that a key which it added is no difference."""

    def __init__(self, accepted: Acceptance, settings: Settings, model: Model) -> None:
        self._then, self._settings, self._model = accepted.project_settings, settings, model
        self.model = validated(Model, accepted.settings)
        self.fishery = validated(Fishery, self._then["fishery"][self.model.fishery]) if self.model.fishery else None
        self._survey = validated(Survey, self._then["survey"].get(self.model.survey, {}))
        self._variables = _variables_read(self._then["variables"], self.model, self.fishery)
        self.start_month: int = self._then["fishing_year_start_month"]
        self.fishery_now = settings.fishery.get(model.fishery or "")

    @property
    def accepted_sections(self) -> dict[str, dict[str, Any]]:
        """The sections of the settings that make the model's records from the groomed data, as they were."""
        return {
            "fishery": {self.model.fishery: self.fishery} if self.model.fishery else {},
            "survey": {self.model.survey: self._survey} if self.model.survey else {},
            "variables": self._variables,
            "comparison": {},
        }

    @property
    def source_tables(self) -> tuple[str, ...]:
        """Those that the model's records are made from."""
        return SURVEY_TABLES if self.model.survey else LOGBOOK_TABLES

    def _of_sources(self, now: list[dict[str, Any]]) -> Iterator[Difference]:
        """Sources are matched by their table and path."""
        today = {(own["table"], own["path"]): own for own in now}
        for then in self._then["source"]:
            if then["table"] in self.source_tables and (own := today.get((then["table"], then["path"]))):
                yield from _differences(f"{then['table']} source", then, {key: own.get(key) for key in then})

    @property
    def of_data(self) -> list[Difference]:
        """Those of loading and grooming."""
        now = self._settings.model_dump(mode="json")
        found = list(self._of_sources(now["source"]))
        if self.model.survey:
            return found
        rules = {rule: own for rule, own in now["grooming"]["rules"].items() if rule in self._then["grooming"]["rules"]}
        found += _differences("grooming", self._then["grooming"], now["grooming"] | {"rules": rules})
        for name in sorted(self._then.keys() - NOT_OF_THE_DATA - {"source", "grooming"}):
            found += _differences("project", self._then[name], now.get(name), (name,))
        return found

    @property
    def of_core(self) -> list[Difference]:
        return [own for own in self._of_fishery if own.key[0] == "core"]

    @property
    def _of_fishery(self) -> list[Difference]:
        return list(_differences("fishery", _dump(self.fishery), _dump(self.fishery_now)))

    @property
    def of_filters(self) -> list[Difference]:
        """Those that make other records from the same groomed data."""
        variables = {name: self._settings.variables.get(name) for name in self._variables}
        survey = self._settings.survey.get(self.model.survey or "", Survey())
        return [
            *(own for own in self._of_fishery if own.key[0] != "core"),
            *_differences("survey", _dump(self._survey), _dump(survey)),
            *(
                Difference("variable", (name,), then, variables[name])
                for name, then in self._variables.items()
                if then != variables[name]
            ),
        ]

    @property
    def of_model(self) -> list[Difference]:
        """With the month from which its periods count, if it has any."""
        found = list(_differences("model", _dump(self.model), _dump(self._model)))
        if self.model.period:
            month = self._settings.fishing_year_start_month
            found += _differences("project", self.start_month, month, ("fishing_year_start_month",))
        return found

    @property
    def needs_refiltering(self) -> bool:
        """Whether today's marts lack the accepted fishery, or have it under other filters."""
        return bool(self.of_filters) or self.model.fishery != self._model.fishery
