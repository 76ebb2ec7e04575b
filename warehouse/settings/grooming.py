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
    enabled: bool | None = Field(None, description="Whether the rule runs. If absent, it follows `grooming.enabled`.")

    @model_validator(mode="before")
    @classmethod
    def _switch(cls, given: object) -> object:
        return {"enabled": given} if isinstance(given, bool) else given


class DateRule(Rule):
    first_year: int = Field(1901, description="The earliest calendar year that is accepted.")
    last_year: int | None = Field(
        None, description="The latest year that is accepted. If absent, dates up to tomorrow are accepted."
    )


class TotalRule(Rule):
    max_ratio: float = Field(
        1.1, ge=1, description="The rule acts if a species' catch is more than this many times the event's total."
    )


class DepthRule(Rule):
    max_ratio: float = Field(
        1.5, ge=1, description="The rule acts if the groundrope's depth is more than this many times the bottom depth."
    )


class SuspectRule(Rule):
    action: Literal["flagged", "dropped"] = Field(
        "flagged", description="Whether the record is kept and flagged, or dropped."
    )


class TripRule(Rule):
    min_share: float = Field(
        0.75,
        gt=0.5,
        le=1,
        description="The share of the trip's other records that must have the same value for it to be used.",
    )


class SwapRule(Rule):
    max_sets: float = Field(50, gt=0, description="The rule acts only if the record has more sets than this.")


class DurationRule(Rule):
    tolerance_h: float = Field(
        0.5, ge=0, description="The rule acts if the duration and the times differ by more than this many hours."
    )
    max_duration_h: float = Field(
        24,
        gt=0,
        description="If a tow's start and end are more hours apart than this, it is flagged and its duration is not "
        "changed.",
    )
    max_soak_h: float = Field(720, gt=0, description="The same limit for other gear, and for gear that is not known.")


class SignRule(Rule):
    max_distance_km: float = Field(
        300, gt=0, description="The sign is changed only if that brings the latitude this close to the trip's mean."
    )


class DistanceRule(Rule):
    max_distance_km: float = Field(300, gt=0, description="The rule acts if the distance is greater than this.")


class HeldRule(Rule):
    destinations: Codes = Field(
        ["P", "Q", "R"], description="The destination codes of fish that are landed again later."
    )


class LandingRule(SuspectRule):
    max_ratio: float = Field(
        10, ge=1, description="The rule acts if a trip's landing is more than this many times its estimated catch."
    )
    min_weight_kg: float = Field(1000, ge=0, description="The rule ignores landings smaller than this.")


class Rules(Section):
    """Each description is the rule's stated reason. dbt_project.yml has the order in which they act."""

    name_case: Rule = Field(
        Rule(),
        description="The name of a vessel, trip, area or category differs from a more common one only in capitals "
        "or spaces, so the more common one is used.",
    )
    superseded_version: Rule = Field(
        Rule(), description="A later version of the event replaces this one and its catch."
    )
    revised: Rule = Field(
        Rule(),
        description="A later file gives different details of the event or its catch, so the later file's record is "
        "used.",
    )
    conflicting_event: Rule = Field(
        Rule(),
        description="Rows have the same event id but differ in vessel or day. They are dropped, since the catch "
        "could belong to any of them.",
    )
    duplicate_event: Rule = Field(
        Rule(), description="Another row has the same event id, vessel and day, so only one is kept."
    )
    replaced: Rule = Field(
        Rule(), description="A later source replaces the records of this period, and does not include this one."
    )
    excluded_event: Rule = Field(Rule(), description="The event is on the project's list of events to exclude.")
    missing_vessel: SuspectRule = Field(
        SuspectRule(), description="The record has no vessel, although its file gives vessels."
    )
    missing_date: Rule = Field(
        Rule(), description="The date is missing, or too incomplete to give a fishing year, so the event is dropped."
    )
    impossible_date: DateRule = Field(
        DateRule(), description="The date is in the future or before logbooks began, so the event is dropped."
    )
    repeated_tow: SuspectRule = Field(
        SuspectRule(),
        description="An earlier event has the same vessel, start time, position, duration and total catch.",
    )
    catch_without_effort: Rule = Field(
        Rule(), description="No effort record has this catch's event id, so the catch is dropped."
    )
    duplicate_catch: Rule = Field(
        Rule(),
        description="The catch is dropped because a later file gives this species for the same event, or an earlier "
        "row gives the same amount of it.",
    )
    catch_above_total: TotalRule = Field(
        TotalRule(),
        description="A species' catch is above the event's total. Either could be wrong, so the event is dropped.",
    )
    negative_weight: Rule = Field(
        Rule(), description="A negative catch, count or landing is taken to mean 'not known'."
    )
    false_zero: Rule = Field(
        Rule(),
        description="A weight of 0 with a positive count of fish, or the reverse, is taken to mean 'not measured'.",
    )
    missing_method: TripRule = Field(
        TripRule(), description="The method is missing. It is filled in if enough of the trip's other records agree."
    )
    missing_target: TripRule = Field(
        TripRule(), description="The target is missing. It is filled in if enough of the trip's other records agree."
    )
    missing_area: TripRule = Field(
        TripRule(), description="The area is missing. It is filled in if enough of the trip's other records agree."
    )
    impossible_position: Rule = Field(
        Rule(), description="The position is off the globe, or is 0°, 0°, so it is removed."
    )
    end_before_start: Rule = Field(Rule(), description="The event ends before it starts, so its end time is removed.")
    hooks_and_sets_swapped: SwapRule = Field(
        SwapRule(), description="A lining record has more sets than hooks, so the two are swapped."
    )
    missing_pot_count: Rule = Field(
        Rule(), description="A potting form has no count of lifts, so its count of pots is used."
    )
    duration_against_times: DurationRule = Field(
        DurationRule(),
        description="The duration is missing, or a tow's duration disagrees with its start and end times. The times "
        "are used if they are credible.",
    )
    latitude_sign: SignRule = Field(
        SignRule(),
        description="The latitude is on the other side of the equator from the rest of the trip, so its sign is "
        "changed.",
    )
    unit_change: Rule = Field(
        Rule(),
        description="The value seems to be in a different unit from that of similar records. It is only flagged.",
    )
    position_outside_area: DistanceRule = Field(
        DistanceRule(),
        description="The start position is far outside the record's statistical area. It is removed if the area's "
        "boundary is known, and otherwise flagged.",
    )
    end_far_from_start: DistanceRule = Field(
        DistanceRule(),
        description="A tow ends further from its start than a trawler can tow, so its end position is removed.",
    )
    groundrope_below_seabed: DepthRule = Field(
        DepthRule(), description="The net is far deeper than the seabed. Either could be wrong, so it is only flagged."
    )
    out_of_range: Rule = Field(
        Rule(),
        description="The value is outside the plausible range for its form and method, so it is replaced by a "
        "median or removed.",
    )
    held_landing: HeldRule = Field(
        HeldRule(),
        description="The fish were held and landed again later. The landing is dropped so that they count only once.",
    )
    duplicate_landing: Rule = Field(
        Rule(),
        description="Another form or file has the same trip, date, stock, destination, state, containers and "
        "weight, so only one landing is kept.",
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
    column: RangedColumn = Field(description="The column of effort to check.")
    min: float = Field(description="The lowest plausible value.")
    max: float = Field(description="The highest plausible value.")
    forms: Forms = Field([], description="The forms to which the range applies. If absent, it applies to all.")
    methods: Codes = Field([], description="The methods to which the range applies. If absent, it applies to all.")
    gear: Gear | None = Field(
        None, description="The kind of gear to which the range applies. If absent, it applies to all."
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}).")
        return self


class Grooming(Section):
    enabled: bool = Field(
        True,
        description="If false, no rule runs unless you switch it on by name. Derived columns are still worked out.",
    )
    rules: Rules = Field(
        Rules(),
        description="Each key is the name of a rule. Give it `false` to switch it off, `true` to switch it on, or a "
        "table of its limits.",
    )
    range: list[Range] = Field(
        [],
        description="Each gives the plausible range of one column. Your ranges are tried in order, before [the "
        "built-in ones](grooming.md#plausible-ranges).",
    )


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
