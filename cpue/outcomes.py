"""What the methods of a `Project` return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from warehouse import display
from warehouse.errors import listing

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

    def _repr_html_(self) -> str:
        analyses = [
            {"analysis": name, "outcome": state, "result": self.headlines.get(name)}
            for name, state in self.analyses.items()
        ]
        if self.succeeded:
            verdict = "It succeeded."
        elif self.failed_only_on_findings:
            verdict = "It did not succeed, only because there are serious findings that are not acknowledged."
        else:
            verdict = "It did not succeed. The project's status says why any analysis failed or was skipped."
        return display.output(
            display.paragraph(verdict),
            display.table("Analyses", analyses),
            display.table("Serious findings that are not acknowledged", self.unacknowledged),
        )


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

    def _in_words(self) -> str:
        if self.marts == "absent":
            return "There is no warehouse yet. Run the project to build it."
        if self.marts == "stale":
            return "The marts are stale: sources or settings have changed. Run the project to bring it up to date."
        sentences = [
            "The marts hold the server's rows as of the last refresh." if self.has_servers else "The marts are current."
        ]
        if self.analyses_behind:
            sentences.append(f"These analyses are not current: {listing(self.analyses_behind)}.")
        return " ".join([*sentences, f"The report is {self.report}."])

    def _repr_html_(self) -> str:
        exports = [{name: row.get(name) for name in ("export", "state", "edited", "why")} for row in self.exports]
        return display.output(
            display.paragraph(self._in_words()),
            display.table("Sources", self.sources),
            display.table("Grooming", self.grooming),
            display.table("Fisheries", self.fisheries),
            display.table("Surveys", self.surveys),
            display.table("Analyses", self.analyses),
            display.table("Accepted indices", self.accepted),
            display.table("Exports", exports),
        )
