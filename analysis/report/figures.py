"""Saving charts as PNG and SVG."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from analysis.drawing import Chart, styled
from analysis.report.workers import Workers
from warehouse.console import tick


def _save(job: tuple[Path, Chart]) -> None:
    stem, chart = job
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = chart.figure()
        # `savefig` would lay the figure out by a trial drawing for each format, and keep a channel for transparency.
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        figure.set_layout_engine(None)
        Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(f"{stem}.png", dpi=(figure.dpi,) * 2)
        figure.savefig(f"{stem}.svg", metadata={"Date": None, "Creator": None})


def save_charts(jobs: list[tuple[Path, Chart]], workers: Workers) -> None:
    """Each job is a path without its ending, and the chart to save there."""
    largest_first = sorted(jobs, key=lambda job: -job[1].size[1])
    workers.share(_save, largest_first, lambda done: tick(f"{done} of {len(jobs)} figures", done / len(jobs)))
