"""Bytes into text: the one place in which an encoding is detected, for data files, R's strings and settings alike."""

import math

from charset_normalizer import CharsetMatch, from_bytes

# In order of preference. Text that is valid UTF-8 is hardly ever anything else, though the detector may rank it lower.
NARROW = ["utf_8", "utf_16", "cp1252"]
WIDE = ["utf_32", "utf_16", "utf_16_le", "utf_16_be", "utf_8"]  # for bytes with zeros among them


def _is_latin(text: str) -> bool:
    """Almost any bytes can be decoded as UTF-16, but a table is mostly digits, delimiters and Latin letters."""
    return "\0" not in text and 2 * len(text.encode("latin-1", "ignore")) >= len(text)


def detect_encoding(data: bytes) -> CharsetMatch | None:
    """The bytes read as Unicode or as Windows-1252, or None if they are neither.

    The match has an `encoding`, says in `bom` whether a byte-order mark named it, and gives its text to `str`.
    """
    encodings = WIDE if b"\0" in data else NARROW
    # No reading is dropped for being unlike prose, since a table always is.
    matches = from_bytes(data, cp_isolation=encodings, threshold=math.inf, preemptive_behaviour=False)
    fitting = (match for match in matches if match.bom or encodings is NARROW or _is_latin(str(match)))
    return min(fitting, key=lambda match: encodings.index(match.encoding), default=None)


def unicode_text(data: bytes) -> str:
    """The text of a file of settings or SQL, with no byte-order mark. Raises UnicodeError unless it is Unicode."""
    match = detect_encoding(data)
    if match is None or match.encoding == "cp1252":
        raise UnicodeError("not Unicode")
    return str(match)
