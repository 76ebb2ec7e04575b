"""The analyst's figures. Each is drawn only if neither the report nor the last page has the very same one."""

import hashlib
import pickle
import shutil
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.drawing import Chart
from analysis.report.figures import with_few_colours
from warehouse.store.fingerprints import code_fingerprint, fingerprint


class _ByValue(pickle.Pickler):
    """Pickles equal tables alike, however pandas holds them in memory. What it writes is only ever hashed."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, pd.DataFrame):
            with suppress(TypeError):  # a column of lists
                rows = pd.util.hash_pandas_object(obj).to_numpy().tobytes()
                return tuple, ([list(obj.columns), list(map(str, obj.dtypes)), rows],)
        return NotImplemented


def chart_digest(chart: Chart) -> str:
    """A hash of what a chart draws, and of all that it draws it from. Its name and caption are no part of the image."""
    pickled = BytesIO()
    pickler = _ByValue(pickled)
    pickler.fast = True  # or a value that is used twice would differ from two equal values
    pickler.dump((chart.draw, chart.size, chart.calendar))
    return hashlib.sha256(pickled.getvalue()).hexdigest()


class Images:
    """A folder of PNG files, each named for what it shows and for the code that drew it."""

    def __init__(self, folder: Path, charts: Mapping[str, Chart], of_report: Mapping[Path, Chart]) -> None:
        """`charts` are the page's, by their stems. `of_report` are the report's, by their PNG files."""
        self._folder, self._drafts = folder, folder / "drafts"
        code = code_fingerprint("analysis.report"), version("matplotlib")
        digests = {stem: chart_digest(chart) for stem, chart in charts.items()}
        in_report = {chart_digest(chart): path for path, chart in of_report.items()}
        self._shared = {stem: in_report[digest] for stem, digest in digests.items() if digest in in_report}
        self._own = {stem: f"{fingerprint(code, digests[stem])}.png" for stem in charts if stem not in self._shared}
        self._wanted = {name: charts[stem] for stem, name in self._own.items() if not (folder / name).is_file()}

    def jobs(self) -> list[tuple[Path, Chart]]:
        """What must be drawn. They are drafts until `keep`, so that half a file is never taken for a figure."""
        self._drafts.mkdir(parents=True, exist_ok=True)
        return [(self._drafts / name, chart) for name, chart in self._wanted.items()]

    def keep(self) -> None:
        """Keep what was drawn, and remove the figures that the page no longer has."""
        for name in self._wanted:
            (self._drafts / name).replace(self._folder / name)
        shutil.rmtree(self._drafts, ignore_errors=True)
        for path in set(self._folder.glob("*.png")) - {self._folder / name for name in self._own.values()}:
            with suppress(OSError):
                path.unlink()

    def read(self, stem: str) -> bytes:
        """A figure as the page holds it."""
        if stem in self._shared:
            return with_few_colours(self._shared[stem].read_bytes())
        return (self._folder / self._own[stem]).read_bytes()
