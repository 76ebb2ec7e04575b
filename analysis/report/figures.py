"""Saving charts as PNG and SVG."""

import warnings
from pathlib import Path

from analysis.drawing import Chart, styled
from analysis.report.workers import Workers
from warehouse.console import tick


def _save(job: tuple[Path, Chart]) -> None:
    stem, chart = job
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = chart.figure()
        # Saving would lay the figure out by a trial drawing for each format. Once is enough.
        layout = figure.get_layout_engine()
        assert layout
        layout.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(f"{stem}.png", metadata={"Software": None})
        figure.savefig(f"{stem}.svg", metadata={"Date": None, "Creator": None})


def save_charts(jobs: list[tuple[Path, Chart]], workers: Workers) -> None:
    """Each job is a path without its ending, and the chart to save there."""
    largest_first = sorted(jobs, key=lambda job: -job[1].size[1])
    workers.share(_save, largest_first, lambda done: tick(f"{done} of {len(jobs)} figures", done / len(jobs)))
