"""`[grooming]`: the rules, their reasons and limits, and the plausible ranges. dbt models apply them."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from warehouse.errors import listing
from warehouse.settings.section import Codes, Section

Gear = Literal["trawl", "lining", "set_net", "potting", "other"]

# What form and method codes mean: New Zealand's, and FAO's gear abbreviations.
FORM_NAMES = {"TCP": "TCEPR", "CEL": "CELR", "TCE": "TCER"}
FORM_NAMES |= {f"ERS{between}TRAWL": "ERS" for between in (" - ", " \N{EN DASH} ", "-", " ", "_")}
_METHODS = {
    "trawl": "BT MW MB BPT MPT PRB PRM OTB OTM OTT PTB PTM TBB",
    "lining": "BLL SLL DL TL LL LLS LLD",
    "set_net": "SN DN GN GNS GND GTR",
    "potting": "RLP CP CRP FP EP OCP POT FPO FN FYK",
}
METHOD_GEAR = {method: gear for gear, methods in _METHODS.items() for method in methods.split()}

Forms = Annotated[Codes, AfterValidator(lambda forms: [FORM_NAMES.get(form, form) for form in forms])]

RangedColumn = Literal[
    "duration_h",
    "effort_count",
    "speed_kn",
    "bottom_depth_m",
    "groundrope_depth_m",
    "headline_height_m",
    "wingspread_m",
    "hooks",
    "net_length_m",
    "pot_lifts",
]


class Rule(Section):
    enabled: bool | None = Field(None, description="Whether the rule runs. As `grooming.enabled` if absent.")

    @model_validator(mode="before")
    @classmethod
    def _switch(cls, given: object) -> object:
        return {"enabled": given} if isinstance(given, bool) else given


class DateRule(Rule):
    first_year: int = Field(1901, description="The earliest calendar year that is believed.")
    last_year: int | None = Field(None, description="The latest. Any date after tomorrow is impossible if absent.")


class TotalRule(Rule):
    max_ratio: float = Field(1.1, ge=1, description="The most that a species' catch may be, over the total.")


class DepthRule(Rule):
    max_ratio: float = Field(1.5, ge=1, description="The most that the groundrope's depth may be, over the seabed's.")


class SuspectRule(Rule):
    action: Literal["flagged", "dropped"] = Field("flagged", description="What is done with such a record.")


class TripRule(Rule):
    min_share: float = Field(0.75, gt=0.5, le=1, description="The share of the trip's other records that must agree.")


class SwapRule(Rule):
    max_sets: float = Field(50, gt=0, description="More sets than this, and than hooks, mean a swap.")


class DurationRule(Rule):
    tolerance_h: float = Field(0.5, ge=0, description="The difference that is let pass.")
    max_duration_h: float = Field(24, gt=0, description="A tow's times are not believed if further apart than this.")
    max_soak_h: float = Field(720, gt=0, description="The same for other gear, and for gear that is not known.")


class SignRule(Rule):
    max_distance_km: float = Field(300, gt=0, description="How close the mirrored latitude must be to the trip's.")


class DistanceRule(Rule):
    max_distance_km: float = Field(300, gt=0, description="The distance that is let pass.")


class HeldRule(Rule):
    destinations: Codes = Field(["P", "Q", "R"], description="Destination codes of fish that are landed again later.")


class LandingRule(SuspectRule):
    max_ratio: float = Field(10, ge=1, description="The most that a trip's landing may be, over its estimates.")
    min_weight_kg: float = Field(1000, ge=0, description="Smaller landings are let pass.")


class Rules(Section):
    """Each description is the rule's stated reason. dbt_project.yml has the order in which they act."""

    name_case: Rule = Field(
        Rule(),
        description="A vessel, trip, area or category differs from a commoner one only in letter case or spaces.",
    )
    superseded_version: Rule = Field(
        Rule(), description="A later version of the event replaces this one and its catch."
    )
    revised: Rule = Field(
        Rule(), description="A later file gives another account of the event or its catch, and stands whole."
    )
    conflicting_event: Rule = Field(
        Rule(), description="Rows share an event_id but not a vessel and day, so its catch cannot be placed."
    )
    duplicate_event: Rule = Field(Rule(), description="Another row has the same event_id, vessel and day.")
    replaced: Rule = Field(
        Rule(), description="A later source replaces this span of dates, and does not have the record."
    )
    excluded_event: Rule = Field(Rule(), description="The event is listed in the excluded_event source.")
    missing_vessel: SuspectRule = Field(SuspectRule(), description="The vessel is missing, in a file that has vessels.")
    missing_date: Rule = Field(Rule(), description="The event has too little of a date to give a fishing year.")
    impossible_date: DateRule = Field(DateRule(), description="The date is in the future or before logbooks began.")
    repeated_tow: SuspectRule = Field(
        SuspectRule(),
        description="An earlier event has the same vessel, start time, position, duration and total catch.",
    )
    catch_without_effort: Rule = Field(Rule(), description="No effort row has this catch's event_id.")
    duplicate_catch: Rule = Field(
        Rule(), description="A later file gives this species for the event, or an earlier row the same amount."
    )
    catch_above_total: TotalRule = Field(
        TotalRule(),
        description="A species' catch is above the event's total. Either could be wrong, so the event is dropped.",
    )
    negative_weight: Rule = Field(Rule(), description="A negative catch, count or landing is a code for 'not known'.")
    false_zero: Rule = Field(
        Rule(), description="A weight of 0 beside a count of fish, or the reverse, means 'not measured'."
    )
    missing_method: TripRule = Field(TripRule(), description="The method is missing; the trip's is used if clear.")
    missing_target: TripRule = Field(TripRule(), description="The target is missing; the trip's is used if clear.")
    missing_area: TripRule = Field(TripRule(), description="The area is missing; the trip's is used if clear.")
    impossible_position: Rule = Field(Rule(), description="The position is off the globe, or is 0°, 0°.")
    end_before_start: Rule = Field(Rule(), description="The event ends before it starts, so its end is removed.")
    hooks_and_sets_swapped: SwapRule = Field(SwapRule(), description="A lining record has more sets than hooks.")
    missing_pot_count: Rule = Field(
        Rule(), description="A potting form has no count of lifts, so its count of pots is used."
    )
    duration_against_times: DurationRule = Field(
        DurationRule(), description="The duration is missing, or a tow's disagrees with its start and end times."
    )
    latitude_sign: SignRule = Field(
        SignRule(), description="The latitude mirrors the rest of the trip across the equator."
    )
    unit_change: Rule = Field(
        Rule(), description="The value seems to be in another unit than that of like records. It is only flagged."
    )
    position_outside_area: DistanceRule = Field(
        DistanceRule(), description="The start is far outside the statistical area that the record states."
    )
    end_far_from_start: DistanceRule = Field(
        DistanceRule(), description="A tow ends further from its start than a trawler can tow."
    )
    groundrope_below_seabed: DepthRule = Field(
        DepthRule(), description="The net is far deeper than the seabed. Either could be wrong, so it is only flagged."
    )
    out_of_range: Rule = Field(
        Rule(), description="The value is outside the range for its form and method, so a median takes its place."
    )
    held_landing: HeldRule = Field(
        HeldRule(), description="The fish were held and landed again later, so would count twice."
    )
    duplicate_landing: Rule = Field(
        Rule(),
        description="Another form or file has the same trip, date, stock, destination, state, containers and weight.",
    )
    landing_above_estimate: LandingRule = Field(
        LandingRule(), description="The trip landed far more of the species than it estimated catching."
    )


def switching_off(rules: Sequence[str]) -> str:
    """How to stop some rules, as advice."""
    ours = [f"{rule} = false" for rule in rules if rule in Rules.model_fields]
    own = [f"models/rules/{rule}.sql" for rule in rules if rule not in Rules.model_fields]
    ways = []
    if ours:
        ways.append(f"set {listing(ours)} under [grooming.rules]")
    if own:
        ways.append(f"change {listing(own)}")
    return " and ".join(ways)


class Range(Section):
    column: RangedColumn = Field(description="The effort column.")
    min: float = Field(description="The lowest plausible value.")
    max: float = Field(description="The highest.")
    forms: Forms = Field([], description="The forms to which it applies. All if absent.")
    methods: Codes = Field([], description="The methods to which it applies. All if absent.")
    gear: Gear | None = Field(None, description="The kind of gear to which it applies. All if absent.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}).")
        return self


class Grooming(Section):
    enabled: bool = Field(True, description="False: cast and derive only, but for rules switched on by name.")
    rules: Rules = Field(Rules(), description="For each rule by name, `false` or a table of its limits.")
    range: list[Range] = Field([], description="Plausible ranges, tried in order before the built-in ones.")


class BuiltInRange(Range):
    needs_single: bool = False  # it is meant for one tow, set or day, so applies only to records known to be one
    takes_median: bool = True  # False: a value outside it becomes missing


BOTTOM_TRAWLS = ["BT", "BPT", "PRB", "OTB", "PTB", "OTT", "TBB"]

# Wide enough for any fishery: they catch slips of the pen and of units, not unusual fishing. The first match applies.
DEFAULT_RANGES = (
    BuiltInRange(column="duration_h", min=0.01, max=24, gear="trawl", forms=["TCEPR", "TCER", "ERS", "CELR"]),
    BuiltInRange(column="duration_h", min=0.01, max=1000, gear="trawl", needs_single=True),
    BuiltInRange(column="duration_h", min=0, max=2200, needs_single=True),
    BuiltInRange(column="effort_count", min=1, max=30, gear="trawl", forms=["CELR"]),
    BuiltInRange(column="effort_count", min=1, max=100, gear="lining", forms=["CELR"]),
    BuiltInRange(column="speed_kn", min=0.5, max=10, gear="trawl"),
    BuiltInRange(column="bottom_depth_m", min=1, max=3000, methods=BOTTOM_TRAWLS),
    BuiltInRange(column="bottom_depth_m", min=0.1, max=11000),
    BuiltInRange(column="groundrope_depth_m", min=0.1, max=3000, gear="trawl"),
    BuiltInRange(column="headline_height_m", min=0.2, max=60, methods=BOTTOM_TRAWLS),
    BuiltInRange(column="headline_height_m", min=0.2, max=250, gear="trawl"),
    BuiltInRange(column="wingspread_m", min=1, max=350, gear="trawl"),
    BuiltInRange(column="hooks", min=1, max=100_000, gear="lining", needs_single=True),
    BuiltInRange(column="net_length_m", min=1, max=100_000, gear="set_net", needs_single=True),
    BuiltInRange(column="pot_lifts", min=1, max=10_000, gear="potting", needs_single=True),
    # A total may be of any size, so nothing can stand in for one. But it is never negative.
    BuiltInRange(column="duration_h", min=0, max=1e15, takes_median=False),
    BuiltInRange(column="hooks", min=0, max=1e15, takes_median=False),
    BuiltInRange(column="net_length_m", min=0, max=1e15, takes_median=False),
    BuiltInRange(column="pot_lifts", min=0, max=1e15, takes_median=False),
)
