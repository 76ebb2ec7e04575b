"""A model's `censor`."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from warehouse.errors import SettingsError, suggestion
from warehouse.settings.section import Section

CENSORED_FAMILIES = ("lognormal", "gamma", "negative-binomial")


class Censor(Section):
    below: float | str | None = Field(
        None,
        description="A catch below this bound, including a zero, is known only to be below it. `least_listed_kg` is "
        "one column that you can use.",
    )
    above: float | str | None = Field(
        None, description="A catch at or above this bound is known only to be at least that large."
    )
    trip_limit: float | str | None = Field(
        None,
        description="The most that a trip may catch. The record in which a trip reaches the limit is known only to "
        "have caught at least what remained of it. The trip's later records are left out.",
    )

    @field_validator("below", "above", "trip_limit", mode="before")
    @classmethod
    def _number_or_column(cls, bound: Any) -> Any:
        if bound is None or isinstance(bound, str):
            return bound
        if isinstance(bound, bool) or not hasattr(bound, "__float__") or not isfinite(bound) or bound <= 0:
            raise ValueError(f"should be a number above 0, or a column's name, not {bound!r}.")
        return float(bound)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not self.bounds:
            raise ValueError("give at least one of below, above and trip_limit.")
        for key in ("above", "trip_limit"):
            upper = self.bounds.get(key)
            if isinstance(self.below, float) and isinstance(upper, float) and self.below >= upper:
                raise ValueError(f"below should be less than {key}, or no catch would be known exactly.")
        return self

    @property
    def bounds(self) -> dict[str, float | str]:
        """The bounds that were given, by their keys."""
        return self.model_dump(exclude_none=True)

    @property
    def columns(self) -> list[str]:
        """The columns that hold bounds. A record with no value in one has no such bound."""
        return [bound for bound in self.bounds.values() if isinstance(bound, str)]

    def check_columns(self, is_number: Mapping[str, bool]) -> None:
        """Raise SettingsError unless the bounds suit a table. `is_number` has a key for each of its columns."""
        numbers = [name for name in is_number if is_number[name] and name not in ("catch_kg", "catch_count")]
        for key, bound in self.bounds.items():
            if isinstance(bound, str) and bound not in numbers:
                raise SettingsError(
                    f"in censor, {key} = '{bound}' is not a column of bounds. {suggestion(bound, numbers)}"
                )
        if self.trip_limit is not None and "trip_id" not in is_number:
            raise SettingsError("in censor, trip_limit needs each record's trip, and there is no column trip_id.")
