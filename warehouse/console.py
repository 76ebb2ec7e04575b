"""What the commands print: results on standard output, progress and warnings on standard error.

A terminal gets moving progress and fitted tables, from `terminal`. Pipes and logs get plain lines, and never load rich.
"""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from warehouse.terminal import StepLine

MOST_DRAWN_CELLS = 2000  # rich is slow by the cell, so a larger table is printed plainly

_line: "StepLine | None" = None  # of the step that a terminal is showing
_notes: "Notes | None" = None  # of the command that is running


def prepare_streams() -> None:
    """Files and pipes get UTF-8. A terminal keeps its own encoding, and what that lacks is spelt out."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.isatty():
            stream.reconfigure(errors="backslashreplace")
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")


def _can_draw(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")


def printable(text: str) -> str:
    """Text with control characters spelt out, so that data cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def show(result: str) -> None:
    """Print a result. A pipe gets it exactly."""
    print(printable(result) if sys.stdout.isatty() else result)


def say(message: str) -> None:
    if _line:
        _line.say(printable(message))
    else:
        print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@dataclass
class Notes:
    """What a command found that cannot move an index."""

    are_shown: bool
    messages: set[str] = field(default_factory=set)


def remark(message: str) -> None:
    """A note. A command gives each once, and only if it was asked to."""
    if _notes is None or (_notes.are_shown and message not in _notes.messages):
        say(f"Note: {message}")
    if _notes is not None:
        _notes.messages.add(message)


@contextmanager
def taking_notes(are_shown: bool) -> Iterator[None]:
    """Notes that are made in the block are printed, or else counted at its end."""
    global _notes
    notes = _notes = Notes(are_shown)
    try:
        yield
    finally:
        _notes = None
    if notes.messages and not are_shown:
        say(f"{counted(len(notes.messages), 'note')} for the record: see --notes.")


@contextmanager
def step(title: str, count: str = "", share: float | None = None) -> Iterator[None]:
    """A step of the work. A terminal shows its count and time while the block runs, and a log gets its title."""
    global _line
    if _line or not _can_draw(sys.stderr):
        say(title)
        yield
        return
    from warehouse.terminal import StepLine

    line = _line = StepLine(printable(title).replace("\n", " "))
    is_done = False
    try:
        tick(count, share)
        line.start()
        yield
        is_done = True
    finally:
        _line = None
        line.stop(is_done)


def tick(count: str, share: float | None = None, detail: str = "") -> None:
    """How far the step has got: in words, as a share of the whole if that is known, and with the item in hand."""
    if _line:
        _line.count, _line.share, _line.detail = count, share, printable(detail)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def cell_text(value: object) -> str:
    """A value as a table shows it."""
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.5g}"
    if isinstance(value, bool):
        return str(value).lower()
    return printable(str(value)).replace("\n", " ")


def _as_text(header: Sequence[str], rows: Sequence[Sequence[object]]) -> tuple[list[list[str]], list[bool]]:
    """Each line's cells, and which columns hold numbers."""
    numeric = [any(isinstance(row[i], int | float | Decimal) for row in rows) for i in range(len(header))]
    return [[cell_text(value) for value in row] for row in [header, *rows]], numeric


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A plain table, with numbers to the right."""
    lines, numeric = _as_text(header, list(rows))
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )


def show_table(header: Sequence[str], rows: Sequence[Sequence[object]], end: str = "") -> None:
    """Print a table, fitted to the terminal if there is one. `end` follows its last line."""
    if _can_draw(sys.stdout) and len(header) * len(rows) <= MOST_DRAWN_CELLS:
        from warehouse.terminal import draw_table

        draw_table(*_as_text(header, rows))
    else:
        print(aligned(header, rows))
    print(end=end)
