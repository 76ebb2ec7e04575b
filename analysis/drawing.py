"""One style for every figure: colour-blind safe, and with users' text drawn as it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe & Ito's palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY = "#666666"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, "#000000")

STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS * 3, linestyle=[s for s in ("-", "--", ":") for _ in COLOURS]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.markersize": 4,
    "savefig.dpi": 130,
    "svg.hashsalt": "cpue",
    "text.parse_math": False,  # so that a name such as $a_b$ stays text
}


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is wanted."""

    name: str
    caption: str
    draw: Callable[[Figure], None]
    size: tuple[float, float] = (7.5, 4.0)

    def figure(self) -> Figure:
        with styled():
            figure = Figure(figsize=self.size)
            self.draw(figure)
        return figure


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(STYLE):  # type: ignore[arg-type]
        yield


def year_axis(axes: Axes, label: str = "Fishing year") -> None:
    axes.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set_xlabel(label)
