"""Times that state a time zone or an offset from UTC. Each becomes a local clock time and that clock's offset."""

import re
from collections.abc import Iterable, Iterator
from datetime import tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import listing
from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import OFFSET, by_distinct
from warehouse.settings.source import IGNORED_ZONE

# After a time, as in 05:30+13:00, 5:30 PM UTC, 0530Z or 05:30:00 +1300 1995.
STATED_ZONE = r"(?i)(?::\d\d(?:[.,]\d+)?|\d{4}|m\.?)\s*(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)(?: \d{4})?\s*$"
PANDAS_SECONDS = 9e9  # either side of 1970: the times that pandas can always convert
FURTHEST_FROM_SUN_H = 2.5  # few local clocks differ by more from the time at their longitude


def states_zone(text: str) -> bool:
    return bool(re.search(STATED_ZONE, text))


def _offset(zone: str) -> int | None:
    if zone[0] not in "+-":
        return 0
    hours, minutes = int(zone[1:3]), int(zone[3:].lstrip(":") or 0)
    return int(f"{zone[0]}{3600 * hours + 60 * minutes}") if hours <= 14 and minutes < 60 else None


def written_offsets(texts: pa.Array) -> pa.Array:
    """Seconds ahead of UTC, or null for a text that states none."""
    return by_distinct(pc.struct_field(pc.extract_regex(texts, STATED_ZONE), "zone"), _offset, OFFSET)


def offsets_in(zone: tzinfo, seconds: np.ndarray) -> np.ndarray:
    """How many seconds the zone's clocks were ahead of UTC at these times, which count from 1970 and may be NaN."""
    utc = pd.DatetimeIndex(np.nan_to_num(seconds).clip(-PANDAS_SECONDS, PANDAS_SECONDS).astype("datetime64[s]"))
    return (utc.tz_localize("UTC").tz_convert(zone).tz_localize(None) - utc).total_seconds().to_numpy(np.int64)


def unused_zone_letters(header: str, letters: Iterable[str]) -> Finding:
    return caution(
        "time_zone",
        f"the times in '{header}' end in {listing(sorted(letters))}. Such letters can stand for several zones, so the "
        "times were read as written.",
        remedy=f'If they are local times, set time_zone = "{IGNORED_ZONE}" in the [[source]]. If not, save them with '
        "an offset, such as -07:00.",
    )


class Zones:
    """The stated zones of one file. `fleet_zone` is its source's `time_zone`."""

    def __init__(self, fleet_zone: str | None) -> None:
        self._fleet_zone = fleet_zone
        self._taken_as_dates: set[str] = set()
        self._headers: list[str] = []  # of the columns that state a zone, and have clock times
        self._placed = self._near = 0  # rows with a zone and a longitude, and those whose zone is a local one there

    def localise(self, header: str, moments: pa.Array, offsets: pa.Array) -> tuple[pa.Array, pa.Array | None]:
        """The times as the fleet's clocks showed them if its zone is known, or else as written; and their offsets.

        A column whose times are all midnight holds only dates. Their zone, which R and pandas add, means nothing.
        """
        if self._fleet_zone == IGNORED_ZONE or offsets.null_count == len(offsets):
            return moments, None
        if header not in self._headers:
            stated = moments.filter(offsets.is_valid())
            if not pc.not_equal(stated, pc.floor_temporal(stated, unit="day")).true_count:
                self._taken_as_dates.add(header)
                return moments, None
            self._headers.append(header)
        if self._fleet_zone is None:
            return moments, offsets
        utc = pc.subtract(moments, offsets.cast(pa.duration("s")))
        seconds = utc.cast(pa.int64()).fill_null(0).to_numpy() // 10**6
        local = pc.if_else(utc.is_valid(), offsets_in(ZoneInfo(self._fleet_zone), seconds), None)
        return pc.coalesce(pc.add(utc, local.cast(pa.duration("s"))), moments), local

    def see_positions(self, offsets_h: pa.Array, longitudes: pa.Array) -> None:
        """An offset that suits the longitude is the fleet's own. UTC never counts, since programs add it unasked."""
        hours, degrees = (values.to_numpy(zero_copy_only=False) for values in (offsets_h, longitudes))
        is_placed = np.isfinite(hours) & (np.abs(degrees) <= 360)
        apart = np.abs((hours - degrees / 15 + 12) % 24 - 12)
        self._placed += int(is_placed.sum())
        self._near += int((is_placed & (apart <= FURTHEST_FROM_SUN_H) & (hours != 0)).sum())

    def reconsider(self) -> bool:
        """True if midnights were taken for dates before a clock time came, so that the file must be read again."""
        return not self._taken_as_dates.isdisjoint(self._headers)

    def findings(self) -> Iterator[Finding]:
        if self._headers and self._fleet_zone is None and self._near <= 0.9 * self._placed:
            yield caution(
                "time_zone",
                f"the times in '{self._headers[0]}' state a time zone, which may not be the fleet's. It was used for "
                "durations and for day and night, but dates and hours are as written.",
                remedy='Name the fleet\'s zone at the top of cpue.toml, as in time_zone = "Pacific/Auckland". If these '
                f'are local times with a wrong label, set time_zone = "{IGNORED_ZONE}" in the [[source]].',
            )
