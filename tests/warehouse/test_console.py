"""What the commands print on a terminal, and elsewhere."""

import io
import re
import sys

import pytest

from warehouse import console
from warehouse.console import aligned, say, show, show_table, step, tick, warn

AWKWARD = "[red]a[/b] :fish: {0} \x1b[2J"
SPELT = "[red]a[/b] :fish: {0} \\x1b[2J"


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True

    @property
    def sent(self):
        self.flush()
        return self.buffer.getvalue().decode(self.encoding)

    @property
    def lines(self):
        """What is left on the screen, given that the cursor only goes up a line or back to its start."""
        lines = [""]
        for piece in re.split(r"(\x1b\[[\d;?]*[A-Za-z]|\n|\r)", self.sent):
            if piece == "\n":
                lines.append("")
            elif piece == "\x1b[1A":
                lines.pop()
            elif piece == "\x1b[2K":
                lines[-1] = ""
            elif not piece.startswith(("\x1b", "\r")):
                lines[-1] += piece
        return [line.rstrip() for line in lines[:-1]]


@pytest.fixture
def terminal(monkeypatch):
    """Call it in the test, since pytest puts its own streams back after each fixture."""

    def attach(width=80, encoding="utf-8", streams=("stdout", "stderr")):
        screen = Terminal(io.BytesIO(), encoding, newline="\n")
        for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)
        for name in streams:
            monkeypatch.setattr(sys, name, screen)
        if len(streams) == 2:
            console.prepare_streams()
        return screen

    return attach


def test_pipes_get_plain_lines(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    with step("Loading", "fit 1 of 2", 0.5):
        tick("3 rows")
        warn(AWKWARD)
    show_table(["a", "b"], [("x", 1.5)])
    assert capsys.readouterr() == ("a    b\n-  ---\nx  1.5\n", f"Loading\nWarning: {SPELT}\n")


def test_a_step_shows_its_count_and_time_and_leaves_them(terminal):
    screen = terminal()
    with step(AWKWARD, "1 of 9 figures", 0.1):
        assert re.search(r"1 of 9 figures, \d+\.\d s", screen.sent)
        tick("9 of 9 figures", 1)
    (line,) = screen.lines
    assert re.fullmatch(re.escape(SPELT) + r"  9 of 9 figures, \d+\.\d s", line)


def test_warnings_and_results_stand_whole_above_the_progress(terminal):
    screen = terminal(width=40)
    with step("Fitting", "fit 1 of 2", 0):
        warn(AWKWARD * 3)
        show(AWKWARD)
    assert screen.lines[:-1] == ["Fitting", f"Warning: {SPELT * 3}", SPELT]
    assert screen.lines[-1].startswith("  Done: fit 1 of 2, ")


def test_piped_results_stay_out_of_the_terminal(terminal, capsys):
    screen = terminal(streams=["stderr"])
    with step("Fitting"):
        show_table(["a"], [("result",)])
    assert capsys.readouterr().out == "a\n------\nresult\n"
    assert "result" not in screen.sent


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError])
def test_a_step_that_is_stopped_leaves_its_title_and_the_cursor(terminal, error):
    screen = terminal()
    with pytest.raises(error), step("Fitting", "fit 1 of 2", 0):
        raise error
    say("Stopped")
    assert screen.lines == ["Fitting", "Stopped"]
    assert "\x1b[?25l" not in screen.sent
    assert sys.stdout is sys.stderr is screen


@pytest.mark.parametrize("width", [24, 41, 80, 400])
def test_a_table_keeps_every_value_at_any_width(terminal, width):
    screen = terminal(width)
    numbers = [[10**11 + 100 * row + column for column in range(9)] for row in range(12)]
    show_table(["name", *(f"n{i}" for i in range(9)), "note"], [["魚" * 30, *row, "x" * 99] for row in numbers])
    text = "\n".join(screen.lines)
    assert sorted(map(int, re.findall(r"\d{12}", text))) == sorted(number for row in numbers for number in row)
    assert (text.count("魚"), text.count("x")) == (12 * 30, 12 * 99)
    assert max(len(line) + line.count("魚") for line in screen.lines) <= width


def test_a_table_holds_text_as_text(terminal):
    screen = terminal()
    show_table([AWKWARD], [(AWKWARD,)])
    assert screen.lines == [SPELT, "─" * len(SPELT), SPELT]


def test_a_large_table_is_printed_plainly(terminal):
    screen, rows = terminal(), [(row, "a", 0.5) for row in range(1000)]
    show_table(["a", "b", "c"], rows)
    assert screen.sent == aligned(["a", "b", "c"], rows) + "\n"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_terminal_keeps_its_encoding(terminal, encoding):
    screen = terminal(encoding=encoding)
    with step("Māui", "1 of 2", 0.5):
        pass
    show_table(["name", "n"], [("Māui", 1), ("plain", 22)])
    assert screen.lines[0].startswith("M\\u0101ui  1 of 2")
    assert screen.lines[-2].startswith("M\\u0101ui")
    assert len(screen.lines[-2]) == len(screen.lines[-1])
    assert screen.sent.isascii()
