"""`[fishery.NAME]`: a subset of the effort, one species' catch, and a core fleet."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from warehouse.settings.grooming import Forms
from warehouse.settings.section import Code, Codes, Interval, Section, Span, as_list

Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], BeforeValidator(as_list)]
Years = Annotated[list[Annotated[int, Field(ge=0, le=9999)]], BeforeValidator(as_list)]


class Core(Section):
    catch_share: float | None = Field(
        None, gt=0, le=1, description="Keep the leading vessels that together take this share of the catch."
    )
    consecutive_years: int = Field(1, ge=1, description="Keep vessels that fished this many years running.")
    min_trips: int = Field(0, ge=0, description="Keep vessels with at least this many trips in each of `min_years`.")
    min_years: int = Field(1, ge=1, description="The years, not necessarily successive, that must have `min_trips`.")


class Fishery(Section):
    species: Code = Field(description="The species whose catch is analysed.")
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
    resolution: Literal["event", "vessel_day"] = Field("event", description="What one record is.")
    top_species: int = Field(5, ge=1, description="For vessel days, a species ranked below this counts as not caught.")
    catch_basis: Literal["estimated", "landed"] = Field(
        "estimated", description="The skipper's estimates, or landings shared among each trip's events."
    )
    fishstocks: Codes = Field([], description="The stocks whose landings the fishery's catch is compared with.")
    core: Core = Field(Core(), description="The core-vessel rule. Every record is core if absent.")

    @property
    def has_core_rule(self) -> bool:
        return self.core.model_dump() != Core().model_dump()

    @model_validator(mode="after")
    def _landings_are_weights(self) -> Self:
        if self.measure == "number" and self.catch_basis == "landed":
            raise ValueError('landings are weights, so catch_basis = "landed" cannot go with measure = "number".')
        return self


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
