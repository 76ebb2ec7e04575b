"""A model's `targeting`, and the columns that it makes."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from warehouse.errors import SettingsError
from warehouse.settings.section import Names, Section, as_list

MOST = 6  # clusters or components
TACTIC = "tactic"
COMPONENTS = tuple(f"mix_{k}" for k in range(1, MOST + 1))
MADE_BY = {"clusters": (TACTIC,), "components": COMPONENTS}


class Targeting(Section):
    method: Literal["clusters", "components", "stephens-maccall"] = Field(
        description="`clusters` groups the records by their mix of species, and makes a category named `tactic`. "
        "`components` describes the mix with numbers named `mix_1`, `mix_2` and so on. `stephens-maccall` keeps "
        "only the records whose other species suggest the right habitat."
    )
    number: int | None = Field(
        None,
        description=f"The number of clusters or components, which is at most {MOST}. If absent, it is chosen from "
        "the data.",
    )
    species: Names | None = Field(
        None,
        description="The other species in the mix. If absent, they are those caught in at least 1% of the core "
        "records. With a DataFrame, name the columns that hold their catches.",
    )

    @field_validator("species", mode="before")
    @classmethod
    def _numbered_species(cls, species: Any) -> Any:
        species = as_list(species)
        return [str(name) if type(name) is int else name for name in species] if isinstance(species, list) else species

    @model_validator(mode="after")
    def _number_suits_method(self) -> Self:
        if self.number is None:
            return self
        if self.method == "stephens-maccall":
            raise ValueError("number is for clusters or components. stephens-maccall finds its own threshold.")
        if not (fewest := 2 if self.method == "clusters" else 1) <= self.number <= MOST:
            raise ValueError(f"the number of {self.method} should be from {fewest} to {MOST}, not {self.number}.")
        return self

    def columns(self, named: Iterable[str]) -> list[str]:
        """Those that it is sure to make, for a model that names these columns. The data may call for more."""
        if self.method != "components":
            return [TACTIC] if self.method == "clusters" else []
        highest = max((COMPONENTS.index(name) + 1 for name in named if name in COMPONENTS), default=1)
        return list(COMPONENTS[: self.number or highest])


def check_no_clash(made: Iterable[str], present: Iterable[object]) -> None:
    """Raise SettingsError if the records already have a column that targeting makes."""
    for name in sorted(set(made).intersection(present)):
        raise SettingsError(f"targeting makes the column {name}, and the records have one already. Rename theirs.")
