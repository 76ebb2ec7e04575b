"""What could not be read from a file: recorded if there is a little, a reason to stop if there is a lot."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.store.schema import declare

REJECTED = declare(
    "raw.rejected",
    "One row per value or row of a source file that could not be read.",
    file_id=("integer", "The row of raw.source_file."),
    source_table=("text", "The table being loaded."),
    source_file=("text", "The file, relative to the project."),
    source_line=("count", "The line, counting from 1."),
    column_name=("text", "Our name for the column; null if the row as a whole could not be read."),
    value=("text", "The text as it stood in the file."),
    reason=("text", "Why it could not be read."),
    is_row_set_aside=("boolean", "True if the row was left out; false if it was loaded with this value null."),
)

FOOTER = re.compile(r"[\s\"]*[(\[]\s*(\d[\d,]*) rows?(?:\(s\))?(?: \w+)?\s*[)\]][\s\",;|]*", re.IGNORECASE)
FEW, SHARE, FOOTNOTES = 5, 0.05, 20


@dataclass(frozen=True)
class Reject:
    source_line: int
    value: str
    reason: str
    column_name: str | None = None
    is_row_set_aside: bool = True


@dataclass
class Rejects:
    """One file's tally, by the file's header; `None` stands for whole rows."""

    forgiven: set[str] = field(default_factory=set)  # headers that nobody asked for, which never stop a load
    found: dict[str | None, list[Reject]] = field(default_factory=dict)
    overflow: Counter[str | None] = field(default_factory=Counter)  # beyond the limit, so only counted
    values_seen: Counter[str] = field(default_factory=Counter)
    rows_loaded: int = 0
    rows_skipped: int = 0
    last_line_loaded: int = 0
    footer: tuple[int, int] | None = None  # its line and its count

    def add(self, header: str | None, reject: Reject) -> None:
        if reject.is_row_set_aside and (match := FOOTER.fullmatch(reject.value)):
            earlier = self.footer[1] if self.footer else 0  # extracts are sometimes joined end to end
            self.footer = reject.source_line, earlier + int(match[1].replace(",", ""))
        elif len(self.found.setdefault(header, [])) < limits.UNREADABLE:
            self.found[header].append(reject)
        else:
            self.overflow[header] += 1

    def room(self, header: str, positions: np.ndarray) -> np.ndarray:
        """As many of these as can still be recorded. The rest are counted."""
        space = limits.UNREADABLE - len(self.found.get(header, ()))
        self.overflow[header] += len(positions[space:])
        return positions[:space]

    @property
    def all(self) -> list[Reject]:
        return sorted((reject for found in self.found.values() for reject in found), key=lambda r: r.source_line)

    def check(self, cause: str = "") -> None:
        """Stop if so much is unreadable that the mapping or the layout must be wrong, or the file is cut short.

        `cause` is anything else that is known to be wrong with the file.
        """
        set_aside = {reject.source_line for reject in self.all if reject.is_row_set_aside}
        rows = self.rows_loaded + self.rows_skipped + len(set_aside) + self.overflow[None]
        for header, found in self.found.items():
            most = len(found) > rows / 2 or (header and len(found) > max(2, self.values_seen[header] / 2))
            is_below = self.rows_loaded and found[0].source_line > self.last_line_loaded
            notes_below = is_below and len(found) <= FOOTNOTES and not header
            if (most or self.overflow[header] or len(found) > max(FEW, SHARE * rows)) and not (
                notes_below or header in self.forgiven
            ):
                first, where = found[0], f"in column '{header}' " if header else ""
                raise SourceError(
                    f"{where}{len(found) + self.overflow[header]:,} of {rows:,} rows cannot be read. The first is "
                    f"line {first.source_line}, '{first.value[:80]}': {first.reason}. Check the columns, "
                    "format, decimal and date_format of its [[source]]. Declare a code that means not known in "
                    f"`missing`, and rows that are not data in `skip`. {cause}".rstrip()
                )
        if self.footer:
            line, stated = self.footer
            rows -= sum(aside > line for aside in set_aside)
            if stated != rows:
                cause = "It looks truncated" if rows < stated else "It has been altered"
                raise SourceError(
                    f"line {line} says {stated:,} rows, but the file has {rows:,}. {cause}: get it again."
                )
