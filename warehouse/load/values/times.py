"""Times of day from text."""

import re
from datetime import timedelta

import pyarrow as pa

from warehouse.load.formats.cells import by_distinct
from warehouse.load.values.zones import states_zone

TIME = re.compile(
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:([.,:])(\d{1,9}))?)?|(?=\s*[ap]))\s*(?:([ap])\.? ?m\.?)?"
    r"\s*(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
ZONE_LETTERS = re.compile(r" (?!GMT)([A-Z]{2,4}T)$")  # as PDT or NZST. Some, such as CST, stand for several zones
BARE = re.compile(r"(\d{1,6})(?:[.,]0)?(?: ?(?:h|hrs?|z))?", re.IGNORECASE | re.ASCII)
# A time in a cell of its own may be saved with a date that means nothing, as 1899-12-30 is to a spreadsheet.
WITH_DATE = re.compile(r"(?:\d+[-/]\d+[-/]\d+|\d+ days?)[ T]+(\d+:.*)")


def parse_time(text: str) -> timedelta | None:
    """Time since midnight. A zone may follow it, and is read apart."""
    if not text:
        return timedelta()
    match = TIME.fullmatch(text)
    if not match:
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), int(match[3] or 0)
    fraction = 0 if not match[5] else int(match[5]) / 1000 if match[4] == ":" else float(f"0.{match[5]}")
    if match[6]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match[6].lower() == "p" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    return time if minute < 60 and second < 60 and fraction < 1 and time <= timedelta(days=1) else None


class TimeReader:
    """Reads one column's times. Bare digits are hhmm that may have lost leading zeros, unless the column shows not."""

    def __init__(self) -> None:
        self.digits = 4
        self.has_zones = False
        self.zone_letters: set[str] = set()  # those that were passed over
        self._bare: set[str] = set()

    def __call__(self, texts: pa.Array) -> pa.Array:
        return by_distinct(texts, self._parse, pa.duration("us"))

    def _parse(self, text: str) -> timedelta | None:
        self.has_zones = self.has_zones or states_zone(text)
        if letters := ZONE_LETTERS.search(text):
            self.zone_letters.add(letters[1])
            text = text[: letters.start()]
        if text == "1 day, 0:00:00":  # a spreadsheet's 24:00
            return timedelta(days=1)
        if dated := WITH_DATE.fullmatch(text):
            return parse_time(dated[1])
        if not (bare := BARE.fullmatch(text)):
            return parse_time(text)
        self._bare.add(bare[1])
        whole = bare[1].zfill(self.digits).ljust(6, "0")
        return parse_time(f"{whole[:2]}:{whole[2:4]}:{whole[4:]}") if len(bare[1]) <= self.digits else None

    def reconsider(self) -> bool:
        """Having seen every time, tell whole hours and hhmmss from hhmm. True if the column must be read again."""
        # A code such as 99 or 9999 is no time in either reading, so says nothing about which is meant.
        times = [text for text in self._bare if len(text) > 4 or (int(text) <= 2400 and int(text) % 100 < 60)]
        if any(map(int, times)) and all(len(text) <= 2 and int(text) <= 24 for text in times):
            self.digits = 2
        elif sum(len(text) > 4 for text in self._bare) > len(self._bare) / 2:
            self.digits = 6
        return self.digits != 4
