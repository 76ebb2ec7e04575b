"""One bridge: a model fitted again at each step that changes anything."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ibis
import numpy as np
import pandas as pd

from analysis.bridge.accepting import fitting_code
from analysis.bridge.differences import Differences
from analysis.bridge.explaining import Names, records_text, sentences, settings_text, software_text, terms_text
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.pipeline.plan import Plan
from analysis.report.confidentiality.names import labelled_files
from analysis.standardisation import tables
from analysis.standardisation.estimation import blas_threads, estimate
from analysis.standardisation.kind import MODEL
from analysis.standardisation.records.trips import TRIP_COLUMNS
from analysis.standardisation.settings import Model
from analysis.standardisation.spatial.settings import MeshFiles
from analysis.standardisation.terms import Term, is_time_text, parse_term
from analysis.stored import Reader
from warehouse.accepted.matching import Step
from warehouse.accepted.records import OF_THE_GROUND, checksum
from warehouse.accepted.refiltering import data_fingerprint
from warehouse.accepted.steps import Changed, Comparison, steps_of
from warehouse.accepted.store import Acceptance
from warehouse.console import tick
from warehouse.encoding import unicode_text
from warehouse.errors import EstimationError, SettingsError
from warehouse.findings import Private, Text
from warehouse.store.database import connect
from warehouse.store.findings import vessel_labels
from warehouse.store.results import standings

AGREEMENT = 1e-3  # between the logs of two fits of one model. An iterated fit may end a little elsewhere
ROUNDING = 1e-9
OF_RECORDS = (Step.REVISED_RECORDS, Step.REMOVED_RECORDS, Step.LATE_RECORDS, Step.NEW_YEARS, Step.CORE_FLEET)
Terms = Mapping[str, list[Term]]


@dataclass(frozen=True)
class Outcome:
    """A step that changes something."""

    text: Text
    log_index: pd.Series | None  # by year. None if the model could not be fitted
    records: int | None = None


def log_index_of(frames: Frames) -> pd.Series:
    return pd.Series(np.log(frames(tables.CPUE_INDEX).set_index("fishing_year").value.sort_index()))


def _terms_of(frames: Frames) -> Terms:
    parts = each_group(frames(tables.STEP), "part")
    return {part: [parse_term(text) for text in rows.term if not is_time_text(text)] for part, rows in parts}


def _selected(held: Model) -> Terms:
    """The terms that a model holds, beyond those that are always in it."""
    return {part: [own for own in held.to_select(part)[0] if own not in held.forced(part)] for part in held.parts}


def _fitted(text: Text, table: Any, model: Model, folder: Path, start_month: int) -> Outcome:
    only_the_index = model.model_copy(update={"diagnostics": False, "folds": None})
    try:
        with blas_threads(model):
            index = estimate(table, only_the_index, table, None, folder, start_month).index
    except (EstimationError, SettingsError) as error:
        return failed(text, error)
    return Outcome(text, pd.Series(index.log_value, index.years.astype(int)))


def failed(text: Text, error: Exception) -> Outcome:
    words = " The model cannot be fitted at this step, so its change is counted in the next."
    return Outcome((*text, words, Private(f" {error}", is_technical=True)), None)


class Refitting:
    """All that a bridge needs of the warehouse is read at the start, since its steps may run on a copy."""

    def __init__(self, plan: Plan, reader: Reader, accepted: Acceptance) -> None:
        self.accepted, self._plan, name = accepted, plan, accepted.analysis
        self._model: Model = plan.analyses[name].options
        self.differences = Differences(accepted, plan.settings, self._model)
        then, now = reader.results(accepted.name), reader.results(name)
        self.then, self.now = log_index_of(then), log_index_of(now)
        self.years = self.then.index.intersection(self.now.index)
        self._terms_then, self._terms_now = _terms_of(then), _terms_of(now)
        (run,) = reader.rows("results.run", run_id=standings(reader.con)[name].run_id)
        self._versions = json.loads(run["versions"])
        files = labelled_files(reader)
        self._names = Names(vessel_labels(reader.con), dict(zip(files.source_file, files.label, strict=True)))
        beside = files[files.source_table.isin(self.differences.source_tables[1:])]  # the first has the events
        self._changed_files = list(beside.source_file[beside.sha256 != beside.source_file.map(accepted.source_files)])
        self._comparison = self._compared(reader)
        self._has_other_ground = self._ground_differs(reader)

    @property
    def needs_refiltering(self) -> bool:
        return self._comparison.has_new_data and self.differences.needs_refiltering

    def _compared(self, reader: Reader) -> Comparison:
        model, fishery, fishery_now = self.differences.model, self.differences.fishery, self.differences.fishery_now
        columns = {*model.depends_on, "catch_count", *(["month"] if model.period else ())}
        columns |= set(TRIP_COLUMNS if model.targeting else ())
        core = [row["vessel_id"] for row in reader.rows("marts.core_vessels", fishery=self._model.fishery)]
        has_other_records = data_fingerprint(reader.con) != self.accepted.data
        return Comparison(
            columns=sorted(columns),
            effort=model.effort,
            years=self.then.index.tolist(),
            is_by_day=bool(fishery and fishery.resolution == "vessel_day"),
            had_core_rule=bool(fishery and fishery.has_core_rule),
            core_vessels=core if fishery and fishery_now and fishery_now.has_core_rule else None,
            has_new_data=has_other_records,
        )

    def _ground_differs(self, reader: Reader) -> bool:
        """Whether a grid, the sizes of areas or a mesh have changed."""
        root, kept = self._plan.project.root, self.accepted.tables
        files = {file: unicode_text((root / file).read_bytes()) for file in MODEL.files(self._model)}
        return list(files.values()) != list(self.accepted.model_files.values()) or any(
            checksum(reader.con, f"from {kept[mart]}") != checksum(reader.con, f"from marts.{mart}")
            for mart in OF_THE_GROUND
            if mart in kept
        )

    def _accepted_model(self, folder: Path) -> Model:
        """With its terms held, and any mesh written out into the folder."""
        model = self.differences.model
        if model.spatial and (mesh := model.spatial.mesh):
            copies = MeshFiles(vertices="vertices.csv", triangles="triangles.csv")
            for file, copy in ((mesh.vertices, copies.vertices), (mesh.triangles, copies.triangles)):
                (folder / copy).write_text(self.accepted.model_files[file], encoding="utf-8", newline="")
            model = model.model_copy(update={"spatial": model.spatial.model_copy(update={"mesh": copies})})
        return model.holding(self._terms_then)

    def _behind(self, step: Step, changed: Changed) -> Text:
        settings = self.differences.of_core if step == Step.CORE_FLEET else self.differences.of_data
        of_records = records_text(step, changed, self._names, self._changed_files)
        return sentences(of_records, () if step == Step.NEW_YEARS else settings_text(settings))

    def _of_records(self, database: Path, has_records: bool) -> Iterator[tuple[Step, Outcome]]:
        """The steps up to `core fleet`, each with the accepted model."""
        comparison = self._comparison if has_records else replace(self._comparison, has_new_data=False)
        with (
            connect(database) as con,
            steps_of(con, self.accepted, comparison) as steps,
            TemporaryDirectory() as folder,
        ):
            model, backend = self._accepted_model(Path(folder)), ibis.duckdb.from_connection(con)

            def refit(step: Step, text: Text) -> Outcome:
                tick(step.cause, step / len(Step))
                steps.show(step)
                table = backend.table("fishery_effort", database="marts")
                return _fitted(text, table, model, Path(folder), self.differences.start_month)

            if (self.accepted.code, self.accepted.versions) != (fitting_code(), self._versions):
                yield Step.SOFTWARE, refit(Step.SOFTWARE, software_text(self.accepted.versions, self._versions))
            for step in OF_RECORDS if has_records else ():
                if changed := steps.changed(step):
                    yield step, replace(refit(step, self._behind(step, changed)), records=changed.records(step))

    def _with_accepted_terms(self, held: Model, text: Text) -> Outcome:
        """Today's model on today's records."""
        tick(Step.SETTINGS.cause, Step.SETTINGS / len(Step))
        with connect(self._plan.project.database) as con:
            mart = "survey_effort" if held.survey else "fishery_effort"
            table = ibis.duckdb.from_connection(con).table(mart, database="marts")
            return _fitted(text, table, held, self._plan.project.root, self._plan.settings.fishing_year_start_month)

    def _of_todays_model(self, follows_failure: bool) -> Iterator[tuple[Step, Outcome]]:
        """`settings` and `terms`. Today's stored fit is the last of them."""
        held = self._model.holding(self._terms_then)
        of_terms = terms_text(_selected(held), _selected(self._model.holding(self._terms_now)))
        of_settings = sentences(
            settings_text([*self.differences.of_filters, *self.differences.of_model]),
            ("The grid, the mesh or the sizes of the areas changed.",) if self._has_other_ground else (),
            ("This holds the change of the step before it.",) if follows_failure else (),
        )
        if of_settings:
            yield (
                Step.SETTINGS,
                self._with_accepted_terms(held, of_settings) if of_terms else Outcome(of_settings, self.now),
            )
        if of_terms:
            yield Step.TERMS, Outcome(of_terms, self.now)

    def outcomes(self, database: Path, error: Exception | None = None) -> dict[Step, Outcome]:
        """The steps that change anything. `database` has the accepted filters, unless `error` says why it could not."""
        found = dict(self._of_records(database, has_records=error is None))
        if error:
            found[Step.REVISED_RECORDS] = failed(("The accepted filters cannot be applied to today's data.",), error)
        found |= self._of_todays_model(follows_failure=bool(found) and found[max(found)].log_index is None)
        return found | self._ending(found)

    def _ending(self, found: Mapping[Step, Outcome]) -> dict[Step, Outcome]:
        """The last step should give today's fit again. It takes any small difference, and a larger one is shown."""
        last = found[max(found)].log_index if found else self.then
        gap = np.ptp(last - self.now) if last is not None and last.index.equals(self.now.index) else np.inf
        if found and gap < AGREEMENT:
            return {max(found): replace(found[max(found)], log_index=self.now)}
        if found:
            text = ("Selection chose the same terms, but its fit differs from one in which they are held.",)
            return {Step.TERMS: Outcome(text, self.now)}
        text = ("The same model was fitted to the same records again, and ended a little elsewhere.",)
        return {Step.SOFTWARE: Outcome(text, self.now)} if gap > ROUNDING else {}
