"""Positions and durations that are not written as plain numbers."""

import re

import pyarrow as pa
import pyarrow.compute as pc

_AMOUNT = r"\d+(?:[.,]\d*)?"
POSITION = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?\s*(?P<degrees>{_AMOUNT})\s*(?:[°º˚:-]|deg|d)?"
    rf"(?:(?<![\d.,])\s*(?P<minutes>{_AMOUNT})\s*[′'’:-]?"
    rf"(?:(?<![\d.,])\s*(?P<seconds>{_AMOUNT})\s*(?:[″\"”]|'')?)?)?\s*(?P<after>[NSEW])?",
    re.IGNORECASE | re.ASCII,
)
HEMISPHERE = re.compile(r"(?<![a-z])(?:[NSEW]|north|south|east|west)(?![a-z])", re.IGNORECASE)
DURATION = re.compile(
    r"(?:(\d+) days?,? )?(\d{1,4})(?::|\s*h\s*)([0-5]\d)(?::([0-5]\d(?:\.\d+)?)|\s*m(?:in)?)?", re.IGNORECASE | re.ASCII
)


def parse_position(text: str, is_longitude: bool, is_packed: bool = False) -> float | None:
    """Degrees north or east from 43.5S, S 43 30.5, 43°30′15″S or 4330.5S.

    With `is_packed`, the answer is in the same packed form as the column's plain numbers, for `unpacked` to convert.
    """
    match = POSITION.fullmatch(HEMISPHERE.sub(lambda word: word[0][0], text))
    if not match or (match["before"] and match["after"]):
        return None
    letter, is_negative = (match["before"] or match["after"] or "").upper(), match["sign"] in ("-", "−")
    written = [match[name].replace(",", ".") for name in ("degrees", "minutes", "seconds") if match[name]]
    if letter not in ("EW" if is_longitude else "NS") or (is_negative and letter in ("N", "E")):
        return None
    if not all(float(amount).is_integer() for amount in written[:-1]):
        return None
    degrees, *smaller = map(float, written)
    digits = len(written[0].partition(".")[0])
    has_minutes = digits > 3 or (not is_longitude and degrees >= 100)  # 043.5S is only padded
    if not smaller and (is_packed or (letter and has_minutes)):
        degrees, *smaller = divmod(degrees, 100)
    if any(amount >= 60 for amount in smaller) or degrees > (360 if is_longitude else 90):
        return None
    minutes = sum(amount / 60**place for place, amount in enumerate(smaller))
    size = 100 * degrees + minutes if is_packed else degrees + minutes / 60
    return -size if is_negative or letter in ("S", "W") else size


def unpacked(values: pa.Array) -> pa.Array:
    """Degrees from numbers such as -4330.5. One with 60 minutes or more is null."""
    degrees = pc.trunc(pc.divide(values, 100.0))
    minutes = pc.subtract(values, pc.multiply(degrees, 100.0))
    return pc.if_else(pc.less(pc.abs(minutes), 60), pc.add(degrees, pc.divide(minutes, 60.0)), None)


def parse_hours(text: str) -> float | None:
    """From 4:10, 4:10:30 or 4h10. A spreadsheet's longer spans come as '1 day, 4:10:00'."""
    match = DURATION.fullmatch(text)
    if not match:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return 24 * days + hours + minutes / 60 + seconds / 3600
