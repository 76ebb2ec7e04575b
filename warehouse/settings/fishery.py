"""`[fishery.NAME]`: a subset of the effort, the catch of one or more species, and a core fleet."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from warehouse.settings.grooming import Forms
from warehouse.settings.section import Codes, Interval, Section, Span, as_list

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
    consecutive_years: int = Field(1, ge=1, description="Keep vessels that fished this many years running.")
    min_trips: int = Field(0, ge=0, description="Keep vessels with at least this many trips in each of `min_years`.")
    min_years: int = Field(1, ge=1, description="The years, not necessarily successive, that must have `min_trips`.")


class Fishery(Section):
    like: str | None = Field(None, description="A fishery whose settings this one takes, except for those given here.")
    each: dict[str, Any] = Field(
        {},
        description="Key = a list of values, or a table of label = value. It makes a fishery NAME_VALUE for each, and "
        "MODEL_VALUE of each model. See [Many stocks](../choosing-a-model.md#many-stocks).",
    )
    species: Codes = Field(description="The species whose catch is analysed. Several are summed.")
    catch_kg: str | None = Field(
        None,
        description="An SQL expression for each event's catch in kg, which may read the reported `catch_kg` and "
        "`catch_count`. The fishery is then by weight.",
    )
    measure: Literal["weight", "number"] | None = Field(
        None, description="Whether catch is in kg or in numbers of fish. Needed only where the species has both."
    )
    years: Span | None = Field(None, description="First and last fishing year.")
    exclude_years: Years = Field([], description="Fishing years to leave out. They break no vessel's run of years.")
    forms: Forms = Field([], description="Form types to keep. All if absent, as for each list here.")
    methods: Codes = Field([], description="Methods to keep. Midwater tows on the seabed are MB, not MW, MPT or PRM.")
    targets: Codes = Field([], description="Target species to keep.")
    months: Months = Field([], description="Calendar months to keep.")
    areas: Codes = Field([], description="Statistical areas or subareas to keep.")
    exclude_areas: Codes = Field([], description="Statistical areas or subareas to leave out.")
    depth_m: Interval | None = Field(None, description="Least and greatest bottom depth.")
    where: dict[str, str] = Field(
        {},
        description="Name = an SQL condition that a record must meet, or one condition alone. They act in the order "
        "written, after the other filters and before the core rule. A null is not kept.",
    )
    resolution: Literal["event", "vessel_day"] = Field("event", description="What one record is.")
    top_species: int | None = Field(
        None,
        ge=1,
        description="A species ranked below this in a record counts as not caught. If absent, 5 for vessel days, and "
        "single events are not cut.",
    )
    catch_basis: Literal["estimated", "landed"] = Field(
        "estimated", description="The skipper's estimates, or landings shared among each trip's events."
    )
    fishstocks: Codes = Field([], description="The stocks whose landings the fishery's catch is compared with.")
    core: Core = Field(Core(), description="The core-vessel rule. Every record is core if absent.")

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
    west: float = Field(ge=-180, le=360, description="The box runs east from here, across the date line if need be.")
    east: float = Field(ge=-180, le=360, description="To here.")
    south: float = Field(ge=-90, le=90, description="Its southern edge, in degrees north.")
    north: float = Field(ge=-90, le=90, description="Its northern edge.")

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north or self.west == self.east:
            raise ValueError(
                "a box needs south below north (southern latitudes are negative) and west apart from east."
            )
        return self


class Subarea(Section):
    box: Box | None = Field(None, description="Events that start in this box.")
    stat_areas: Codes = Field([], description="Events in these statistical areas.")
    polygons: Codes = Field([], description="Events that start in these polygons of the `area` source.")

    @model_validator(mode="after")
    def _defined(self) -> Self:
        if not (self.box or self.stat_areas or self.polygons):
            raise ValueError("give one of box, stat_areas and polygons.")
        return self
