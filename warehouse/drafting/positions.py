"""Latitudes and longitudes: in degrees, with hemisphere letters, run together with minutes, or in parts."""

from collections.abc import Sequence

from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.source import SourceDraft
from warehouse.load.tables import PACKED_MINUTES
from warehouse.load.values.measures import parse_position

LIMITS = {"latitude": 90, "longitude": 360}
LETTERS = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
AXES = {"latitude": "y", "longitude": "x"}


def _is_packed(column: Column, axis: str) -> bool:
    limit = LIMITS[axis]
    has_minutes = (column.amounts.abs() % 100 < 60).mean() >= 0.99
    return column.typical > limit and column.is_within(-100 * limit, 100 * limit) and has_minutes


def _is_position(column: Column, axis: str) -> bool:
    if column.is_number:
        return column.is_within(-LIMITS[axis], LIMITS[axis]) or _is_packed(column, axis)
    return column.share(lambda text: parse_position(text, axis == "longitude") is not None) >= NEARLY_ALL


def _is_end(column: Column) -> bool:
    return column.has("end 2") or "haul" in column.key


def _with_parts(whole: Column, beside: Sequence[Column], axis: str) -> list[Column]:
    """Degrees, then any minutes, seconds and hemisphere that are in the next columns."""
    parts = [whole]
    for unit in ("min m", "s") if whole.is_whole else ():
        found = [c for c in beside if c.has(unit) and c.has(axis) and c.is_within(0, 60)]
        if not found:
            break
        parts.append(found[0])
    return parts + [c for c in beside[: len(parts)] if {text.upper() for text in c.probe} <= LETTERS[axis]][:1]


def _map(draft: SourceDraft, name: str, column: Column, axis: str) -> None:
    after = draft.sample.columns[draft.sample.columns.index(column) + 1 :][:3]
    parts = _with_parts(column, [other for other in after if other in draft.free], axis)
    draft.map(name, parts, "" if column.has(axis) else f"taken to be degrees of {axis}")
    if len(parts) == 1 and column.is_number:
        if _is_packed(column, axis):
            draft.set(("units", name), PACKED_MINUTES, column.example, "degrees and minutes seem to be run together")
        elif column.has("s south" if axis == "latitude" else "w west") and column.is_within(0, 180):
            draft.set(("units", name), -1, column.example, "the header gives the hemisphere, and the values no sign")


def choose_positions(draft: SourceDraft, start: str = "start_", end: str | None = "end_") -> None:
    """`start` and `end` begin our names for the two positions."""
    found = {}
    for axis, letter in AXES.items():
        named = [c for c in draft.free if c.has(axis) and not c.has("rate catch weight hooks")]
        lettered = [c for c in draft.free if letter in c.words and set(c.words) <= {letter, "1", "2", "start", "end"}]
        found[axis] = [c for c in named or lettered if _is_position(c, axis) and not c.has("min")]
    if not all(found.values()) and not any(c.has(axis) for axis, columns in found.items() for c in columns):
        return
    for axis, columns in found.items():
        starts, ends = [c for c in columns if not _is_end(c)], [c for c in columns if _is_end(c)]
        if columns and start + axis not in draft.chosen:
            _map(draft, start + axis, (starts or ends)[0], axis)
        if end and starts and ends and end + axis not in draft.chosen:
            _map(draft, end + axis, ends[0], axis)
