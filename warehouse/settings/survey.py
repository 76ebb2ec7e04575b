"""`[survey.NAME]`, and the part of a `[comparison]` that says which series to pair."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from warehouse.settings.section import Code, Codes, Names, Section, Span, TypeInWords

EVERY = "*"  # the key under which one value for all species, series or columns is held


def for_every_one(value: Any) -> Any:
    return value if isinstance(value, dict) else {EVERY: value}


BySpecies = Annotated[
    dict[Code, Annotated[float, Field(gt=0)]],
    BeforeValidator(for_every_one),
    TypeInWords("number, or table of numbers"),
]


class Survey(Section):
    width: Literal["doorspread", "wingspread"] | None = Field(
        None,
        description="The width used for the swept area. If absent, it is door spread if the survey records that, "
        "and otherwise wing spread.",
    )
    max_gear_performance: float = Field(
        2, description="Stations with a higher gear performance code than this are left out."
    )
    strata: Codes = Field([], description="The strata to use in every year. If absent, all are used.")
    subsets: dict[str, Codes] = Field(
        {},
        description="Named groups of strata, as in `{ east = [10, 20] }`. Each gets a biomass of its own beside that "
        "of the whole survey, and is a series named SURVEY:SUBSET.",
    )
    common_strata: bool = Field(False, description="Use only the strata that were sampled in every year.")
    leave_out_thin_strata: bool = Field(
        False, description="Leave out a stratum in any year in which it has only one station, as SurvCalc does."
    )
    year_basis: Literal["calendar", "fishing"] | None = Field(
        None,
        description="How each survey is given a year. `calendar` takes the year in its file, or else the calendar "
        "year in which its trip ended. `fishing` takes its fishing year. If absent, it acts as `calendar`, but "
        "warns if that is out of step with a series by fishing year.",
    )
    vulnerability: BySpecies = Field(
        {},
        description="The share of the fish in the swept area that the net catches. Give one number, or one for each "
        "species. If absent, it is 1.",
    )
    vertical_availability: BySpecies = Field(
        {},
        description="The share of the fish that are at depths that the net reaches. It is given as `vulnerability` is.",
    )
    areal_availability: BySpecies = Field(
        {}, description="The share of the stock that is in the survey's area. It is given as `vulnerability` is."
    )

    @model_validator(mode="after")
    def _subsets_are_complete(self) -> Self:
        for name, strata in self.subsets.items():
            if not name.strip() or not strata:
                raise ValueError(f"each of the subsets needs a name and at least one stratum, but '{name}' lacks one.")
        return self


class Pairing(Section):
    cpue: Names = Field(
        [],
        description='The series to test. Each is a loaded series, a survey or a model. "*" stands for every loaded '
        "series of kind cpue that has a stock.",
    )
    reference: Names = Field(
        [],
        description='The series to test them against, which are taken to be proportional to abundance. "*" stands '
        "for every loaded series of kind survey that has a stock.",
    )
    species: Codes = Field([], description="The species to keep, from series that hold several.")
    years: Span | None = Field(None, description="The years to use, after any `shift_years`.")
    ages: Span | None = Field(None, description="The ages to use.")
    shift_years: Annotated[
        dict[str, int], BeforeValidator(for_every_one), TypeInWords("whole number, or table of them")
    ] = Field(
        {},
        description="A number that is added to a reference's years before they are matched with the CPUE's. Give "
        "one number, or one for each series.",
    )
