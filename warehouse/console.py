"""What the commands print: results on standard output, progress and warnings on standard error."""

import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal


def printable(text: str) -> str:
    """Text with control characters spelt out, so that data cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(message: str) -> None:
    """Report a step."""
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear + printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


def tick(message: str) -> None:
    """Show progress within a step, on one line of a terminal. Logs and pipes get none of it."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K  {printable(message)[:76]}", end="", file=sys.stderr, flush=True)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _cell(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.5g}"
    if isinstance(value, bool):
        return str(value).lower()
    return printable(str(value)).replace("\n", " ")


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A plain table, with numbers to the right."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float | Decimal) for row in rows) for i in range(len(header))]
    lines = [[_cell(value) for value in row] for row in [header, *rows]]
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )
