"""Dates and times from text, with the order of day and month decided from all of a column's values."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.load.formats.cells import SPREADSHEET_EPOCH, TIMESTAMP, by_distinct, untyped
from warehouse.load.values.day_counts import DayCounts
from warehouse.load.values.times import TimeReader
from warehouse.load.values.zones import states_zone

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
DATE_THEN_TIME = r"^(?P<date>.*?)(?:[ T,]+(?P<time>\d{1,2}:\d\d.*))?$"
DATE_THEN_DIGITS = r"^(?P<date>\d+[-/.]\w+[-/.]\d+|\d{8})[ T,]+(?P<time>\d{1,6}(?: ?[A-Za-z]{1,3})?)$"
NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})")
ORDERS = ("dmy", "mdy", "ymd")
TELLING_DATES = 10  # this many of each sort, split exactly at the 12th of the month, are no accident
# For a source's own `date_format`.
WIDTHS = {"%Y": 4, "%j": 3} | dict.fromkeys(("%y", "%m", "%d", "%H", "%I", "%M", "%S"), 2)
DIGITS = "|".join(WIDTHS)
END_OF_DAY = re.compile(r"(?<![\d:])24(?=(:?00){1,2}$)")


def full_year(two_digits: int) -> int:
    """Logbooks describe the past."""
    return two_digits + (2000 if 2000 + two_digits <= date.today().year else 1900)


def parse_month(text: str) -> int | None:
    """From its number, its name, or the first three letters or more of its name."""
    if number := re.fullmatch(r"(0?[1-9]|1[0-2])(?:[.,]0+)?", text, re.ASCII):
        return int(number[1])
    word = text.lower().removesuffix(".")
    return next((i for i, name in enumerate(MONTHS, 1) if len(word) > 2 and name.startswith(word)), None)


def _date(year: str, month: int | str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = full_year(int(year)) if len(year) == 2 else int(year)
    with suppress(ValueError):
        return datetime(full, int(month), int(day))
    return None


def _with_month_name(text: str) -> datetime | None:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()), re.ASCII)
    if words and words[0][:3] in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        words = words[1:]
    numbers = [word for word in words if word.isdigit()]
    months = [month for word in words if not word.isdigit() and (month := parse_month(word))]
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
    return _with_month_name(text)


@cache
def _runs(pattern: str) -> tuple[re.Pattern[str], list[int]]:
    """A pattern's shape, with a group for each run of numbers that nothing separates, and each run's width."""
    shape, widths = "", []
    for piece in re.findall(rf"(?:{DIGITS})+|%.|.", pattern):
        if piece in WIDTHS:
            shape += r"\d+"
        elif piece[:2] in WIDTHS:
            widths.append(sum(WIDTHS[code] for code in re.findall(DIGITS, piece)))
            shape += rf"(\d{{{widths[-1] if piece.startswith('%Y') else 1},{widths[-1]}}})"
        else:
            shape += r"\s+" if piece.isspace() else ".+?" if piece.startswith("%") else re.escape(piece)
    return re.compile(shape, re.IGNORECASE), widths


def _padded(text: str, pattern: str) -> str:
    """With the zeros that a spreadsheet strips from 0117. Without them `strptime` reads it as 11:07."""
    shape, widths = _runs(pattern)
    if not widths:
        return text
    if not (match := shape.fullmatch(text)):
        raise ValueError(text)
    for group, width in reversed(list(enumerate(widths, 1))):
        text = text[: match.start(group)] + match[group].zfill(width) + text[match.end(group) :]
    return text


def _by_pattern(text: str, pattern: str) -> datetime:
    text, days_on = END_OF_DAY.subn("00", _padded(text, pattern)) if "%H" in pattern else (_padded(text, pattern), 0)
    value = datetime.strptime(text, pattern).replace(tzinfo=None)
    if "%y" in pattern and value.year > date.today().year:  # logbooks describe the past
        value = value.replace(year=value.year - 100)
    return value + timedelta(days=days_on)


def parse_by_pattern(text: str, pattern: str) -> datetime | None:
    # A file's date-only columns share the pattern of those with times.
    for form in (pattern, re.split(r"[ T]*%[HI]", pattern)[0]):
        with suppress(ValueError, OverflowError, re.error):
            return _by_pattern(text, form)
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None) if re.match(r"\d{4}-", text) else None
    return None


class DateReader:
    """Reads one column batch by batch, and gathers evidence of the order of day and month as it goes."""

    def __init__(
        self, pattern: str | None = None, order: str = "dmy", epoch: datetime | None = SPREADSHEET_EPOCH
    ) -> None:
        self.counts = DayCounts(epoch, pattern)
        self.pattern, self.order, self.times = None if self.counts.is_stated else pattern, order, TimeReader()
        self.open_to_order: set[str] = set()
        self._settled: set[datetime] = set()  # the days whose texts show their order, where they sit beside the others

    def __call__(self, texts: pa.Array, typed: pa.Array | None = None) -> pa.Array:
        """The dates in the texts, but where `typed` already has a cell's date."""
        if typed is not None:
            texts = untyped(texts, typed)
            if self.pattern is None and texts.null_count < len(texts):
                self._settled.update(pc.floor_temporal(typed.drop_null(), unit="day").unique().to_pylist())
            return pc.coalesce(typed, self(texts))
        if self.pattern is None:
            with suppress(pa.ArrowInvalid):
                return texts.cast(TIMESTAMP)
        if self.pattern and any(code in self.pattern for code in ("%H", "%I")):
            return by_distinct(texts, self._day, TIMESTAMP)
        parts = pc.coalesce(pc.extract_regex(texts, DATE_THEN_DIGITS), pc.extract_regex(texts, DATE_THEN_TIME))
        days = by_distinct(pc.struct_field(parts, "date"), self._day, TIMESTAMP)
        return pc.add(days, self.times(pc.struct_field(parts, "time")))

    def _day(self, text: str) -> datetime | None:
        if self.pattern:
            if not re.search(r"[+-]%[HI]", self.pattern):  # there the time would pass for an offset
                self.times.has_zones = self.times.has_zones or states_zone(text)
            return parse_by_pattern(text, self.pattern)
        day = self.counts(text) or parse_date(text, self.order)
        if (match := NUMERIC.fullmatch(text)) and len(match[1]) < 4:
            self.open_to_order.add(text)
        elif day:
            self._settled.add(day)
        return day

    def only_in_order(self, order: str) -> set[str]:
        """The texts that are dates if read day first but not month first, or the reverse."""
        other = "mdy" if order == "dmy" else "dmy"
        return {text for text in self.open_to_order if parse_date(text, order) and not parse_date(text, other)}

    def half_converted(self) -> str | None:
        """A spreadsheet that expects the other order converts the dates that it can, and leaves the rest as text.

        Returns one of the rest, if the column shows the signs.
        """
        left = self.only_in_order("dmy") | self.only_in_order("mdy")
        is_telling = min(len(left), len(self._settled)) >= TELLING_DATES and left == self.open_to_order
        return min(left) if is_telling and all(day.day <= 12 for day in self._settled) else None

    def possible_orders(self) -> list[str]:
        """The orders that explain the most values, less those that would make no difference."""
        texts = sorted(self.open_to_order)
        readings = {order: [parse_date(text, order) for text in texts] for order in ORDERS}
        explained = Counter({order: sum(day is not None for day in days) for order, days in readings.items()})
        best = [order for order in ORDERS if explained[order] == max(explained.values())]
        if len(best) > 1 and not any("-" in text for text in texts):
            best = [order for order in best if order != "ymd"]  # 04/03/05 is not written year first; 04-03-05 may be
        return [order for order in best if order == best[0] or readings[order] != readings[best[0]]]
