"""The account of one model's fit: its tables and figures, under the questions that they answer."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from analysis.document import Block, Detail, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.frames import each_row
from analysis.report.confidentiality.screen import POWER_ROUNDED
from analysis.report.sections.analyses import Stored
from analysis.report.sections.checks import fit_checks
from analysis.report.sections.model_figures import plain_name
from analysis.standardisation import tables
from analysis.standardisation.charts.residuals import SCALE_WITHHELD
from analysis.standardisation.fitters.families import family_words
from analysis.standardisation.terms import is_time_text
from analysis.standardisation.wording import PARTS, term_words
from analysis.words import sentence_case

# Each heading, with how the names of its tables and figures start. Any other goes under the last.
TOPICS = {
    "Terms and their effects": (
        *("parts", "model_step", "variance_component", "steps", "coefficients", "expected", "vessel_", "stability"),
    ),
    "Influence": ("influence", "cdi_"),
    "Targeting": ("targeting",),
    "Catches known only within bounds": ("censoring",),
    "Space": ("spatial_summary", "area_index", "against_non_spatial", "distribution$", "density"),
    "Residuals": ("residual", "random_effects", "implied_", "box_cox"),
    "Stress tests": ("stress",),
    "Checks of the fit": ("predictive_score", "model_check", "checks_"),
}
MAIN_TABLES = {tables.STEP.name, tables.STRESS_TEST.name, tables.SPATIAL_SUMMARY.name, "checks_fit"}
# What a topic's figures are for.
GUIDES = {
    "Terms and their effects": "A term matters to the index only if its mix of records changed over the years, so one "
    "that explains much of the catch may still leave the index as it was.",
    "Influence": "A term has influence when the fleet moves between levels that have different catch rates "
    "(Bentley et al. 2012). The model is right to remove that only if the levels differ in catchability.",
    "Residuals": "Residuals should have no pattern. One that changes over the years can bias the trend.",
    "Stress tests": "The index was worked out again under each of these changes. A sound index moves little.",
}
NEGATIVE_R2 = (
    "Here r² is measured from a model that has only the random terms. It is negative where a fixed term takes over "
    "what they had explained, and does not mean that the model fits badly."
)


def _topic(block: Tabulation | Chart) -> str:
    name = plain_name(block.name)
    return next((topic for topic, starts in TOPICS.items() if re.match("|".join(starts), name)), list(TOPICS)[-1])


def part_sentences(model: Stored) -> Iterator[Text]:
    """The family, r² and terms of each part of a model."""
    steps, components = model.frames[tables.STEP], model.frames[tables.VARIANCE_COMPONENT]
    for part in each_row(model.frames[tables.SUMMARY]):
        fixed = sorted(steps.term[steps.part == part.part], key=lambda term: not is_time_text(term))
        fixed = [term_words(term).replace("fishing year", "year") for term in fixed]
        random = [term_words(term) for term in components.term[components.part == part.part] if term != "residual"]
        if part.part in set(model.frames[tables.SPATIAL_SUMMARY].part):
            random.append("spatial fields")
        r2 = f", with an r² of {part.r2_pct:.1f}%" if part.r2_pct >= 0 else ""
        text = f"{sentence_case(PARTS[part.part])}: {family_words(part.family)}{r2}."
        text += f" Terms: {', '.join(fixed)}."
        yield Text(f"{text} Random terms: {', '.join(random)}." if random else text)


def withheld_note(model: Stored) -> Iterator[Text]:
    notes = []
    if SCALE_WITHHELD in model.frames[tables.RESIDUAL]:
        notes.append("Absolute catch rates are withheld, and unstandardised arithmetic means are rounded.")
    if model.withheld:
        notes.append(f"Levels or points with too few vessels are withheld: {'; '.join(model.withheld)}.")
        notes.append("The effects of those terms are centred on the levels that are shown.")
    if notes:
        yield Text(" ".join(notes), "note")


def _notes(model: Stored) -> Iterator[tuple[str, str]]:
    """What a reader could otherwise mistake, each with its heading."""
    if model.is_tested_without_fields:
        yield "Stress tests", "Each test was made on the model without its fields, and its change applied to the index."
    if (model.frames[tables.STEP].edf < -0.01).any():
        negative = "Effective d.f. are negative where a term takes over from a random term or a smooth."
        yield "Terms and their effects", negative
    has_random_terms = (model.frames[tables.VARIANCE_COMPONENT].term != "residual").any()
    if has_random_terms and (model.frames[tables.STEP].r2_pct < 0).any():
        yield "Terms and their effects", NEGATIVE_R2


def _as_shown(table: Tabulation, model: Stored) -> Tabulation:
    if table.name == tables.CHECK.name:
        return fit_checks(table, model)
    if table.name == tables.VESSEL_POWER.name and model.is_screened:
        return replace(table, caption=f"{table.caption} {POWER_ROUNDED}")
    return table


def _is_main(table: Tabulation) -> bool:
    if table.name == tables.VARIANCE_COMPONENT.name:
        return bool((table.frame.term != "residual").any())
    return table.name in MAIN_TABLES


def fit_blocks(
    model: Stored, tabulations: Sequence[Tabulation], charts: Sequence[Chart], in_body: Collection[str]
) -> list[Block]:
    """Some of a model's tables and figures, by topic. `in_body` names the figures that come before the appendix."""
    main: dict[str, list[Block]] = {topic: [] for topic in TOPICS}
    detail: dict[str, list[Block]] = {topic: [] for topic in TOPICS}
    for topic, note in _notes(model):
        main[topic].append(Text(note, "note"))
    for table in tabulations:
        (main if _is_main(table) else detail)[_topic(table)].append(_as_shown(table, model))
    for chart in charts:
        (main if chart.name in in_body else detail)[_topic(chart)].append(chart)
    for topic, guide in GUIDES.items():
        if any(isinstance(block, Chart) for block in main[topic]):
            main[topic].insert(0, Text(guide))
    if any(isinstance(block, Chart) for block in detail["Influence"]):
        main["Influence"].append(Text("The appendix has such a figure for each of the other terms.", "note"))
    sections = [Section(topic, [*main[topic], Detail(detail[topic])]) for topic in TOPICS]
    return [*part_sentences(model), *withheld_note(model), *sections]
