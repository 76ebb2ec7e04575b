"""A project from Python, with a method for each command.

Each method imports what it needs when it is called, so that a query does not wait for the fitters to load.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import duckdb

from cpue.outcomes import Draft, Outcome, Status
from cpue.stages import Stages
from warehouse import display
from warehouse.console import say, step, taking_notes
from warehouse.errors import CpueError, WarehouseError
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect
from warehouse.store.waiting import waiting_up_to

if TYPE_CHECKING:
    import pandas as pd

    from analysis.bridge.accepting import Accepted
    from analysis.bridge.result import Bridge
    from analysis.pipeline.plan import Plan
    from analysis.result import Result
    from warehouse.drafting.answers import Question
    from warehouse.store.connection import Warehouse

DATABASE_FAILURES = (
    duckdb.IOException,
    duckdb.OutOfMemoryException,
    duckdb.TransactionException,
    duckdb.FatalException,
)


def _listed(values: Any) -> list[Any]:
    """One value may stand for a list of one, as in cpue.toml."""
    return [values] if isinstance(values, str | int | Path) else list(values)


class Project:
    """A folder with a cpue.toml. Progress and warnings go to standard error, and mistakes raise `CpueError`."""

    def __init__(self, folder: str | Path = ".") -> None:
        self._paths = ProjectPaths.at(folder)
        self._stages = Stages(self._paths)

    def __repr__(self) -> str:
        return f"Project({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        status = display.or_why_not(lambda: self.status()._repr_html_())
        return display.output(display.paragraph(f"The project in {self.folder}"), status)

    @property
    def folder(self) -> Path:
        return self._paths.root

    def init(
        self,
        files: str | Path | Sequence[str | Path] = (),
        *,
        catch: str | Sequence[str] = (),
        catch_unit: str | None = None,
        effort: str | None = None,
        species: str | None = None,
    ) -> Draft:
        """Write a cpue.toml: drafted from these files, or else a short one to edit. It never replaces one.

        The options are those of `cpue init`. What they leave open is guessed.
        """
        from warehouse.drafting.answers import CATCH_UNITS, Answers
        from warehouse.settings.starter import STARTER, require_no_settings, write_settings

        require_no_settings(self._paths)
        if catch_unit not in (None, *CATCH_UNITS):
            raise CpueError(f"A catch's unit is one of {', '.join(CATCH_UNITS)}, not {catch_unit!r}.")
        text = STARTER
        if names := [str(file) for file in _listed(files)]:
            from warehouse.drafting.document import as_toml
            from warehouse.drafting.draft import draft_settings

            with self._errors_in_words():
                blocks = draft_settings(
                    self._paths, names, Answers(_listed(catch), catch_unit, effort, species, self._ask)
                )
            text = as_toml(blocks)
        elif catch or catch_unit or effort or species:
            raise CpueError("The catch, effort and species are those of some files. Name the files with --from.")
        write_settings(self._paths, text)
        return Draft(self._paths.settings_file, text, text.count("CHECK:"))

    def demo(self) -> Outcome:
        """Simulate a fishery in the folder, and run everything on it."""
        from warehouse.simulation.demo import write_demo

        with step(f"Simulating a hake-like fishery in {self.folder}"):
            write_demo(self._paths)
        return self.run()

    def refresh(self, full: bool = False, *, notes: bool = False) -> bool:
        """Load changed sources, then build and test the marts. Returns whether anything had changed.

        `full` builds every dbt model, and not only those that follow a change. `notes` prints the notes too.
        """
        from analysis.pipeline.staleness import update_statuses

        with self._changing(), taking_notes(notes):
            plan, has_changed = self._stages.refresh(for_fitting=False, in_full=full)
            if not has_changed:
                say("Sources, grooming, fisheries and surveys have not changed: dbt was not started.")
                self._stages.recall_notes(notes, [None])
            update_statuses(plan)
        return has_changed

    def fit(self, names: str | Sequence[str] = (), *, notes: bool = False) -> Outcome:
        """Fit the analyses named, after any that they need. With no names, fit all that are not current.

        `notes` prints their notes too.
        """
        from warehouse.checks.stored import weigh_again

        plan = self._plan()
        with self._changing(), taking_notes(notes):
            self._require_refreshed(plan)
            weigh_again(self._paths.database, plan.modelled())
            return self._stages.fit(plan, _listed(names), notes)

    def report(self, format: Literal["html", "docx"] = "html") -> Path:
        """Write the report from what the warehouse holds, and return its path. `docx` writes the HTML file too.

        It warns of whatever is out of date, and marks it in the report.
        """
        from analysis.pipeline.plan import Plan
        from analysis.pipeline.staleness import announce_lag, note_report

        if format not in ("html", "docx"):
            raise CpueError(f"A report's format is 'html' or 'docx', not {format!r}.")
        with self._errors_in_words():
            connect(self._paths.database).close()
        with self._changing():
            plan = Plan.read(self._paths, needs_files=False) if self._paths.settings_file.exists() else None
            lag = announce_lag(plan) if plan else None
            outputs = self._stages.report(plan, format, lag)
            if plan and lag:
                note_report(plan, lag, outputs)
        return self._paths.output / f"report.{format}"

    def run(
        self, *, notes: bool = False, wait: float = 0, strict: bool = False, allow: str | Sequence[str] = ()
    ) -> Outcome:
        """Refresh, fit and report, skipping whatever is current. The report is `output/report.html`.

        `notes` prints the notes too. `wait` is how many seconds in all to wait for other programs. With `strict`,
        the run has not succeeded if a serious finding is neither acknowledged nor named in `allow`.
        """
        from analysis.pipeline.strict import unacknowledged

        if allow and not strict:
            raise CpueError("--allow names the findings that --strict lets pass. Give --strict too.")
        with waiting_up_to(wait), self._changing():
            with taking_notes(notes):
                plan, has_changed = self._stages.refresh(for_fitting=True)
                outcome = self._stages.fit_and_report(plan, has_changed, notes)
            if strict and (found := unacknowledged(plan, _listed(allow))):
                return replace(
                    outcome, succeeded=False, unacknowledged=found, failed_only_on_findings=outcome.succeeded
                )
        return outcome

    def status(self) -> Status:
        """Each source file, what the marts hold, and whether they, the analyses, the report and exports are current."""
        from cpue.status import project_status

        with self._errors_in_words():
            return project_status(self._plan())

    def accept(self, names: str | Sequence[str], label: str, *, replace: bool = False) -> "Accepted":
        """Keep these models' indices under a label, with the records and settings that led to them.

        What a label already holds of a model is overwritten only with `replace`.
        """
        from analysis.bridge.accepting import accept

        plan = self._plan()
        with self._changing():
            self._require_refreshed(plan)
            return accept(plan, _listed(names), str(label), replace)

    def bridge(self, name: str, label: str | None = None) -> "Bridge":
        """The change in a model's index since it was accepted under a label, or else last, split into its causes."""
        if members := self._plan().members(name):
            raise CpueError(f"{name} stands for several models. Name one of them: {', '.join(members)}.")
        return self._bridges(name, label)[0]

    def query(self, sql: str) -> "pd.DataFrame":
        """The rows of one read-only query, or of a saved one given by name."""
        from warehouse.store.query import query_result

        with self._errors_in_words(), query_result(self._paths, sql) as result:
            return result.df()

    def queries(self) -> dict[str, str]:
        """The saved queries' names, with what each answers."""
        from warehouse.store.query import described_queries

        return described_queries(self._paths)

    def export(
        self,
        names: str | Sequence[str],
        format: str,
        *,
        process_error: float = 0,
        advised_cv: bool = False,
        vessel_cv: bool = False,
        species: str | None = None,
        age: int | None = None,
        years: Sequence[int] | None = None,
        exclude_years: int | Sequence[int] = (),
        stock: str | None = None,
        fleet: int = 1,
        month: float | None = None,
        allow_stale: bool = False,
        level: str | int | Sequence[str | int] | None = None,
        scale: Literal["geometric", "mean", "rate"] | None = None,
        yearly: bool = False,
        accepted: str | None = None,
    ) -> dict[Path, str]:
        """Write indices as a stock assessment's input, in `output/exports`. Returns each file with its text.

        The options are those of `cpue export`.
        """
        from analysis.export.series import Export
        from analysis.export.writing import export

        if years is not None and len(years) != 2:
            raise CpueError(f"Give years as [first, last], not {years}.")
        asked = Export(
            names=_listed(names),
            format=format,
            process_error=process_error,
            advised_cv=advised_cv,
            vessel_cv=vessel_cv,
            species=species,
            age=age,
            years=years,
            exclude_years=_listed(exclude_years),
            stock=stock,
            fleet=fleet,
            month=month,
            allow_stale=allow_stale,
            levels=[] if level is None else [str(each) for each in _listed(level)],
            scale=scale,
            yearly=yearly,
            accepted=None if accepted is None else str(accepted),
        )
        with self._errors_in_words():
            return export(self._paths, asked)

    def dbt(self, arguments: str | Sequence[str]) -> int:
        """Run dbt itself on the warehouse, as in `dbt(["docs", "generate"])`. Returns its exit status."""
        from warehouse.build.dbt import only_serves_docs, run_dbt

        words = arguments.split() if isinstance(arguments, str) else arguments
        with self._errors_in_words():
            if only_serves_docs(words) and self._paths.database.is_file():
                return run_dbt(self._paths, words)
            connect(self._paths.database).close()
        with self._changing():
            return run_dbt(self._paths, words)

    def warehouse(self) -> "Warehouse":
        """The project's tables, through Ibis. It may stay open while this project runs."""
        from warehouse.store.connection import Warehouse

        return Warehouse(self._paths)

    def result(self, name: str) -> "Result":
        """A stored analysis, with its tables, findings and figures. A model can also predict."""
        from analysis.pipeline.reopening import reopened

        with self._errors_in_words():
            return reopened(self._paths, name)

    def findings(self) -> "pd.DataFrame":
        """What the last refresh found in the data, and what each analysis's checks found, the most serious first."""
        from analysis.pipeline.reopening import all_findings

        with self._errors_in_words():
            return all_findings(self._paths)

    def _plan(self) -> "Plan":
        from analysis.pipeline.plan import Plan

        return Plan.read(self._paths)

    def _bridges(self, name: str, label: str | None) -> list["Bridge"]:
        from analysis.bridge.bridging import bridges

        plan = self._plan()
        with self._changing():
            self._require_refreshed(plan)
            return bridges(plan, name, None if label is None else str(label))

    def _require_refreshed(self, plan: "Plan") -> None:
        from analysis.pipeline.staleness import are_marts_stale

        connect(self._paths.database).close()
        if are_marts_stale(plan):
            raise WarehouseError("Sources or settings have changed since the last refresh. Run `cpue refresh` first.")

    @contextmanager
    def _errors_in_words(self) -> Iterator[None]:
        """Turn DuckDB's failures into `CpueError`, and its account of Ctrl-C back into `KeyboardInterrupt`."""
        try:
            yield
        except DATABASE_FAILURES as error:
            raise CpueError(f"The database could not finish, and its last good state is kept. {error}") from None
        except (duckdb.InterruptException, RuntimeError) as error:
            from analysis.pipeline.failures import is_interrupt

            if is_interrupt(error):
                raise KeyboardInterrupt from None
            raise

    @contextmanager
    def _changing(self) -> Iterator[None]:
        from warehouse.store.readers import released
        from warehouse.store.working_copy import locked

        if not self._paths.database.is_file():
            self._plan()  # so that a wrong folder or setting is named before a lock is left there
        with self._errors_in_words(), locked(self._paths), released(self._paths.database):
            yield

    def _ask(self, question: "Question") -> list[str]:
        """Only the command line asks questions. From Python, what is left open is guessed."""
        return []
