"""The stages of a run: refresh, fit and report.

Each imports what it needs when it is called, so that a run with nothing to do does not wait for the fitters to load.
"""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from cpue.outcomes import Outcome
from warehouse.console import say, step
from warehouse.paths import ProjectPaths
from warehouse.store.database import Held, connect

if TYPE_CHECKING:
    from analysis.pipeline.plan import Plan
    from analysis.pipeline.staleness import Lag


class Stages:
    """The stages of one project's run. The caller holds the project's lock."""

    # Other processes would each import the user's script again, so only the command line starts any.
    draws_in_parallel = False

    def __init__(self, paths: ProjectPaths) -> None:
        self._paths = paths

    def refresh(self, for_fitting: bool, in_full: bool = False) -> tuple["Plan", bool]:
        """Returns the settings, read now that the project is locked, and whether anything had changed.

        `for_fitting` refuses a build on which some analysis could not be fitted.
        """
        from analysis.pipeline.failed_refresh import marking_failure
        from analysis.pipeline.kinds import RESULT_TABLES
        from analysis.pipeline.plan import Plan
        from warehouse.refresh import refresh

        with marking_failure(self._paths):
            plan = Plan.read(self._paths)
            accept = plan.check_marts if for_fitting else None
            has_changed = refresh(self._paths, plan.settings, RESULT_TABLES, accept, in_full, plan.modelled())
        if has_changed:
            self.show_refresh()
        return plan, has_changed

    def fit_and_report(self, plan: "Plan", has_changed: bool, notes: bool) -> Outcome:
        """The rest of a run, after its refresh."""
        from analysis.pipeline.staleness import update_statuses
        from warehouse.staleness import is_run_current, record_run

        fingerprint = plan.run_fingerprint()
        if not has_changed and is_run_current(self._paths, fingerprint):
            say("Nothing has changed: dbt was not started, and every result is current.")
            self.recall_notes(notes, [None, *plan.analyses])
            with connect(self._paths.database) as con:
                skipped = dict.fromkeys(plan.empty_models(con), "skipped")
            return Outcome(True, dict.fromkeys(plan.analyses, "current") | skipped)
        if not has_changed:
            say("Sources, grooming, fisheries and surveys have not changed: dbt was not started.")
            self.recall_notes(notes, [None])
        update_statuses(plan)  # so that they are true even if the fits are refused or cut short
        outcome = self.fit(plan, [], notes)
        record_run(self._paths, fingerprint, self.report(plan, "html"), is_whole=outcome.succeeded)
        return outcome

    def recall_notes(self, are_wanted: bool, analyses: Sequence[str | None]) -> None:
        """Print the stored notes of work that was skipped. None stands for the refresh."""
        from analysis.pipeline.notes import recall_notes

        if are_wanted:
            recall_notes(self._paths, analyses)

    def fit(self, plan: "Plan", names: Sequence[str], notes: bool) -> Outcome:
        """Fit the analyses named, or else all that are not current, and then check every model's index."""
        from analysis.pipeline import fitting

        with closing(Held(self._paths.database)) as held:
            states = fitting.fit(plan, held, names)
            are_checked = fitting.check_models(plan, held)
            fitted = [name for name, state in states.items() if state == "fitted"]
            headlines = fitting.headlines(plan, held, fitted)
            empty = plan.empty_models(held.reading())  # which are skipped with only a warning
        self.recall_notes(notes, [name for name, state in states.items() if state == "current"])
        broken = [name for name, state in states.items() if state in ("failed", "skipped") and name not in empty]
        succeeded = are_checked and len(headlines) == len(fitted) and not broken
        outcome = Outcome(succeeded, states, headlines)
        self.show_fits(outcome)
        return outcome

    def report(self, plan: "Plan | None", format: str, lag: "Lag | None" = None) -> list[str]:
        """Returns the files that it wrote, relative to the output folder."""
        from analysis.bridge.currency import update_bridges
        from analysis.report.outputs import write_outputs
        from analysis.report.preferences import store_preferences

        if plan:
            store_preferences(self._paths, plan.settings, plan.analyses)
        if plan and not (lag and (lag.stale or lag.findings)):
            update_bridges(plan)
        as_word = resolve_name("analysis.report.word.document:word_document") if format == "docx" else None
        with step("Writing the report"):
            files = write_outputs(self._paths, as_word, self.draws_in_parallel, lag)
        self.show_report(self._paths.output / f"report.{format}")
        return files

    # The command line prints each stage's result as it comes. From Python, the results are only returned.

    def show_refresh(self) -> None: ...

    def show_fits(self, outcome: Outcome) -> None: ...

    def show_report(self, report: Path) -> None: ...
