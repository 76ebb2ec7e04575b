"""`[survey.NAME]`, and the part of a `[comparison]` that says which series to pair."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from warehouse.settings.section import Code, Codes, Names, Section, Span

EVERY = "*"  # the key under which one value for all species, series or columns is held


def for_every_one(value: Any) -> Any:
    return value if isinstance(value, dict) else {EVERY: value}


BySpecies = Annotated[dict[Code, Annotated[float, Field(gt=0)]], BeforeValidator(for_every_one)]


class Survey(Section):
    width: Literal["doorspread", "wingspread"] | None = Field(
        None, description="The swept width. If absent, door spread where the survey records it, or else wing spread."
    )
    max_gear_performance: float = Field(2, description="Stations with a higher code are left out.")
    strata: Codes = Field([], description="The strata to use in every year. All if absent.")
    common_strata: bool = Field(False, description="Use only the strata that were sampled in every year.")
    leave_out_thin_strata: bool = Field(
        False, description="Leave out a stratum in a year when it has one station, as SurvCalc does."
    )
    year_basis: Literal["calendar", "fishing"] | None = Field(
        None,
        description="Name each survey for its calendar year or its fishing year. If absent, as the file has it or "
        "else calendar, with a warning where that matters.",
    )
    vulnerability: BySpecies = Field({}, description="A number, or a table by species. 1 if absent.")
    vertical_availability: BySpecies = Field({}, description="Likewise.")
    areal_availability: BySpecies = Field({}, description="Likewise.")


class Pairing(Section):
    cpue: Names = Field([], description="The series to test: loaded series, surveys or models.")
    reference: Names = Field([], description="The series that stand for abundance.")
    species: Codes = Field([], description="The species to keep, from series that hold several.")
    years: Span | None = Field(None, description="First and last year, after any shift.")
    ages: Span | None = Field(None, description="First and last age.")
    shift_years: Annotated[dict[str, int], BeforeValidator(for_every_one)] = Field(
        {}, description="Added to the reference's years before pairing: a whole number, or a table by series."
    )
