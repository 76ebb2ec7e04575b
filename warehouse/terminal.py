"""Progress and tables as rich draws them. `console` loads this only for a terminal, and gives it printable text."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Column, Table
from rich.text import Text

BAR_WIDTH = 20
GAP = 3  # that rich leaves between two columns
NARROWEST_TEXT = 24  # to which a column is wrapped, before the table is split instead


class _Console(Console):
    """Prints text as it is, with no markup, emoji codes or highlighting."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__(file=stream, markup=False, emoji=False, highlight=False, soft_wrap=True, force_jupyter=False)

    def show_cursor(self, show: bool = True) -> bool:
        """The cursor is never hidden, so that not even a kill or Ctrl-Z can leave a shell without one."""
        return False

    def spelt(self, text: str) -> str:
        """As the terminal's encoding will show it, so that it can be measured."""
        return text.encode(self.encoding, "backslashreplace").decode(self.encoding)


def elapsed(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 59.95 else "{} min {:02} s".format(*divmod(round(seconds), 60))


class StepLine:
    """A step's title, count and time, on one line that is redrawn until the step ends."""

    def __init__(self, title: str) -> None:
        self.count, self.detail = "", ""
        self.share: float | None = None
        self._title, self._is_announced, self._began = title, False, time.monotonic()
        self._console = _Console(sys.stderr)
        self._live = Live(
            console=self._console,
            get_renderable=self._line,
            refresh_per_second=5,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),  # a pipe must still get its results
        )

    def _progress(self) -> str:
        return ", ".join(filter(None, [self.count, elapsed(time.monotonic() - self._began)]))

    def _line(self) -> Table:
        """On a narrow terminal the detail gives way first, then the bar, then the title."""
        title, detail = Text(self._console.spelt(self._title)), Text(self._console.spelt(self.detail), "dim")
        progress, share = Text(self._progress(), "cyan"), self.share
        room = self._console.width - progress.cell_len - 5  # an echoed ^C must not start a new line
        title.truncate(max(room, 0), overflow="crop")
        room -= title.cell_len + 2
        cells: list[Text | ProgressBar] = [title, progress]
        if share is not None and room >= BAR_WIDTH // 2:
            cells.insert(1, ProgressBar(1, share, min(room, BAR_WIDTH), complete_style="cyan", finished_style="cyan"))
            room -= BAR_WIDTH + 2
        if detail and room >= detail.cell_len:
            cells.append(detail)
        line = Table.grid(*(Column(no_wrap=True, overflow="crop") for _ in cells), padding=(0, 2))
        line.add_row(*cells)
        return line

    def start(self) -> None:
        self._live.start(refresh=True)

    def _announce(self) -> None:
        if not self._is_announced:
            self._is_announced = True
            self._console.print(Text(self._title))

    def say(self, message: str) -> None:
        """Above the moving line, and under the title of the step that it belongs to."""
        self._announce()
        self._console.print(Text(message))

    def stop(self, is_done: bool) -> None:
        """A step that was done leaves its count and time. One that was not leaves its title, over the error."""
        self._live.stop()
        if is_done:
            title, gap = ("", "  Done: ") if self._is_announced else (self._title, "  ")
            self._console.print(Text.assemble(title, (gap + self._progress(), "dim")))
        else:
            self._announce()


def _narrowed(widths: list[int], numeric: Sequence[bool], room: int) -> list[int]:
    """The widest columns of text are wrapped, as far as it takes to fit. Numbers are not."""
    for most in range(room, min(NARROWEST_TEXT, room) - 1, -1):
        narrowed = [width if is_number else min(width, most) for width, is_number in zip(widths, numeric, strict=True)]
        if sum(narrowed) + GAP * (len(widths) - 1) <= room:
            return narrowed
    return widths


def _blocks(widths: Sequence[int], room: int) -> Iterator[list[int]]:
    """The columns in runs that fit side by side."""
    block: list[int] = []
    for column, width in enumerate(widths):
        if block and sum(widths[each] + GAP for each in block) + width > room:
            yield block
            block = []
        block.append(column)
    yield block


def draw_table(lines: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
    """The first line is the header. A table that is too wide is printed in blocks of columns, with numbered rows."""
    console = _Console(sys.stdout)
    columns = [[console.spelt(cell) for cell in column] for column in zip(*lines, strict=True)]
    room = max(console.width, NARROWEST_TEXT)
    widths = _narrowed([max(1, *map(cell_len, column)) for column in columns], numeric, room)
    numbers = ["", *map(str, range(1, len(lines)))]
    is_split = sum(widths) + GAP * (len(widths) - 1) > room
    room_left = room - len(numbers[-1]) - GAP if is_split else room
    widths = [min(width, room_left) for width in widths]
    console.width = room
    for place, block in enumerate(_blocks(widths, room_left)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        if is_split:
            table.add_column(justify="right", style="dim", width=len(numbers[-1]))
        for i in block:
            table.add_column(
                Text(columns[i][0]), justify="right" if numeric[i] else "left", width=widths[i], overflow="fold"
            )
        for row in range(1, len(lines)):
            table.add_row(*([numbers[row]] if is_split else []), *(Text(columns[i][row]) for i in block))
        if place:
            console.line()
        console.print(table, soft_wrap=False)
