"""`keep` and `skip`: the rows that a source asks to leave out, and the record of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from warehouse.load.formats.cells import Batch, Cells
from warehouse.load.mapping import named_position
from warehouse.load.values.missing import matches
from warehouse.settings.source import Source
from warehouse.store.schema import declare

SKIPPED = declare(
    "raw.skipped",
    "One row per row of a source file that `keep` or `skip` left out, or that held no value.",
    file_id=("integer", "The row of raw.source_file."),
    source_table=("text", "The table being loaded."),
    source_file=("text", "The file, relative to the project."),
    source_line=("count", "The line, counting from 1."),
    reason=("text", "The setting that left it out, as in keep.Valid, or the value that it lacks."),
)


@dataclass(frozen=True)
class Condition:
    setting: str  # keep or skip
    header: str
    position: int
    values: list[str]

    @property
    def name(self) -> str:
        return f"{self.setting}.{self.header}"

    def leaves_out(self, batch: Batch) -> np.ndarray:
        found = matches(batch.columns[self.position], self.values, has_wild_cards=True)
        return found if self.setting == "skip" else ~found


def conditions(source: Source, cells: Cells) -> Iterator[Condition]:
    for setting, by_header in (("keep", source.keep), ("skip", source.skip)):
        for header, values in by_header.items():
            yield Condition(setting, header, named_position(cells, header, setting), values)
