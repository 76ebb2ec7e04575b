"""Zip archives. A member's name is only ever matched and shown: it is never used as a path."""

import re
import shutil
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from warehouse.errors import SourceError
from warehouse.load.formats import limits

WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)|/$", re.IGNORECASE)
PAPERS = re.compile(
    r"(^|/)(read_?me[^/]*|(licen[cs]e|disclaimer)(\.txt)?)$|\.(pdf|docx?|rtf|html?|md|png|jpe?g|r)$", re.IGNORECASE
)
# Only its contents tell LICENSE-CC-BY.txt from licensed_fleet.txt.
PERHAPS_PAPERS = re.compile(r"(^|/)(licen[cs]e|disclaimer)[^/]*$", re.IGNORECASE)
IS_ENCRYPTED = 1  # among a member's flags


class ArchiveError(SourceError):
    """The archive is at fault, whatever its members hold."""


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeError, NotImplementedError) as error:
        raise ArchiveError(f"the zip archive is cut short or damaged ({error}). Get it again.") from None


def is_archive(path: Path) -> bool:
    """An xlsx or ods workbook is a zip file too, but is read as one table."""
    with path.open("rb") as file:
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return False
    try:
        with _opened(path) as archive:
            return WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except ArchiveError:
        return path.suffix.lower() == ".zip"


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/").removeprefix("./")


def member_names(path: Path) -> list[str]:
    """Its files, without those that operating systems leave behind."""
    with _opened(path) as archive:
        members = [member for member in archive.infolist() if not CLUTTER.search(_name(member))]
    if len(members) > limits.ARCHIVE_MEMBERS:
        raise ArchiveError(f"it holds {len(members):,} files, and the limit is {limits.ARCHIVE_MEMBERS:,}.")
    limits.check_unpacked(sum(member.file_size for member in members), path.stat().st_size)
    names = Counter(map(_name, members))
    if repeated := [name for name, times in names.items() if times > 1]:
        raise ArchiveError(f"it holds several files named '{repeated[0]}'. Unpack it, and keep the right one.")
    return sorted(names)


def named_members(names: list[str], pattern: str | None) -> list[str]:
    """Those that a glob matches, as if the archive were a folder; failing that, within any of its folders."""
    if pattern is None:
        return [name for name in names if not PAPERS.search(name)]
    if pattern in names:
        return [pattern]
    if "**/" in pattern:
        folder, _, rest = pattern.rpartition("**/")
        return [name for name in names if fnmatchcase(name, f"{folder}*") and PurePosixPath(name).match(rest or "*")]
    anywhere = [name for name in names if PurePosixPath(name).match(pattern)]
    return [name for name in anywhere if name.count("/") == pattern.count("/")] or anywhere


def unpack(path: Path, name: str, folder: Path) -> Path:
    """A copy of one member in `folder`. It is cut off at its stated size, which `member_names` held to the limits."""
    suffix = PurePosixPath(name).suffix
    copy = folder / f"member{suffix if re.fullmatch(r'[.][A-Za-z]{1,8}', suffix) else ''}"
    with _opened(path) as archive:
        member = next((member for member in archive.infolist() if _name(member) == name), None)
        if member is None:
            raise ArchiveError("the zip archive changed while it was being read. Run again.")
        if member.flag_bits & IS_ENCRYPTED:
            raise ArchiveError("the zip archive is encrypted. Unpack it with its password, and load the files.")
        # Python unpacks the other methods without a limit on memory, or not at all.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ArchiveError("the zip archive is not packed by the usual method, Deflate. Unpack it first.")
        with archive.open(member) as packed, copy.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
    return copy
