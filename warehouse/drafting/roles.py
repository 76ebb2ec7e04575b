"""Which column plays each part. A header must suggest it, and the values must allow it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.vocabulary import MEANINGS
from warehouse.load.tables import PACKED_MINUTES, SOURCE_TABLES, unit_factors
from warehouse.load.values.measures import parse_hours, parse_position

NEVER = "rate error money clerical unit valid"
CATCH = "catch kept discard weight kg lb"
MEASURE = f"{CATCH} length depth duration soak speed power tonnage temperature distance swept date time h m2 km2 ha"


def is_amount(column: Column) -> bool:
    return column.is_within(0, 1e12) and column.typical > 0


def is_span(column: Column) -> bool:
    return is_amount(column) or column.share(parse_hours) >= NEARLY_ALL


def is_label(column: Column) -> bool:
    return (not column.is_number or column.is_whole or column.levels <= 50) and column.date_share < 0.5


def is_depth(column: Column) -> bool:
    return column.is_within(0, 40_000) or column.is_within(-11_000, 0)


@dataclass(frozen=True)
class Role:
    """`headers` are sets of meanings, best first, of which a header must have one. A doubtful set ends in ?.

    It must not have any of `unless`.
    """

    name: str
    headers: str
    unless: str = ""
    suits: Callable[[Column], bool] = is_amount

    def best(self, columns: Iterable[Column]) -> tuple[Column | None, str]:
        """With the reason to doubt it, if there is one."""
        merits: dict[Column, tuple[bool, int, bool]] = {}
        patterns = self.headers.split(", ")
        for column, (rank, pattern) in product(columns, enumerate(patterns)):
            needed, words = set(pattern.rstrip("?").split()), set(column.words)
            is_named = needed <= words and (words - needed).isdisjoint(f"{self.unless} {NEVER}".split())
            if is_named and column not in merits and self.suits(column):
                is_sparse = column.filled < 0.5 or (self.suits is not is_label and (column.numbers == 0).mean() > 0.5)
                merits[column] = is_sparse, rank, column.has("end max minimum")
        best = min(merits, key=lambda c: (merits[c], len(c.words), -round(c.filled, 1)), default=None)
        if best is None:
            return None, ""
        if rivals := [column.header for column in merits if column is not best and merits[column] == merits[best]]:
            return best, f"or it could be '{rivals[0]}'"
        pattern = patterns[merits[best][1]]
        is_plain = not pattern.endswith("?") and len(set(best.words) - MEANINGS.keys()) < 3
        return best, "" if is_plain else "the header does not quite say so"

    def column(self, columns: Iterable[Column]) -> Column | None:
        return self.best(columns)[0]


def label(name: str, headers: str, unless: str = "", suits: Callable[[Column], bool] = is_label) -> Role:
    """A role for a column that names things, so whose header speaks of no measure."""
    return Role(name, headers, f"{MEASURE} {unless}", suits)


def _names_species(column: Column) -> bool:
    """sp1 and sp2 are more likely the catches of two species, if they hold numbers."""
    is_numbered = column.is_number and (any(map(str.isdigit, column.words)) or not column.is_whole)
    return is_label(column) and not is_numbered


def _is_area(column: Column) -> bool:
    return is_label(column) and column.levels <= max(20, len(column.texts) / 2)


VESSEL = label(
    "vessel_id",
    "vessel id, vessel code, vessel number, vessel name, vessel, skipper id?, skipper?",
    "other year count days trips effort angler",
)
TRIP = label("trip_id", "trip id, trip number, trip code, trip, ft id", "other days count target year")  # as FT_REF
EVENT = label(
    "event_id",
    "event id, event number, event code, effort id, effort number, record id, event, station id, station number, "
    "record number, record, id",
    "vessel trip species skipper area cell method other latitude longitude hooks pots min stratum survey",
)
SPECIES = label(
    "species",
    "species code, common name, species name, species, scientific, fish name, fish code, species id, stock?",
    "target count total other",
    _names_species,
)
DURATION = Role(
    "duration_h",
    "duration, soak, fishing h, fishing time, fish time, effort h, effort min, event h, event min, h, fishing min, "
    "min, event time?, hour?",
    f"{CATCH} start end latitude longitude depth angler power temperature length date index",
    is_span,
)
DEPTH = Role("bottom_depth_m", "bottom depth, mean depth, depth, fathom?", "net method hooks other length", is_depth)
SPEED = Role("speed_kn", "speed", "other", lambda column: column.is_within(0, 15))
NOT_EFFORT = f"{CATCH} id number code other depth"
GEAR_TIME = "angler h, angler days, power days, power h, hooks h, pots days, pots h, net h, nets days"
OWN_EFFORT = Role("effort", "effort", NOT_EFFORT)
LESSER_EFFORT = Role(
    "effort",
    "fishing days, fishing day, days, nets, distance?, trips?, angler?, vessels?",
    f"{CATCH} id code other length port",
)
NOT_GEAR = f"{CATCH} other depth id h time"
MEASURES = (
    Role("hooks", "total hooks, number hooks, hooks", NOT_GEAR),
    Role("pot_lifts", "fishing pots, total pots, number pots, pots", f"{NOT_GEAR} days soak"),
    Role("net_length_m", "net length, nets length, net m, net km, net fathom", f"{CATCH} other depth wing"),
    Role("effort", f"{GEAR_TIME}, swept", NOT_EFFORT),
    DURATION,  # as 'effort (hours)' is
    OWN_EFFORT,
    Role("effort_count", "events, event count", f"{MEASURE} hooks pots"),
    DEPTH,
    SPEED,
)
TARGET = label("target_species", "target")
METHOD = label("method", "method code, method", "number performance height wing")
AREA = label(
    "stat_area",
    "cell area, area code, catch area, area, cell, stratum, place, station?",
    "port other latitude longitude week month",
    _is_area,
)
SKIPPER = label("skipper", "skipper", "other")
TEMPERATURE = Role("temperature", "temperature", "air", lambda column: column.is_within(-3, 100))
VESSEL_MEASURES = (
    Role("length_m", "vessel length, length", "other"),
    Role("power_kw", "power", "other"),
    Role("tonnage", "tonnage", "other"),
)
KW_PER_HP = 0.7457
LIMITS = {"latitude": 90, "longitude": 360}
LETTERS = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
AXES = {"latitude": "y", "longitude": "x"}


def by_our_names(draft: SourceDraft, but: Sequence[str] = ()) -> None:
    """Headers that are our own names, or those of a New Zealand extract, need no guessing."""
    for ours in SOURCE_TABLES[draft.table].columns:
        column = draft.sample.named(ours.name, *ours.aliases)
        if column and column in draft.free and ours.name not in (*but, *draft.chosen):
            is_readable = {"number": column.is_number or is_span(column), "timestamp": column.date_share >= 0.5}
            if is_readable.get(ours.type, True):
                draft.map(ours.name, column)


def stated_unit(name: str, column: Column) -> str | float | None:
    """The header's unit, if it is one that this column of ours can be converted from."""
    if name == "power_kw":
        return KW_PER_HP if "hp" in column.key else None
    if name == "hooks" and (column.has("thousand hundred") or column.key == "hhooks"):
        return 1000 if column.has("thousand") else 100
    words = ["day" if word == "days" else word for word in column.words]
    return next((word for word in reversed(words) if word in unit_factors(name)), None)


def assign(draft: SourceDraft, *roles: Role) -> None:
    """Give each role that is still open the best of the free columns, in the unit that its header states."""
    for role in roles:
        column, doubt = role.best([] if draft.has(role.name) else draft.free)
        if column:
            draft.map(role.name, column, doubt=doubt)
            unit = stated_unit(role.name, column)
            if role.suits is is_depth and column.amounts.median() < 0:
                times, over = unit_factors(role.name)[str(unit or "m")]
                draft.set(("units", role.name), -times / over, column.example, "depths are written below zero")
            elif unit and not role.name.endswith(f"_{unit}"):
                draft.set(("units", role.name), unit)


def guess_unit(draft: SourceDraft, name: str, unit: str | int, above: float = 0, below: float = float("inf")) -> None:
    """Where the header gives no unit, and the usual value is in this range."""
    column = draft.one(name)
    if column and not stated_unit(name, column) and above < column.typical < below:
        doubt = f"the header gives no unit, and the usual value is {column.typical:,.4g}"
        draft.set(("units", name), unit, doubt=doubt)


def _is_packed(column: Column, axis: str) -> bool:
    limit = LIMITS[axis]
    has_minutes = (column.amounts.abs() % 100 < 60).mean() >= 0.99
    return column.typical > limit and column.is_within(-100 * limit, 100 * limit) and has_minutes


def _is_position(column: Column, axis: str) -> bool:
    if column.is_number:
        return column.is_within(-LIMITS[axis], LIMITS[axis]) or _is_packed(column, axis)
    return column.share(lambda text: parse_position(text, axis == "longitude") is not None) >= NEARLY_ALL


def _with_parts(whole: Column, beside: Sequence[Column], axis: str) -> list[Column]:
    """Degrees, then any minutes, seconds and hemisphere that are in the next columns."""
    parts = [whole]
    for unit in ("min m", "s") if whole.is_whole else ():
        found = [c for c in beside if c.has(unit) and c.has(axis) and c.is_within(0, 60)]
        if not found:
            break
        parts.append(found[0])
    return parts + [c for c in beside[: len(parts)] if {text.upper() for text in c.probe} <= LETTERS[axis]][:1]


def _map_position(draft: SourceDraft, name: str, column: Column, axis: str) -> None:
    after = draft.sample.columns[draft.sample.columns.index(column) + 1 :][:3]
    parts = _with_parts(column, [other for other in after if other in draft.free], axis)
    draft.map(name, *parts, doubt="" if column.has(axis) else f"taken to be degrees of {axis}")
    if len(parts) == 1 and column.is_number:
        if _is_packed(column, axis):
            draft.set(("units", name), PACKED_MINUTES, column.example, "degrees and minutes seem to be run together")
        elif column.has("s south" if axis == "latitude" else "w west") and column.is_within(0, 180):
            draft.set(("units", name), -1, column.example, "the header gives the hemisphere, and the values no sign")


def choose_positions(draft: SourceDraft, start: str = "start_", end: str | None = "end_") -> None:
    """`start` and `end` begin our names for the two positions."""
    is_signed = any(column.has("latitude longitude") and not column.amounts.min() >= 0 for column in draft.free)
    if (quadrant := draft.sample.named("QuadID", "Quadrant")) and 1 < quadrant.levels <= 4 and not is_signed:
        draft.check(f"no position is used, since '{quadrant.header}' may give its signs.")
        return
    found = {}
    for axis, letter in AXES.items():
        named = [c for c in draft.free if c.has(axis) and not c.has("rate catch weight kg money hooks")]
        lettered = [c for c in draft.free if letter in c.words and set(c.words) <= {letter, "1", "2", "start", "end"}]
        found[axis] = [c for c in named or lettered if _is_position(c, axis) and not c.has("min")]
    if not all(found.values()) and not any(c.has(axis) for axis, columns in found.items() for c in columns):
        return
    for axis, columns in found.items():
        ends = [column for column in columns if column.has("end 2") or "haul" in column.key]
        starts = [column for column in columns if column not in ends]
        if columns and start + axis not in draft.chosen:
            _map_position(draft, start + axis, (starts or ends)[0], axis)
        if end and starts and ends and end + axis not in draft.chosen:
            _map_position(draft, end + axis, ends[0], axis)
