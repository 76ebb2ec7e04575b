"""What the methods of a `Project` return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

Rows = list[dict[str, Any]]
State = Literal["absent", "stale", "current"]


@dataclass(frozen=True)
class Draft:
    """A cpue.toml that `init` wrote."""

    path: Path
    text: str
    doubts: int  # the number of lines that are marked CHECK


@dataclass(frozen=True)
class Outcome:
    """What became of the analyses. One that fails does not stop the others, so look at `succeeded`."""

    succeeded: bool
    analyses: dict[str, str]  # each is fitted, current, failed or skipped
    headlines: dict[str, str] = field(default_factory=dict)  # the result of each that was fitted, in words
    unacknowledged: Rows = field(default_factory=list)  # the serious findings on which a strict run failed
    failed_only_on_findings: bool = False  # whether it would have succeeded without `strict`


@dataclass(frozen=True)
class Status:
    """What a warehouse holds, and whether it is current. Each table is a list of rows, as dicts."""

    marts: State
    has_servers: bool  # only a refresh can tell whether a server's rows have changed
    sources: Rows
    grooming: Rows = field(default_factory=list)
    fisheries: Rows = field(default_factory=list)
    surveys: Rows = field(default_factory=list)
    analyses: Rows = field(default_factory=list)
    report: State = "absent"
    exports: Rows = field(default_factory=list)
    analyses_behind: list[str] = field(default_factory=list)  # those that should be current, and are not
    accepted: Rows = field(default_factory=list)

    @property
    def is_current(self) -> bool:
        """Whether the marts, the analyses and the report are all current. Exports do not count."""
        return self.marts == self.report == "current" and not self.analyses_behind
