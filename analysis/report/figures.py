"""Saving charts as PNG and SVG."""

import os
import warnings
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from analysis.drawing import Chart, styled
from analysis.report.parallel import do_jobs
from warehouse.console import tick

FIGURES_PER_PROCESS = 8  # fewer are not worth the start of another Python
MOST_PROCESSES = 6


def _save(job: tuple[Path, Chart]) -> None:
    stem, chart = job
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = chart.figure()
        # `savefig` would lay the figure out by a trial drawing for each format, and keep a channel for transparency.
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        figure.set_layout_engine(None)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        if stem.suffix == ".png":
            image.quantize(256, Image.Quantize.FASTOCTREE).save(stem)
            return
        image.save(f"{stem}.png", dpi=(figure.dpi,) * 2)
        figure.savefig(f"{stem}.svg", metadata={"Date": None, "Creator": None})


def with_few_colours(png: bytes) -> bytes:
    """The same picture in 256 colours, at a third of the size, so that a page of figures can be sent by email."""
    smaller = BytesIO()
    Image.open(BytesIO(png)).quantize(256, Image.Quantize.FASTOCTREE).save(smaller, "PNG")
    return smaller.getvalue()


def save_charts(jobs: list[tuple[Path, Chart]], in_parallel: bool) -> None:
    """Save each chart as PNG and SVG. A job is a path without its ending, and the chart to save there.

    A path that does end in .png gets that file alone, in few colours.
    """
    processes = min(len(jobs) // FIGURES_PER_PROCESS, os.cpu_count() or 1, MOST_PROCESSES) if in_parallel else 0
    largest_first = sorted(jobs, key=lambda job: -job[1].size[1])
    do_jobs(_save, largest_first, processes, lambda done: tick(f"{done} of {len(jobs)} figures", done / len(jobs)))
