"""Which files each source reads, with a fingerprint of each that says whether to load it again."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from warehouse.errors import SourceError
from warehouse.load.files import FoundFile, SourceFile, found_files, locate
from warehouse.load.formats.choosing import like_members, with_records
from warehouse.load.formats.databases.queries import asked_server, check_file, remembered_server, server_label
from warehouse.paths import ProjectPaths
from warehouse.settings.source import Join, Source
from warehouse.store.fingerprints import code_fingerprint, fingerprint


class _Chooser:
    """Narrows a pattern's files by their headers. Each choice is remembered, so that unchanged files stay shut."""

    def __init__(self, project: ProjectPaths, sources: list[Source], reader: str) -> None:
        self._project, self._reader = project, reader
        self._found = found_files(project, (pattern for source in sources for pattern in source.patterns))
        self._sheets: dict[str, set[str]] = {}  # by file, those that the settings name
        for layout in (layout for source in sources for layout in (source, *source.join)):
            for file in self._found.get(layout.path, ()):
                self._sheets.setdefault(file.label, set()).update(filter(None, [layout.sheet]))
        self._memory = project.scratch / "choices.json"
        self._made: dict[str, list[str]] = {}
        try:
            self._earlier = json.loads(self._memory.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            self._earlier = {}

    def _chosen(self, files: list[FoundFile], source: Source, layout: Source | Join, kind: str) -> list[FoundFile]:
        contents = [(file.label, file.sha256) for file in files]
        key = fingerprint(contents, source.model_dump(), layout.model_dump(), kind, self._reader)
        if key not in self._earlier:
            chosen = with_records(files, source, kind) if kind else like_members(files, source, layout)
            self._earlier[key] = [file.label for file in chosen]
        self._made[key] = self._earlier[key]
        return [file for file in files if file.label in self._made[key]]

    def matched(self, source: Source) -> tuple[FoundFile, ...]:
        return self._found[source.path]

    def with_hauls(self, source: Source) -> list[FoundFile]:
        return self._chosen(list(self._found[source.path]), source, source, "HH")

    def files(self, source: Source, layout: Source | Join) -> tuple[FoundFile, ...]:
        """Those of the source itself, or of one of its joins."""
        files = [replace(file, named_sheets=frozenset(self._sheets[file.label])) for file in self._found[layout.path]]
        if layout.format == "datras":
            kind = "HL" if source.table == "survey_catch" else "HH"
            # If none has the records, reading the first says so.
            return tuple(self._chosen(files, source, layout, kind) or files[:1])
        is_named = locate(self._project, layout.path)[1] is not None
        members = [] if is_named else [file for file in files if file.member is not None]
        if len(members) > 1:
            chosen = self._chosen(members, source, layout, "")
            files = [file for file in files if file.member is None or file in chosen]
        return tuple(files)

    def remember(self) -> None:
        if self._made:
            with suppress(OSError):  # a read-only project only loses the shortcut
                self._memory.write_text(json.dumps(self._made), encoding="utf-8")


def _queried(
    project: ProjectPaths, source: Source, chooser: _Chooser, names: Counter[str], ask_servers: bool
) -> Iterator[FoundFile]:
    """A query is named for its database and table: logs.sqlite#effort, and then logs.sqlite#effort-2."""

    def label(database: str) -> str:
        name = f"{database}#{source.table}"
        names[name] += 1
        return name if names[name] == 1 else f"{name}-{names[name]}"

    if source.url:
        name = label(server_label(source.url))
        yield asked_server(source, name) if ask_servers else remembered_server(project, name)
    else:
        for file in chooser.matched(source):
            yield replace(file, label=label(file.label))


def _check_queries(project: ProjectPaths, sources: list[Source], chooser: _Chooser) -> None:
    seen = set()
    for source in sources:
        for file in chooser.matched(source) if source.path else ():
            check_file(project, file, source)
        if source.query:
            for database in [source.url] if source.url else [file.label for file in chooser.matched(source)]:
                alike = fingerprint(database, source.model_dump(exclude={"path"}))
                if alike in seen:
                    raise SourceError(f"cpue.toml: two sources load one query into {source.table} alike. Remove one.")
                seen.add(alike)


def source_files(project: ProjectPaths, sources: list[Source], ask_servers: bool = False) -> list[SourceFile]:
    """Unless the servers are asked, their rows are taken to be those of the last refresh, and cannot be loaded."""
    reader = code_fingerprint("warehouse.load")
    chooser = _Chooser(project, sources, reader)
    _check_queries(project, sources, chooser)
    query_names: Counter[str] = Counter()
    datras_stations = [source for source in sources if (source.format, source.table) == ("datras", "survey_station")]
    has_catch_files = any(source.table == "catch" for source in sources)
    readings: Counter[tuple[str, str]] = Counter()
    files: dict[str, SourceFile] = {}
    for source in sources:
        joined = tuple(chooser.files(source, join) for join in source.join)
        has_every_catch = bool(source.wide_species) and not has_catch_files
        hauls_in: tuple[FoundFile, ...] = ()
        if (source.format, source.table) == ("datras", "survey_catch"):
            hauls_in = tuple(file for each in (source, *datras_stations) for file in chooser.with_hauls(each))
        queried = _queried(project, source, chooser, query_names, ask_servers)
        for file in queried if source.query else chooser.files(source, source):
            readings[source.table, file.label] += 1
            times = readings[source.table, file.label]
            prefix = f"{file.label}:" if times == 1 else f"{file.label}({times}):"
            contents = [(each.label, each.sha256) for group in ((file,), hauls_in, *joined) for each in group]
            settings = source.model_dump(exclude={"path"})
            alike = fingerprint(contents, settings)
            if alike in files:
                raise SourceError(
                    f"cpue.toml: two sources load {file.label} into {source.table} alike. Remove one of them."
                )
            # Whether a sheet that was found by its headers leaves others unread depends on the other sources.
            sheets = [] if source.sheet else sorted(file.named_sheets)
            files[alike] = SourceFile(
                **vars(replace(file, hauls_in=hauls_in)),
                source=source,
                fingerprint=fingerprint(alike, prefix, has_every_catch, sheets, reader),
                joined=joined,
                row_prefix=prefix,
                has_every_catch=has_every_catch,
            )
    chooser.remember()
    return list(files.values())
