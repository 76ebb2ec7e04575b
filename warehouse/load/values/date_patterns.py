"""Dates by a source's own `date_format`."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache

WIDTHS = {"%Y": 4, "%j": 3} | dict.fromkeys(("%y", "%m", "%d", "%H", "%I", "%M", "%S"), 2)
DIGITS = "|".join(WIDTHS)
END_OF_DAY = re.compile(r"(?<![\d:])24(?=(:?00){1,2}$)")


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


def _read(text: str, pattern: str) -> datetime:
    text, days_on = END_OF_DAY.subn("00", _padded(text, pattern)) if "%H" in pattern else (_padded(text, pattern), 0)
    value = datetime.strptime(text, pattern).replace(tzinfo=None)
    if "%y" in pattern and value.year > date.today().year:  # logbooks describe the past
        value = value.replace(year=value.year - 100)
    return value + timedelta(days=days_on)


def parse_by_pattern(text: str, pattern: str) -> datetime | None:
    # A file's date-only columns share the pattern of those with times.
    for form in (pattern, re.split(r"[ T]*%[HI]", pattern)[0]):
        with suppress(ValueError, OverflowError, re.error):
            return _read(text, form)
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None) if re.match(r"\d{4}-", text) else None
    return None
