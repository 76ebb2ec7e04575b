"""Dates and times from text, with the order of day and month decided from all of a column's values."""

import calendar
import re
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.sources.numbers import by_distinct

TIMESTAMP = pa.timestamp("us")
MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
DATE_THEN_TIME = r"^(?P<date>.*?)(?:[ T,]+(?P<time>\d{1,2}:\d\d.*))?$"
TIME = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:([.,:])(\d{1,9}))?)?\s*(?:([ap])\.? ?m\.?)?\s*(?:z|utc|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})")
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
ORDERS = ("dmy", "mdy", "ymd")


def _date(year: str, month: int | str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = int(year)
    if len(year) == 2:  # logbooks describe the past
        full += 2000 if 2000 + full <= date.today().year else 1900
    if full >= 1 and 1 <= int(month) <= 12 and 1 <= int(day) <= calendar.monthrange(full, int(month))[1]:
        return datetime(full, int(month), int(day))
    return None


def _with_month_name(text: str) -> datetime | None:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()), re.ASCII)
    if words and words[0][:3] in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        words = words[1:]
    numbers = [word for word in words if word.isdigit()]
    months = [i for i, name in enumerate(MONTHS, 1) for word in words if len(word) > 2 and name.startswith(word)]
    if len(words) != 3 or len(numbers) != 2 or len(months) != 1:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, months[0], day)


def parse_date(text: str, order: str) -> datetime | None:
    """`order` matters only where the text does not show it, as in 03/04/1995."""
    if match := NUMERIC.fullmatch(text):
        parts = dict(zip("ymd" if len(match[1]) == 4 else order, match.group(1, 3, 4), strict=True))
        return _date(parts["y"], parts["m"], parts["d"])
    if re.fullmatch(r"(18|19|20)\d{6}", text):
        return _date(text[:4], text[4:6], text[6:])
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days, 1927 to 2091
        return SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    return _with_month_name(text)


def parse_time(text: str) -> timedelta | None:
    """Time since midnight. A zone is ignored, since times are kept as the local clock showed them."""
    if not text:
        return timedelta()
    match = TIME.fullmatch(text)
    if not match:
        return None
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    fraction = 0 if not match[5] else int(match[5]) / 1000 if match[4] == ":" else float(f"0.{match[5]}")
    if match[6]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match[6].lower() == "p" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    return time if minute < 60 and second < 60 and fraction < 1 and time <= timedelta(days=1) else None


class DateReader:
    """Reads one column batch by batch, and gathers evidence of the order of day and month as it goes."""

    def __init__(self, pattern: str | None = None, order: str = "dmy") -> None:
        self.pattern, self.order = pattern, order
        self.open_to_order: set[str] = set()

    def __call__(self, texts: pa.Array) -> pa.Array:
        if self.pattern is None:
            with suppress(pa.ArrowInvalid):
                return texts.cast(TIMESTAMP)
        if self.pattern and any(code in self.pattern for code in ("%H", "%I")):
            return by_distinct(texts, self._by_pattern, TIMESTAMP)
        parts = pc.extract_regex(texts, DATE_THEN_TIME)
        days = by_distinct(pc.struct_field(parts, "date"), self._by_pattern if self.pattern else self._day, TIMESTAMP)
        return pc.add(days, by_distinct(pc.struct_field(parts, "time"), parse_time, pa.duration("us")))

    def _by_pattern(self, text: str) -> datetime | None:
        assert self.pattern
        # A file's date-only columns share the pattern of those with times.
        for pattern in (self.pattern, re.split(r"[ T]*%[HI]", self.pattern)[0]):
            with suppress(ValueError, re.error):
                value = datetime.strptime(text, pattern).replace(tzinfo=None)
                future = "%y" in pattern and value.year > date.today().year
                return value.replace(year=value.year - 100) if future else value
        with suppress(ValueError):
            return datetime.fromisoformat(text).replace(tzinfo=None) if re.match(r"\d{4}-", text) else None
        return None

    def _day(self, text: str) -> datetime | None:
        if (match := NUMERIC.fullmatch(text)) and len(match[1]) < 4:
            self.open_to_order.add(text)
        return parse_date(text, self.order)

    def possible_orders(self) -> list[str]:
        """The orders that explain the most values, less those that would make no difference."""
        texts = sorted(self.open_to_order)
        readings = {order: [parse_date(text, order) for text in texts] for order in ORDERS}
        explained = Counter({order: sum(day is not None for day in days) for order, days in readings.items()})
        best = [order for order in ORDERS if explained[order] == max(explained.values())]
        if len(best) > 1 and not any("-" in text for text in texts):
            best = [order for order in best if order != "ymd"]  # 04/03/05 is not written year first; 04-03-05 may be
        return [order for order in best if order == best[0] or readings[order] != readings[best[0]]]
