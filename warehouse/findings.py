"""What a check found, as data. Its sentences are written from it, for each audience.

A finding's text is a sequence of pieces. A plain string is the same for everyone. Years, columns, vessels, private
text and technical text are pieces of their own, so that the report can respell or withhold them without reading any
English.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from warehouse.column_words import named
from warehouse.console import printable, remark, warn
from warehouse.errors import listing

# serious: the index may mislead. caution: read it with care. note: for the record, and not a warning.
Severity = Literal["serious", "caution", "note"]
UNCLASSIFIED = "unclassified"  # the kind of a warning that was stored only as a sentence


@dataclass(frozen=True, kw_only=True)
class Audience:
    """Who a sentence is written for. The report has a subclass, which writes years in its own way."""

    is_public: bool = False  # may not be told of vessels, records or files
    is_plain: bool = False  # does not run cpue, so is told of no setting or table, and given no instruction
    column_words: Callable[[str], str] = str
    vessel_labels: Mapping[str, str] = field(default_factory=dict)  # what the public may call each vessel

    def year(self, year: int) -> str:
        return str(year)

    def column(self, name: str) -> str:
        return self.column_words(name)


ANALYST, PUBLIC = Audience(), Audience(is_public=True, is_plain=True, column_words=named)


@dataclass(frozen=True)
class Years:
    """Fishing years, each perhaps with a remark, as in "1991 (40%), 1992 (35%)"."""

    years: Sequence[int]
    remarks: Sequence[str] = ()
    most: int = 12  # any further years are only counted
    is_as_given: bool = False  # for years that need not be fishing years, such as a survey's, which are never respelt

    def written(self, audience: Audience) -> str:
        names = [(ANALYST if self.is_as_given else audience).year(int(year)) for year in self.years]
        if len(self.remarks):
            names = [f"{name} ({remark})" for name, remark in zip(names, self.remarks, strict=True)]
        return listing(names, self.most)


@dataclass(frozen=True)
class Columns:
    """Columns of the records, or terms of a model."""

    names: Sequence[str]

    def written(self, audience: Audience) -> str:
        return listing(map(audience.column, self.names))


def quoted(name: object) -> str:
    """An id in quotation marks, and on one line, whatever characters it holds."""
    return f"“{' '.join(printable(str(name)).split())}”"


@dataclass(frozen=True)
class Vessels:
    """Vessels, by id for the analyst and by label for the public."""

    ids: Sequence[str]
    most: int = 6
    is_quoted: bool = False  # whether the analyst sees each id in quotation marks

    def written(self, audience: Audience) -> str:
        labels = (audience.vessel_labels.get(vessel, "(no label)") for vessel in self.ids)
        ids = map(quoted, self.ids) if self.is_quoted else self.ids
        return listing(sorted(labels if audience.is_public else ids), self.most)


@dataclass(frozen=True)
class Private:
    """Text that may name a person, a file or a record, with what the public reads in its place."""

    text: str
    public: str = ""
    is_technical: bool = False  # as an error's words are. No report then gives it, even one that names vessels

    def written(self, audience: Audience) -> str:
        return self.public if audience.is_public or (self.is_technical and audience.is_plain) else self.text


@dataclass(frozen=True)
class Technical:
    """Text that names a setting or a table, or says what to do, with what a report gives in its place."""

    text: str
    plain: str = ""

    def written(self, audience: Audience) -> str:
        return self.plain if audience.is_plain else self.text


Piece = str | Years | Columns | Vessels | Private | Technical
Text = tuple[Piece, ...]
PIECES = {piece.__name__: piece for piece in (Years, Columns, Vessels, Private, Technical)}


def written(text: Iterable[Piece], audience: Audience = ANALYST) -> str:
    return "".join(piece if isinstance(piece, str) else piece.written(audience) for piece in text)


def listed(items: Sequence[Text], most: int = 12, separator: str = ", ") -> Text:
    """Several texts as one, cut short if there are many."""
    pieces = [piece for item in items[:most] for piece in (separator, *item)][1:]
    return (*pieces, f" and {len(items) - most} more") if len(items) > most else tuple(pieces)


def text_to_json(text: Iterable[Piece]) -> str:
    pieces = [piece if isinstance(piece, str) else [type(piece).__name__, vars(piece)] for piece in text]
    return json.dumps(pieces, default=lambda array: array.tolist())  # NumPy's and pandas' values


def text_from_json(stored: str) -> Text:
    return tuple(piece if isinstance(piece, str) else PIECES[piece[0]](**piece[1]) for piece in json.loads(stored))


@dataclass(frozen=True)
class Finding:
    """`text` says what was found, and gives no instruction. `remedy` tells the analyst what to try."""

    kind: str  # a stable code, such as thin_years
    severity: Severity
    text: Text
    remedy: str = ""
    fishery: str | None = None  # for a finding about a fishery's data, which goes with each of its models
    largest_change: float | None = None  # of the index in any year, as a share
    trend_change: float | None = None
    acknowledged: str | None = None  # the analyst's reason for accepting it, which makes it a note

    @property
    def is_warning(self) -> bool:
        return self.severity != "note"

    @property
    def years(self) -> list[int]:
        """Where it acts: the years that its text names."""
        return sorted({int(year) for piece in self.text if isinstance(piece, Years) for year in piece.years})

    @property
    def columns(self) -> list[str]:
        """Those that its text names."""
        return [name for piece in self.text if isinstance(piece, Columns) for name in piece.names]

    def message(self, audience: Audience = ANALYST) -> str:
        return written(self.text, audience)

    def sentence(self, audience: Audience = ANALYST) -> str:
        """The message, and then the remedy if the audience can act on it."""
        return f"{self.message(audience)} {'' if audience.is_plain else self.remedy}".rstrip()

    def announce(self, heading: str = "") -> None:
        """Print it as a warning, or hand it to the command's notes."""
        words = f"{self.message()} Acknowledged: {self.acknowledged}" if self.acknowledged else self.sentence()
        (warn if self.is_warning else remark)(heading + words)

    def prefixed(self, *text: Piece) -> "Finding":
        return replace(self, text=(*text, *self.text))

    def fixed_for(self, audience: Audience) -> "Finding":
        """With its vessels and private text fixed as that audience reads them. The rest can still be reworded."""
        pieces = (piece.written(audience) if isinstance(piece, Vessels | Private) else piece for piece in self.text)
        return replace(self, text=tuple(pieces))


def serious(kind: str, *text: Piece, **details: Any) -> Finding:
    """A finding that the index may mislead. `details` are the further fields of `Finding`."""
    return Finding(kind, "serious", text, **details)


def caution(kind: str, *text: Piece, **details: Any) -> Finding:
    """A finding that the result must be read with care. `details` are the further fields of `Finding`."""
    return Finding(kind, "caution", text, **details)


def note(kind: str, *text: Piece, **details: Any) -> Finding:
    """A finding for the record, which is not a warning. `details` are the further fields of `Finding`."""
    return Finding(kind, "note", text, **details)


def unclassified(sentence: str) -> Finding:
    """A warning that is only a sentence, as an earlier release stored it. It may name anyone, so is all private."""
    return caution(UNCLASSIFIED, Private(sentence, "A warning is withheld, since it may name a vessel."))
