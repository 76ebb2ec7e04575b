"""Saving charts as PNG and SVG, on several cores, and only where they have changed."""

import multiprocessing
import os
import signal
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from analysis.drawing import Chart, styled
from warehouse.console import tick

CHARTS_A_WORKER = 10  # fewer are not worth the start of another Python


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


def _end_with_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports Ctrl-C

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def save_charts(jobs: list[tuple[Path, Chart]]) -> None:
    """Each job is a path without its ending, and the chart to save there."""
    workers = min(os.cpu_count() or 1, len(jobs) // CHARTS_A_WORKER, 6)
    if workers < 2:
        for number, job in enumerate(jobs, 1):
            tick(f"{number} of {len(jobs)} figures", number / len(jobs))
            _save(job)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _end_with_parent)
    try:
        for number, _ in enumerate(pool.map(_save, jobs), 1):
            tick(f"{number} of {len(jobs)} figures", number / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
