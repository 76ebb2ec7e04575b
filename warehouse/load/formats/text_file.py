"""Opening a text file, whatever its compression and encoding, once all of it is known to be readable."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pyarrow as pa

from warehouse.encoding import detect_encoding
from warehouse.errors import SourceError
from warehouse.findings import Finding, caution
from warehouse.load.formats import limits

CHUNK = 1 << 18
COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY"}  # Arrow itself goes only by a file's name
NOT_ASCII = bytes(range(128, 256))
# A letter with an accent, or the byte-order mark. Ä or Å before a closing quotation mark only looks like one.
UTF8_LETTER = re.compile(rb"(?![\xc4\xc5][\x92\x94])[\xc3-\xc5][\x80-\xbf]|^\xef\xbb\xbf")


def open_bytes(path: Path) -> pa.NativeFile:
    """The file's bytes, unpacked if it is compressed."""
    with path.open("rb") as file:
        start = file.read(10)
    compression = next((name for name, signature in COMPRESSIONS.items() if re.match(signature, start)), None)
    return pa.input_stream(str(path), compression=compression)


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    is_guess: bool = False

    def open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(open_bytes(self.path), "utf-8-sig" if self.encoding == "utf-8" else self.encoding)


def guessed_encoding(subject: str) -> Finding:
    """The finding that some text, named by `subject`, was taken to be Windows-1252."""
    return caution(
        "guessed_encoding",
        f"{subject} is not UTF-8, so was read as Windows-1252.",
        remedy="If names look wrong, set `encoding`.",
    )


def _chunks(path: Path) -> Iterator[bytes]:
    size, packed = 0, path.stat().st_size
    with open_bytes(path) as stream:
        while chunk := stream.read(CHUNK):
            limits.check_unpacked(size := size + len(chunk), packed)
            yield chunk


def _sample(path: Path) -> bytes:
    """All that bears on a file's encoding: its start, and each distinct run of bytes beyond ASCII, however far down."""
    chunks = _chunks(path)
    start = next(chunks, b"")
    if b"\0" in start and not start.startswith(codecs.BOM_UTF8):  # UTF-16, UTF-32, or not text
        return start
    runs, unfinished = set(), b""
    for chunk in chain([start], chunks, [b"\n"]):
        if unfinished or not chunk.isascii():
            *finished, unfinished = re.split(rb"[\0-\x7f]+", unfinished[-limits.LINE_CHARACTERS :] + chunk)
            runs.update(finished)
    return b"\n".join([start.rstrip(NOT_ASCII), *sorted(runs)])


def _first_undecodable_line(path: Path, encoding: str) -> int | None:
    """None if all of the file can be decoded. A line that passes the limit on length is an error."""
    line, unbroken = 1, 0
    try:
        for text in codecs.iterdecode(_chunks(path), encoding):
            breaks = text.count("\n") or text.count("\r")
            line, unbroken = line + breaks, 0 if breaks else unbroken + len(text)
            if unbroken > limits.LINE_CHARACTERS and path.suffix.lower() not in (".json", ".geojson"):
                raise SourceError(f"line {line} is longer than the limit of {limits.LINE_CHARACTERS:,} characters.")
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        return line + before.count(b"\n")
    return None


def text_file(path: Path, encoding: str | None) -> TextFile:
    """The file in the user's `encoding`, or else in the one detected. A byte-order mark outranks both."""
    sample = _sample(path)
    match = detect_encoding(sample)
    if match and (match.bom or not encoding):
        # Part of such a file is UTF-8, which Windows-1252 would garble. Its first line that is not is reported below.
        is_mixed = match.encoding == "cp1252" and UTF8_LETTER.search(sample)
        name = "utf-8" if is_mixed else match.encoding
    elif not encoding and b"\0" in sample:
        raise SourceError("this is not a text file. Save it as CSV, xlsx or Parquet.")
    else:
        name = encoding or "utf-8"
    name = codecs.lookup(name).name.removesuffix("-sig")
    if line := _first_undecodable_line(path, name):
        raise SourceError(f"line {line} is not {name} text. Set `encoding` in its [[source]], or save it as UTF-8.")
    return TextFile(path, name, is_guess=name == "cp1252" and not encoding)
