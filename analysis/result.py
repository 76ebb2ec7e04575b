"""What every analysis returns to Python: tables, findings and figures, and a form that the warehouse can store."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from analysis.acknowledging import CHECKS_ON_AN_INDEX, NOT_DRAWN, acknowledged, not_drawn
from analysis.finding_table import finding_table
from analysis.kind import Kind
from warehouse import display
from warehouse.console import aligned
from warehouse.errors import CpueError, suggestion
from warehouse.findings import ANALYST, Finding
from warehouse.settings.section import Section
from warehouse.store.findings import finding_rows
from warehouse.store.results import Results
from warehouse.store.schema import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _as_declared(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """With the table's columns in order, so that a fit looks the same in Python as it does once stored."""
    assert set(frame) <= set(table.names), table.name
    columns = {
        c.name: frame[c.name].array if c.name in frame else float("nan") if c.type == "number" else None
        for c in table.columns[1:]
    }
    return pd.DataFrame(columns, pd.RangeIndex(len(frame)), copy=False)


class Result:
    """A fitted analysis. `warnings` lists the sentences of its serious findings and its cautions."""

    _kind: ClassVar[Kind[Any]]
    _with_history: ClassVar[tuple[Table, ...]] = ()
    _name: str | None = None  # under which it is stored, if it was read from a warehouse
    _vessel_labels: Mapping[str, str] = MappingProxyType({})  # and that warehouse's

    def __init__(
        self, options: Section, frames: Mapping[Table, pd.DataFrame], findings: Iterable[Finding] = ()
    ) -> None:
        self._options = options
        self._frames = {table: _as_declared(table, frames.get(table, pd.DataFrame())) for table in self._kind.tables}
        self._findings: list[Finding] = []
        self.warnings: list[str] = []
        self.add_findings(findings)

    def add_findings(self, findings: Iterable[Finding]) -> None:
        """Attach further findings to the fit, such as those about the survey that it rests on."""
        reasons: Mapping[str, str] = getattr(self._options, "acknowledge", None) or {}
        added = [acknowledged(finding, reasons) for finding in findings]
        self.warnings += [finding.sentence() for finding in added if finding.is_warning]
        drawn = [finding for finding in (*self._findings, *added) if finding.kind != NOT_DRAWN]
        self._findings = [*drawn, *not_drawn(reasons, {finding.kind for finding in drawn} | CHECKS_ON_AN_INDEX)]

    @property
    def findings(self) -> pd.DataFrame:
        """One row for each finding, notes included, with its `kind`, `severity`, `message` and `remedy`."""
        rows = finding_rows(self._findings, dict(self._vessel_labels), self._kind.column_words)
        return finding_table(row | {"analysis": self._name} for row in rows)

    @property
    def kind(self) -> str:
        """Its section of cpue.toml."""
        return self._kind.name

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the fit, by its name in the `results` schema."""
        return {table.name: frame for table, frame in self._frames.items()}

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return [chart.name for chart in self._kind.charts(self._frames.__getitem__)]

    def plot(self, name: str | None = None) -> "Figure":
        """One figure, by default the main one."""
        charts = {chart.name: chart for chart in self._kind.charts(self._frames.__getitem__)}
        name = name or next(iter(charts), "")
        if name not in charts:
            raise CpueError(f"This fit has no figure '{name}'. {suggestion(name, charts)}")
        return charts[name].figure()

    def to_results(self) -> Results:
        """The form that `Warehouse.write_results` stores."""
        settings = self._options.model_dump(mode="json")
        return Results(
            self.kind,
            settings,
            dict(self._frames),
            self.warnings,
            settings.get("seed"),
            self._kind.inputs(self._options),
            self._with_history,
            self._findings,
            self._kind.column_words,
        )

    def _display(self) -> list[pd.DataFrame]:
        shown = [self._frames[table].drop(columns=list(hidden)) for table, (_, hidden) in self._kind.shown.items()]
        # Random terms can make an r² negative, and it is then no share of anything.
        shown = [own.assign(r2_pct=own.r2_pct.mask(own.r2_pct < 0)) if "r2_pct" in own else own for own in shown]
        frames = [frame.dropna(axis="columns", how="all") for frame in shown]
        return [frame for frame in frames if len(frame)]

    def __repr__(self) -> str:
        tables = [
            aligned(
                list(frame.columns), frame.astype(object).where(frame.notna(), None).head(60).itertuples(index=False)
            )
            + (f"\n... and {len(frame) - 60:,} more rows" if len(frame) > 60 else "")
            for frame in self._display()
        ]
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n\n".join([self._kind.headline(self._frames.__getitem__, ANALYST), *tables, *warnings])

    def _repr_html_(self) -> str:
        lines = [self._kind.headline(self._frames.__getitem__, ANALYST), *(f"Warning: {own}" for own in self.warnings)]
        tables = [f.to_html(index=False, na_rep="", float_format="{:.5g}".format, max_rows=60) for f in self._display()]
        return display.output(*map(display.paragraph, lines), *tables)
