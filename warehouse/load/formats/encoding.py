"""Finding a text file's compression and encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pyarrow as pa

from warehouse.errors import SourceError
from warehouse.load.formats import limits

CHUNK = 1 << 18
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def open_bytes(path: Path) -> pa.NativeFile:
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
    return pa.input_stream(str(path), compression="gzip" if zipped else None)


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    is_guess: bool = False

    def open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(open_bytes(self.path), "utf-8-sig" if self.encoding == "utf-8" else self.encoding)


def _decoded(path: Path, encoding: str) -> Iterator[str]:
    decoder, size = codecs.getincrementaldecoder(encoding)(), 0
    with open_bytes(path) as stream:
        while chunk := stream.read(CHUNK):
            limits.check_unpacked(size := size + len(chunk), path.stat().st_size)
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)


def _line_after(path: Path, encoding: str, chunks: int) -> int:
    """Counting lines is slower than decoding them, so it waits until there is a fault to place."""
    return 1 + sum(text.count("\n") or text.count("\r") for text in islice(_decoded(path, encoding), chunks))


def _first_undecodable_line(path: Path, encoding: str) -> int | None:
    """This pass over the whole file also holds it to the limits on size."""
    chunks, unbroken = 0, 0
    try:
        for text in _decoded(path, encoding):
            chunks, unbroken = chunks + 1, 0 if "\n" in text or "\r" in text else unbroken + len(text)
            if unbroken > limits.LINE_CHARACTERS and path.suffix.lower() not in (".json", ".geojson"):
                line = _line_after(path, encoding, chunks)
                raise SourceError(f"line {line} is longer than the limit of {limits.LINE_CHARACTERS:,} characters.")
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        return _line_after(path, encoding, chunks) + before.count(b"\n")
    return None


def text_file(path: Path, encoding: str | None) -> TextFile:
    """Use the encoding that the file marks or the user gives; else UTF-8 if it fits; else Windows-1252."""
    with open_bytes(path) as stream:
        start = stream.read(CHUNK)
    known = next((name for mark, name in MARKS if start.startswith(mark)), encoding)
    if known is None and b"\0" in start:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 20:
            raise SourceError("this is not a text file. Save it as CSV, xlsx or Parquet.")
        known = "utf-16-le" if odd > even else "utf-16-be"
    name = codecs.lookup(known or "utf-8").name.removesuffix("-sig")
    line = _first_undecodable_line(path, name)
    if line is None:
        return TextFile(path, name)
    partly_utf8 = re.search(rb"[\xc3-\xc5][\x80-\xbf]", start)
    if known is None and not partly_utf8 and _first_undecodable_line(path, "cp1252") is None:
        return TextFile(path, "cp1252", is_guess=True)
    raise SourceError(f"line {line} is not {name} text. Set `encoding` in its [[source]], or save it as UTF-8.")
