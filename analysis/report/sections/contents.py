"""What the report says, and in what order. It reads only the warehouse, and shows whichever parts exist."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from duckdb import DuckDBPyConnection

from analysis.document import Block, Items, Section, Tabulation, Text
from analysis.kind import Frames
from analysis.pipeline.kinds import KINDS
from analysis.pipeline.staleness import Lag
from analysis.production import tables as production_tables
from analysis.production.charts import overlaid_curves
from analysis.report.appendix import split
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.level_series import LevelScreen
from analysis.report.confidentiality.names import labelled_files, public_settings
from analysis.report.confidentiality.screen import Screen
from analysis.report.page import APPENDIX, PROVENANCE
from analysis.report.preferences import read_preferences
from analysis.report.sections.analyses import Evidence, Stored, read_analyses
from analysis.report.sections.changes import changes_sections
from analysis.report.sections.fishery import fishery_blocks, grooming_blocks, survey_sections
from analysis.report.sections.fishery_steps import Steps
from analysis.report.sections.headers import fishery_headers, survey_headers
from analysis.report.sections.members import members_side_by_side
from analysis.report.sections.methods.section import methods
from analysis.report.sections.model_fit import fit_blocks
from analysis.report.sections.side_by_side import side_by_side
from analysis.report.sections.summary.concerns import in_full, reasons_of
from analysis.report.sections.summary.section import summary
from analysis.report.sections.survey_model import biomass_blocks
from analysis.standardisation import tables
from analysis.standardisation.wording import cv_advice
from analysis.stored import Reader, has_rows
from analysis.words import Wording, one_unit
from warehouse.checks.members import empty_members


class Contents:
    """The report's sections, from an open warehouse."""

    def __init__(self, con: DuckDBPyConnection, lag: Lag | None = None) -> None:
        self._lag = lag or Lag()
        self.reader = reader = Reader(con)
        self.report, self._relationships = read_preferences(reader)
        self.screen = Screen.of(reader, self.report)
        self.calendars = Calendars.of(reader, self.report)
        self.analyses = read_analyses(reader, self.screen, self.calendars, self._lag.stale)
        self._evidence = {
            model.name: Evidence.of(reader, self.screen, model, self.analyses) for model in self._of_kind("model")
        }
        empty = empty_members(con)
        self._fisheries = [row["fishery"] for row in reader.rows("config.fishery") if row["fishery"] not in empty]
        self._steps = Steps(reader, self.screen)
        self._described: dict[str, str] = {}  # the model under which each fishery was described

    def _of_kind(self, kind: str) -> list[Stored]:
        return [analysis for analysis in self.analyses if analysis.standing.kind == kind]

    def _check_table(self, model: Stored, part: str) -> Tabulation:
        checks = self._evidence[model.name].checks.query("part == @part")
        result = checks.is_ok.map({True: "within limit", False: "OUTSIDE LIMIT"}).fillna("not measured")
        result = result.mask(checks.limit_value.isna(), "allowed for")
        table = checks.drop(columns=["part", "is_ok"]).assign(result=result)
        caption, hidden = "Checks, after Dunn et al. (2000), Table 5.", ("value", "limit_value", "limit_is")
        is_marked = checks.is_ok.isin([False]) & ~checks.check_name.isin(list(reasons_of(model)))
        return Tabulation(f"checks_{part}", table, caption, hidden, marked=is_marked.tolist())

    def _opening(self, model: Stored) -> Iterator[Block]:
        yield from model.banner
        if base := model.settings.get("like"):
            yield Text(f"This model is a sensitivity of {base}.", "note")
        yield model.headline[0]
        yield model.charts[0]
        if not model.survey:
            yield Text(cv_advice(model.frames[tables.CPUE_INDEX], model.frames[tables.SHARED_ERROR], model.wording))
        yield from in_full(self._evidence[model.name])

    def _relationship(self, model: Stored) -> Iterator[Block]:
        words = self._relationships.get(model.name)
        yield (
            Text(words, "quote")
            if words
            else Text("The analyst has not stated it. Set `relationship` in the model's settings.", "note")
        )
        per = one_unit(model.frames[tables.SUMMARY].per.iloc[-1])
        catch = "the number of fish caught" if tables.catch_unit(model.frames[tables.SUMMARY]) == "fish" else "catch"
        yield Text(
            f"The measure is {catch} per {per}. An assessment that uses the index as it stands assumes a shape of 1."
        )
        columns = ["comparison", "reference_series", "method", "pairs", "shape", "lower_95", "upper_95", "reason"]
        columns[1:1] = ["cpue_series"] if model.levels else []
        shapes = self._evidence[model.name].shapes[columns]
        yield Tabulation("shapes", shapes, "The estimated shape: below 1 is hyperstable.")

    def _data(self, model: Stored) -> Iterator[Block]:
        yield self._check_table(model, "data")
        fishery, is_confidential = model.fishery, self.report.confidential
        per = None if model.settings.get("family") == "binomial" else model.settings.get("per")
        if fishery in self._fisheries:
            yield from fishery_headers(self.reader, fishery, per, is_confidential)
            is_of_these_records = not model.banner and model.standing.recipe is not None  # or else fitted in Python
            yield from self._steps.table(fishery, model.frames[tables.EXCLUSION] if is_of_these_records else None)
        if model.survey:
            column = "catch_count" if tables.catch_unit(model.frames[tables.SUMMARY]) == "fish" else "catch_kg"
            yield from survey_headers(self.reader, model.survey, model.species, column, per, is_confidential)
            yield Text(f"The records are the stations of survey {model.survey}, which is described under Surveys.")
        elif fishery in self._described:
            yield Text(f"The fishery, {fishery}, is described under {self._described[fishery]}.")
        elif fishery in self._fisheries:
            yield from self._fishery(fishery, model.name)

    def _fishery(self, fishery: str, under: str) -> Iterator[Section]:
        if not self._described:
            yield Section("Grooming", list(grooming_blocks(self.reader, self.screen)), "grooming")
        self._described[fishery] = under
        calendar = self.calendars.of_fishery(fishery)
        blocks = list(fishery_blocks(self.reader, self.screen, fishery, calendar))
        blocks[1:1] = self._steps.table(fishery, is_shown=not under)  # a model shows its own
        if not under:  # a model names its own
            blocks[1:1] = fishery_headers(self.reader, fishery, "effort", self.report.confidential)
        yield Section(f"The {fishery} fishery", blocks, f"fishery_{fishery}", Wording(calendar))

    def _index_section(self, model: Stored) -> Section:
        title = f"Index {model.name}"
        if not model.frames:
            return Section(title, [*model.banner], model.name, target=model.name)
        outside: list[Block] = [self._check_table(model, "validation")]
        for comparison in self._evidence[model.name].comparisons:
            blocks: list[Block] = [*comparison.banner, *comparison.headline, *comparison.charts[:1]]
            outside.append(Section(f"Comparison {comparison.name}", blocks, comparison.name, comparison.wording))
        biomass = list(biomass_blocks(self.reader, model.frames)) if model.survey else []
        parts = [
            Section("The assumed relationship", list(self._relationship(model))),
            Section("Adequacy of the data", list(self._data(model))),
            Section("Model fit", fit_blocks(model, self._check_table(model, "fit"))),
            Section("Beside the stratified biomass", biomass),
            Section("Outside validation", outside),
            *changes_sections(self.reader, model),
        ]
        return Section(title, [*self._opening(model), *parts], model.name, model.wording, target=model.name)

    def _models_of_one_stock(self) -> Iterator[Section]:
        stocks: dict[str, dict[str, Frames]] = {}
        for model in self._of_kind("production"):
            if model.frames and len(model.frames[production_tables.CURVE]):
                label = f"{model.name}, out of date" if model.banner else model.name
                stock = model.frames[production_tables.ESTIMATE].stock.iloc[0]
                stocks.setdefault(stock, {})[label] = model.frames.__getitem__
        for number, (stock, models) in enumerate(stocks.items(), 1):
            if len(models) > 1:
                yield Section(f"The models of {stock} together", [overlaid_curves(models)], f"stock_{number}")

    def _provenance(self) -> Iterator[Block]:
        statuses = self.reader.table("results.analysis_status")
        fits = self.reader.table("results.run").select("run_id", "fitted_at", "seed", "settings", "versions")
        columns = ["analysis", "kind", "status", "fitted_at", "seed", "settings", "versions"]
        joined = statuses.left_join(fits, "run_id").select(columns).rename(fitted_at_utc="fitted_at")
        runs = self.reader.frame(joined.order_by("analysis"))
        runs.loc[runs.analysis.isin(list(self._lag.stale)), "status"] = "stale"
        if self.report.confidential:
            renamed = LevelScreen.of(self.reader, self.screen).renamed
            runs["settings"] = runs.settings.map(partial(public_settings, renamed=renamed), na_action="ignore")
        versions = {", ".join(map(" ".join, json.loads(text).items())) for text in runs.versions.dropna()}
        yield Items([f"Fitted with {text}." for text in sorted(versions)])
        yield Tabulation(
            "runs", runs, "Each analysis, and the settings of the fit that the warehouse holds.", ("versions",)
        )
        files = self.reader.read("raw.source_file").sort_values("file_id", ignore_index=True)
        caption = "The source files."
        if self.report.confidential:
            files = labelled_files(self.reader).assign(source_file=lambda files: files.label)
            caption += " Their names are withheld. The analyst has the key, from `cpue query file_labels`."
        yield Tabulation("sources", files[["source_table", "source_file", "rows_loaded", "sha256"]], caption)

    def sections(self) -> list[Section]:
        """Every section in order, including those that turn out to be empty."""
        first_page = summary(self.reader, self.calendars, self.analyses, list(self._evidence.values()))
        notices = [Text(finding.message(self.screen.audience), "warning") for finding in self._lag.findings]
        sections = [replace(first_page, blocks=[*notices, *first_page.blocks])]
        sections.append(members_side_by_side(self.reader, self._of_kind("model")))
        sections += map(self._index_section, self._of_kind("model"))
        sections.append(side_by_side(self.reader, self._of_kind("model")))
        others = [part for name in self._fisheries if name not in self._described for part in self._fishery(name, "")]
        if not self._described and has_rows(self.reader.table("marts.grooming_audit")):
            others = [Section("Grooming", list(grooming_blocks(self.reader, self.screen)), "grooming")]
        sections += [
            Section("Logbooks without an index", [*others]),
            Section("Surveys", [*survey_sections(self.reader, self.calendars)]),
        ]
        for kind, declared in KINDS.items():
            if kind != "model":
                each = [analysis.section() for analysis in self._of_kind(kind)]
                together = self._models_of_one_stock() if kind == "production" else ()
                sections.append(Section(declared.title, [*each, *together]))
        sections.append(methods(self.reader, self.analyses, self.calendars, self.report.confidential))
        body, detail = split(sections)
        provenance = Section("Provenance", list(self._provenance()), "provenance", target=PROVENANCE)
        appendix = Section("Appendix", [*detail, provenance], target=APPENDIX)
        return [*(section for section in body if isinstance(section, Section)), appendix]
