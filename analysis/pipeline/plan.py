"""A project's checked settings, and the order in which its analyses can run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from hashlib import sha256
from pkgutil import resolve_name

from duckdb import DuckDBPyConnection

from analysis.pipeline.kinds import KINDS
from analysis.series_names import model_of
from warehouse.checks.members import empty_members
from warehouse.errors import CpueError, SettingsError, listing, suggestion
from warehouse.paths import ProjectPaths
from warehouse.settings import Analysis, Settings, read_settings
from warehouse.staleness import run_fingerprint
from warehouse.store.fingerprints import code_fingerprint
from warehouse.store.results import Standing

EMPTY_FISHERY = "Its fishery can give no index: "  # how the status of a model of an empty member starts


@contextmanager
def _naming(analysis: Analysis) -> Iterator[None]:
    try:
        yield
    except CpueError as error:
        raise SettingsError(f"cpue.toml: {analysis.heading}: {error}") from None


def _digest(project: ProjectPaths, file: str) -> str:
    try:
        return sha256((project.root / file).read_bytes()).hexdigest()
    except OSError as error:
        raise SettingsError(f"{file} cannot be read: {error.strerror}.") from None


@dataclass(frozen=True)
class Plan:
    """A project's checked settings. The analyses are in an order in which they can run."""

    project: ProjectPaths
    settings: Settings
    analyses: dict[str, Analysis]
    digest: str  # of cpue.toml, as it was just before it was read

    @classmethod
    def read(cls, project: ProjectPaths, needs_files: bool = True) -> "Plan":
        """Unless `needs_files`, a file that an analysis reads may have gone, which makes that analysis stale."""
        digest = _digest(project, project.settings_file.name) if project.settings_file.is_file() else ""
        settings, analyses = read_settings(project, {name: kind.settings for name, kind in KINDS.items()})
        for name, analysis in analyses.items():
            with _naming(analysis):
                KINDS[analysis.kind].check(analysis.options, settings, analyses)
                files = KINDS[analysis.kind].files(analysis.options)
                files = [file for file in files if needs_files or (project.root / file).is_file()]
                analyses[name] = replace(analysis, file_digests=tuple(_digest(project, file) for file in files))
        plan = cls(project, settings, analyses, digest)
        for analysis in analyses.values():
            with _naming(analysis):
                plan._check_reads_no_block(analysis.name)
        order = TopologicalSorter({name: plan.needs(name) for name in analyses}).static_order()
        try:
            return replace(plan, analyses={name: analyses[name] for name in order})
        except CycleError as error:
            raise SettingsError(f"cpue.toml: these analyses each need the next: {listing(error.args[1])}.") from None

    @property
    def has_servers(self) -> bool:
        """Whether any source is a server, of whose changes only a refresh can learn."""
        return any(source.url for source in self.settings.source)

    def members(self, block: str) -> list[str]:
        """The models that a fishery's `each` made from one section. There are none for any other name."""
        return [name for name, analysis in self.analyses.items() if analysis.block == block]

    def _check_reads_no_block(self, name: str) -> None:
        for other in self.reads(name):
            if members := self.members(other):
                raise SettingsError(
                    f"{other} stands for several models. Name those that are meant: {listing(members)}."
                )

    def named(self, names: Sequence[str]) -> list[str]:
        """The analyses that these names stand for. That of a section with members stands for them all."""
        found = [member for name in names for member in self.members(name) or [name]]
        for name in found:
            if name not in self.analyses:
                known = [*self.analyses, *(own.block for own in self.analyses.values() if own.block)]
                raise SettingsError(f"cpue.toml has no analysis '{name}'. {suggestion(name, known)}")
        return found

    def empty_models(self, con: DuckDBPyConnection) -> dict[str, str]:
        """The models of the members of `each` that the last refresh found empty, each with why it is skipped."""
        causes = empty_members(con)
        fisheries = {name: own.options.fishery for name, own in self.analyses.items() if own.kind == "model"}
        return {name: f"{EMPTY_FISHERY}{causes[fishery]}" for name, fishery in fisheries.items() if fishery in causes}

    def run_fingerprint(self) -> str:
        """A fingerprint of all that the fits and the report rest on, once the marts are refreshed."""
        files = [analysis.file_digests for analysis in self.analyses.values()]
        return run_fingerprint(self.project, self.digest, files, code_fingerprint("analysis"))

    def reads(self, name: str, stored: Mapping[str, Standing] | None = None) -> list[str]:
        """The names that an analysis reads, whether they are series or other analyses.

        To read a level is to read its model, which may be among the `stored` analyses and not in cpue.toml.
        """
        analysis = self.analyses[name]
        every: dict[str, Standing | Analysis] = {**(stored or {}), **self.analyses}
        models = [other for other, each in every.items() if each.kind == "model"]
        names = KINDS[analysis.kind].needs(analysis.options)
        return [*names, *filter(None, (model_of(series, models) for series in names))]

    def needs(self, name: str) -> list[str]:
        """The analyses that must be fitted before this one."""
        return [other for other in self.reads(name) if other in self.analyses and other != name]

    def with_needs(self, names: Sequence[str]) -> list[str]:
        """These analyses and all that they rest on, in order; every analysis if none is named."""
        wanted = set(self.named(names) or self.analyses)
        for name in reversed(self.analyses):
            if name in wanted:
                wanted.update(self.needs(name))
        return [name for name in self.analyses if name in wanted]

    def modelled(self) -> dict[str, set[str]]:
        """For each fishery that has models, the columns on which their indices depend."""
        columns: dict[str, set[str]] = {}
        for analysis in self.analyses.values():
            if analysis.kind == "model" and analysis.options.fishery:
                columns.setdefault(analysis.options.fishery, set()).update(analysis.options.depends_on)
        return columns

    def check_marts(self, con: DuckDBPyConnection, names: Sequence[str] = ()) -> None:
        reader = resolve_name("analysis.stored:Reader")(con)  # Ibis is slow to load, and `status` does without it
        empty = self.empty_models(con)
        for analysis in (self.analyses[name] for name in self.with_needs(names) if name not in empty):
            with _naming(analysis):
                KINDS[analysis.kind].check_marts(analysis.options, reader)
