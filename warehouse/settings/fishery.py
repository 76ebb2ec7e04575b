"""`[fishery.NAME]`: a subset of the effort, the catch of one or more species, and a core fleet."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from warehouse.settings.grooming import Forms
from warehouse.settings.section import Codes, Interval, Section, Span, TypeInWords, as_list

Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], BeforeValidator(as_list)]
Years = Annotated[list[Annotated[int, Field(ge=0, le=9999)]], BeforeValidator(as_list)]

DAILY_TOP_SPECIES = 5  # the species for which a daily form has room
# The settings that filter events, and those that filter records, which may be vessel days. Each is in order of action.
EVENT_FILTERS = ("years", "exclude_years", "forms", "methods", "months")
RECORD_FILTERS = ("targets", "areas", "exclude_areas", "depth_m")
OWN_STEPS = ("has_vessel_and_day", "core")  # dbt knows these by name, even in a fishery that lacks them


class Core(Section):
    catch_share: float | None = Field(
        None, gt=0, le=1, description="Keep the leading vessels that together take this share of the catch."
    )
    consecutive_years: int = Field(
        1, ge=1, description="Keep vessels that fished in at least this many consecutive years."
    )
    min_trips: int = Field(
        0, ge=0, description="Keep vessels that made at least this many trips a year, in at least `min_years` years."
    )
    min_years: int = Field(
        1,
        ge=1,
        description="The number of years in which a vessel must make `min_trips` trips. They need not be consecutive.",
    )


class Fishery(Section):
    like: str | None = Field(
        None, description="Another fishery, whose settings are used for any key that is not given here."
    )
    each: Annotated[dict[str, Any], TypeInWords("table of lists, or table of tables")] = Field(
        {},
        description='Repeats this fishery, and its models, for several values of a key. `{ species = ["HAK", "LIN"] '
        "}` makes the fisheries NAME_HAK and NAME_LIN. See [Many stocks](../choosing-a-model.md#many-stocks).",
    )
    species: Codes = Field(
        description="The species whose catch is analysed. If you list several, their catches are summed."
    )
    catch_kg: str | None = Field(
        None,
        description="An SQL expression that works out each event's catch in kg, such as `catch_count * 85`. It may "
        "use the reported `catch_kg` and `catch_count`. The fishery is then measured by weight.",
    )
    measure: Literal["weight", "number"] | None = Field(
        None, description="Whether catch is in kg or in numbers of fish. It is needed only if the data give both."
    )
    years: Span | None = Field(None, description="The fishing years to keep.")
    exclude_years: Years = Field(
        [],
        description="Fishing years to leave out. They do not interrupt a vessel's consecutive years in the core rule.",
    )
    forms: Forms = Field([], description="The form types to keep.")
    methods: Codes = Field(
        [], description="The methods to keep. Midwater tows on the seabed have the code MB, in place of MW, MPT or PRM."
    )
    targets: Codes = Field([], description="The target species to keep.")
    months: Months = Field([], description="The calendar months to keep.")
    areas: Codes = Field([], description="The statistical areas or subareas to keep.")
    exclude_areas: Codes = Field([], description="Statistical areas or subareas to leave out.")
    depth_m: Interval | None = Field(None, description="The range of bottom depths to keep.")
    where: Annotated[dict[str, str], TypeInWords("text, or table of text")] = Field(
        {},
        description="An SQL condition that a record must meet, or several with names, as in `{ deep = "
        '"bottom_depth_m > 400" }`. They are applied in the order written, after the other filters and before the '
        "core rule. A record is left out if a condition is null for it.",
    )
    resolution: Literal["event", "vessel_day"] = Field(
        "event",
        description="Whether a record is one event, such as a tow or set, or all of a vessel's events on one day.",
    )
    top_species: int | None = Field(
        None,
        ge=1,
        description="A species counts as caught only if it is among this many largest catches of the record. If "
        "absent, the limit is 5 for vessel days, and there is none for single events.",
    )
    catch_basis: Literal["estimated", "landed"] = Field(
        "estimated",
        description="Whether to use the skipper's estimates, or each trip's landings shared among its events.",
    )
    fishstocks: Codes = Field([], description="The stocks whose landings the fishery's catch is compared with.")
    core: Core = Field(
        Core(),
        description="The core rule chooses the vessels whose records are modelled. A vessel must meet every "
        "condition that is set. With no core rule, all records are modelled.",
    )

    @classmethod
    def inherited(cls, base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """Another species has stocks of its own, and numbers of fish cannot be derived or landed."""
        is_ruled_out = {
            "fishstocks": "species" in given and as_list(given["species"]) != as_list(base.get("species")),
            "measure": "catch_kg" in given or given.get("catch_basis") == "landed",
            **dict.fromkeys(("catch_kg", "catch_basis"), given.get("measure") == "number"),
        }
        return {key: value for key, value in base.items() if not is_ruled_out.get(key)}

    @property
    def has_core_rule(self) -> bool:
        return self.core.model_dump() != Core().model_dump()

    @property
    def species_name(self) -> str:
        """What the catch is called in tables and sentences: HAK, or FLA+SFL for a sum."""
        return "+".join(self.species)

    @field_validator("species")
    @classmethod
    def _each_once(cls, species: list[str]) -> list[str]:
        if not species:
            raise ValueError("name at least one species.")
        return sorted(set(species))

    @field_validator("where", mode="before")
    @classmethod
    def _named(cls, where: Any) -> Any:
        if not isinstance(where, str | dict):
            raise ValueError('should be a condition in quotes, or a table of them, as in { deep = "hbf >= 10" }.')
        return {"where": where} if isinstance(where, str) else where

    def steps(self, is_cut: bool) -> list[str]:
        """The names of the steps from the source to the core fleet, in order. `is_cut` is whether top_species acts."""
        return [
            *("source", "grooming", "has_fishing_year"),
            *(key for key in EVENT_FILTERS if getattr(self, key)),
            *(("has_vessel_and_day", "vessel_day") if self.resolution == "vessel_day" else ()),
            *(["top_species"] if is_cut else []),
            *(key for key in RECORD_FILTERS if getattr(self, key)),
            *self.where,
            *(["core"] if self.has_core_rule else []),
        ]

    @model_validator(mode="after")
    def _steps_can_be_told_apart(self) -> Self:
        steps = self.steps(is_cut=True)
        for name in self.where:
            if not name.strip() or steps.count(name) > 1 or name in OWN_STEPS:
                raise ValueError(f"a filter in where cannot be called '{name}'. Give it a name that no other step has.")
        return self

    @model_validator(mode="after")
    def _landings_are_weights(self) -> Self:
        if self.measure == "number" and self.catch_basis == "landed":
            raise ValueError('landings are weights, so catch_basis = "landed" cannot go with measure = "number".')
        if self.measure == "number" and self.catch_kg is not None:
            raise ValueError('catch_kg gives a weight, so it cannot go with measure = "number". Remove measure.')
        return self


class Member(Fishery):
    """One of the fisheries that `each` makes."""

    member_of: str  # the section that has `each`


def block_of(fishery: Fishery) -> str | None:
    """The section whose `each` made a fishery, if any."""
    return fishery.member_of if isinstance(fishery, Member) else None


class Box(Section):
    west: float = Field(
        ge=-180,
        le=360,
        description="Its western edge, in degrees east. The box runs east from here, and may cross the date line.",
    )
    east: float = Field(ge=-180, le=360, description="Its eastern edge, in degrees east.")
    south: float = Field(
        ge=-90, le=90, description="Its southern edge, in degrees north. Southern latitudes are negative."
    )
    north: float = Field(ge=-90, le=90, description="Its northern edge, in degrees north.")

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north or self.west == self.east:
            raise ValueError(
                "a box needs south below north (southern latitudes are negative) and west apart from east."
            )
        return self


class Subarea(Section):
    box: Box | None = Field(None, description="The subarea includes events that start in this box.")
    stat_areas: Codes = Field([], description="The subarea includes events in these statistical areas.")
    polygons: Codes = Field(
        [], description="The subarea includes events that start in these polygons of the `area` source."
    )

    @model_validator(mode="after")
    def _defined(self) -> Self:
        if not (self.box or self.stat_areas or self.polygons):
            raise ValueError("give one of box, stat_areas and polygons.")
        return self
