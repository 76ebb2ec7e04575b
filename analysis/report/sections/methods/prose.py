"""Lists, numbers and paragraphs as a sentence needs them."""

from collections.abc import Iterable

from analysis.report.document import Text


def joined(items: Iterable[object], word: str = "and") -> str:
    *rest, last = [str(item) for item in items] or [""]
    return f"{', '.join(rest)} {word} {last}" if rest else last


def number(value: float) -> str:
    """A setting, in full."""
    return f"{value:,.10g}"


def estimate(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{number(100 * share)}%"


def numbers(values: Iterable[float], word: str = "and") -> str:
    return joined(map(number, values), word)


def paragraph(*sentences: str | None) -> Text:
    """Those that are empty are left out."""
    return Text(" ".join(filter(None, sentences)))
