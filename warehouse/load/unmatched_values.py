"""Values of `keep`, `skip` and `missing` that a file does not hold. Another of its source's files may."""

from collections.abc import Iterator

import pyarrow as pa

from warehouse.load.formats.cells import as_text
from warehouse.load.values.missing import matches
from warehouse.store.schema import declare

UNMATCHED = declare(
    "raw.unmatched_value",
    "One row per file and value of `keep`, `skip` or `missing` that matches none of the file's cells.",
    file_id=("integer", "The row of raw.source_file."),
    setting=("text", "As in keep.Valid or missing.Depth. A list of codes for every column is just missing."),
    value=("text", "The value, as cpue.toml gives it."),
)


class UnmatchedValues:
    """The values of each setting that have not yet been seen in a file."""

    def __init__(self, by_setting: dict[str, list[str]]) -> None:
        self._unseen = {setting: list(dict.fromkeys(values)) for setting, values in by_setting.items()}

    def see(self, setting: str, cells: pa.Array, mark: str | None = None) -> None:
        """Strike off the setting's values that these cells hold. `mark` is their decimal mark, if that is known."""
        if values := self._unseen.get(setting):
            are_labels, texts = not setting.startswith("missing"), as_text(cells).unique()
            texts = texts.filter(matches(texts, values, are_labels, mark))
            self._unseen[setting] = [value for value in values if not matches(texts, [value], are_labels, mark).any()]

    def rows(self, file_id: int) -> Iterator[dict[str, object]]:
        """For raw.unmatched_value."""
        for setting, values in self._unseen.items():
            yield from ({"file_id": file_id, "setting": setting, "value": value} for value in values)
