"""A model's section: in full for a base case, and otherwise in brief, in the appendix."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from analysis.document import Block, Detail, Items, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.proportionality.tables import ESTIMATE
from analysis.report.appendix import only_files
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.analyses import Evidence, Stored
from analysis.report.sections.changes import since_accepted, since_previous
from analysis.report.sections.checks import index_checks
from analysis.report.sections.fishery_steps import Steps
from analysis.report.sections.headers import fishery_headers, survey_headers
from analysis.report.sections.model_figures import Figures, plain_name
from analysis.report.sections.model_fit import fit_blocks, part_sentences, withheld_note
from analysis.report.sections.summary.concerns import in_full
from analysis.report.sections.summary.table import shapes_in_words
from analysis.report.sections.summary.trend import trend_sentence
from analysis.report.sections.survey_model import biomass_blocks
from analysis.standardisation import tables
from analysis.standardisation.wording import cv_advice
from analysis.stored import Reader
from analysis.words import one_unit

OF_THE_INDEX = ("index", "by_level", "by_period")  # the figures that open a section
OF_A_MEMBER = ("by_level", "by_period", "steps", "influence")  # its index is drawn beside those of the other members
MOST_COMPARISONS_DRAWN = 2  # beside one index


def _trend(model: Stored) -> Text:
    return Text(trend_sentence(model.frames[tables.CPUE_INDEX], model.wording.calendar))


def _advice(model: Stored) -> Iterator[Text]:
    if not model.survey:
        yield Text(cv_advice(model.frames[tables.CPUE_INDEX], model.frames[tables.SHARED_ERROR], model.wording))


def _index_table(model: Stored) -> Tabulation:
    return next(table for table in model.tabulations() if table.name == tables.CPUE_INDEX.name)


def _other_tables(evidence: Evidence) -> list[Tabulation]:
    rest = [table for table in evidence.model.tabulations() if table.name != tables.CPUE_INDEX.name]
    return [*rest, index_checks(evidence, "fit")]


def _shapes(evidence: Evidence) -> Tabulation:
    columns = ["comparison", "reference_series", "method", "pairs", "shape", "lower_95", "upper_95", "reason"]
    columns[1:1] = ["cpue_series"] if evidence.model.levels else []
    return Tabulation("shapes", evidence.shapes[columns], "The estimated shape: below 1 is hyperstable.")


def _result(evidence: Evidence, comparison: Stored) -> list[Block]:
    """What a comparison says of this model. The headline of several fits is their median, which is no one model's."""
    fits = len(comparison.frames.get(ESTIMATE, ()))
    if comparison.name not in set(evidence.shapes.comparison):
        return []
    if fits == 1:
        return [*comparison.headline]
    return [Text("This index's shape, with its 95% interval:"), Items(list(shapes_in_words(evidence, [comparison])))]


def _figures(model: Stored, names: Collection[str]) -> list[Chart]:
    return [chart for chart in model.charts if plain_name(chart.name) in names]


class Indices:
    """Makes each model's section. Every model that has a result saves the same tables, however little is shown."""

    def __init__(
        self, reader: Reader, screen: Screen, steps: Steps, fisheries: Collection[str], relationships: Mapping[str, str]
    ) -> None:
        self._reader, self._is_confidential, self._steps = reader, screen.report.confidential, steps
        self._fisheries, self._relationships = fisheries, relationships
        self.drawn: set[str] = set()  # the comparisons whose main figure is beside an index

    def _relationship(self, evidence: Evidence) -> Iterator[Block]:
        summary, words = evidence.model.frames[tables.SUMMARY], self._relationships.get(evidence.model.name)
        yield Text(words, "quote") if words else Text("The analyst has not stated it.", "note")
        catch = "the number of fish caught" if tables.catch_unit(summary) == "fish" else "catch"
        yield Text(
            f"The measure is {catch} per {one_unit(summary.per.iloc[-1])}. An assessment that uses the index unchanged "
            "assumes that it is in proportion to abundance, which is a shape of 1."
        )
        yield _shapes(evidence)

    def _headers(self, model: Stored) -> Iterator[Text]:
        per = None if model.settings.get("family") == "binomial" else model.settings.get("per")
        if model.survey:
            column = "catch_count" if tables.catch_unit(model.frames[tables.SUMMARY]) == "fish" else "catch_kg"
            yield Text(f"The records are the stations of survey {model.survey}, which is described under Surveys.")
            yield from survey_headers(self._reader, model.survey, model.species, column, per, self._is_confidential)
        elif model.fishery in self._fisheries:
            yield from fishery_headers(self._reader, model.fishery, per, self._is_confidential)

    def _data_tables(self, evidence: Evidence) -> Iterator[Tabulation]:
        model = evidence.model
        if model.fishery in self._fisheries:
            is_of_these_records = not model.banner and model.standing.recipe is not None  # or else fitted in Python
            yield from self._steps.table(model.fishery, model.frames[tables.EXCLUSION] if is_of_these_records else None)
        yield index_checks(evidence, "data")

    def _biomass(self, model: Stored) -> Section:
        blocks = list(biomass_blocks(self._reader, model.frames)) if model.survey else []
        return Section("Beside the stratified biomass", blocks)

    def _outside(self, evidence: Evidence) -> Iterator[Block]:
        yield index_checks(evidence, "validation")
        for place, comparison in enumerate(evidence.comparisons):
            blocks: list[Block] = [*comparison.banner, *_result(evidence, comparison)]
            if place < MOST_COMPARISONS_DRAWN and comparison.name not in self.drawn:
                blocks += comparison.charts[:1]
                self.drawn.add(comparison.name)
            yield Section(f"Comparison {comparison.name}", blocks, comparison.name, comparison.wording)

    def in_full(self, evidence: Evidence, sensitivities: Section) -> Section:
        """The index and its warnings, and then the four parts of Dunn et al. (2000)."""
        model, title = evidence.model, f"Index {evidence.model.name}"
        if not model.frames:
            return Section(title, [*model.banner], model.name, target=model.name)
        figures, accepted = Figures.of(model), list(since_accepted(self._reader, model))
        of_fit = [chart for chart in figures.charts if chart.name not in OF_THE_INDEX]
        blocks: list[Block] = [
            *model.banner,
            _trend(model),
            *_figures(model, OF_THE_INDEX),
            *in_full(evidence),
            *_advice(model),
            _index_table(model),
            *accepted,
            sensitivities,
            Section("The assumed relationship", list(self._relationship(evidence))),
            Section("Adequacy of the data", [*self._headers(model), *self._data_tables(evidence)]),
            Section("Model fit", fit_blocks(model, _other_tables(evidence), of_fit, figures.in_body)),
            self._biomass(model),
            Section("Outside validation", list(self._outside(evidence))),
            since_previous(self._reader, model, is_shown=not accepted),
        ]
        return Section(title, blocks, model.name, model.wording, target=model.name)

    def _brief(self, evidence: Evidence, shown: Sequence[Block]) -> list[Block]:
        """A model's trend and warnings and these blocks, with every other table as a file."""
        model = evidence.model
        if not model.frames:
            return [*model.banner]
        saved: list[Block] = [_index_table(model), *_other_tables(evidence), *self._data_tables(evidence)]
        saved += [index_checks(evidence, "validation"), self._biomass(model)]
        saved.append(since_previous(self._reader, model, is_shown=False))
        words: list[Block] = [*model.banner, _trend(model), *part_sentences(model), *in_full(evidence)]
        if model.withheld:
            words += withheld_note(model)
        return [*only_files(saved), *words, _shapes(evidence), *shown]

    def of_member(self, evidence: Evidence, sensitivities: Section) -> Detail:
        """One of many members of a block, whose indices are compared near the front of the report."""
        model = evidence.model
        shown: list[Block] = []
        if model.frames:
            shown += [*_advice(model), _index_table(model), *self._headers(model), index_checks(evidence, "data")]
            shown += _figures(model, OF_A_MEMBER)
            shown += [*since_accepted(self._reader, model), sensitivities]
        blocks = self._brief(evidence, shown)
        return Detail([Section(f"Index {model.name}", blocks, model.name, model.wording, target=model.name)])

    def of_sensitivity(self, evidence: Evidence, is_used: bool) -> Section:
        """Its index is shown if another analysis uses it, if it was accepted, or if it has levels or periods.

        Only what changed since it was accepted comes before the appendix.
        """
        model = evidence.model
        accepted = list(since_accepted(self._reader, model)) if model.frames else []
        shown: list[Block] = []
        if model.frames:
            if is_used or accepted or evidence.comparisons:
                shown += [*_figures(model, ["index"]), *_advice(model), _index_table(model), *self._headers(model)]
            shown += _figures(model, OF_THE_INDEX[1:])
        blocks: list[Block] = [Detail(self._brief(evidence, shown)), *accepted]
        return Section(f"Sensitivity {model.name}", blocks, model.name, model.wording)
