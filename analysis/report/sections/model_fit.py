"""The account of one model's fit: its tables and figures, under the questions that they answer."""

import re
from collections.abc import Iterator

from analysis.document import Block, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.frames import each_row
from analysis.report.confidentiality.screen import POWER_ROUNDED
from analysis.report.sections.analyses import Stored
from analysis.standardisation import tables
from analysis.standardisation.charts.residuals import SCALE_WITHHELD
from analysis.standardisation.fitters.families import family_words
from analysis.standardisation.terms import is_time_text
from analysis.standardisation.wording import PARTS, term_words
from analysis.words import sentence_case

# Each heading, with how the names of its tables and figures start. Any other goes under the first.
TOPICS = {
    "The index by year": ("cpue_index", "parts"),
    "Stress tests": ("stress",),
    "Targeting": ("targeting",),
    "Catches known only within bounds": ("censoring",),
    "Space": ("spatial_summary", "area_index", "against_non_spatial", "distribution$", "density"),
    "Terms and their effects": ("model_step", "variance_component", "steps", "coefficients", "expected", "vessel_"),
    "Influence": ("influence", "cdi_"),
    "Residuals": ("residual", "random_effects", "implied_", "distributions", "tow_length"),
    "Checks of the fit": ("predictive_score", "model_check", "checks_"),
}
NEGATIVE_R2 = (
    "Here r² is measured from a model that has only the random terms. It is negative where a fixed term takes over "
    "what they had explained, and does not mean that the model fits badly."
)


def _topic(block: Tabulation | Chart) -> str:
    name = re.sub(rf"^({'|'.join(PARTS)})_", "", block.name)
    return next((topic for topic, starts in TOPICS.items() if re.match("|".join(starts), name)), next(iter(TOPICS)))


def _parts(model: Stored) -> Iterator[Text]:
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


def _withheld(model: Stored) -> Iterator[Text]:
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
    if model.is_screened and len(model.frames[tables.VESSEL_POWER]):
        yield "Terms and their effects", POWER_ROUNDED


def fit_blocks(model: Stored, checks: Tabulation) -> list[Block]:
    """A model's tables and figures by topic, except its first figure, which heads the index's section."""
    topics: dict[str, list[Block]] = {topic: [] for topic in TOPICS}
    blocks: list[Tabulation | Chart] = [*model.tabulations(), *model.charts[1:], checks]
    for topic, note in _notes(model):
        topics[topic].append(Text(note, "note"))
    for block in blocks:
        topics[_topic(block)].append(block)
    return [*_parts(model), *_withheld(model), *(Section(topic, own) for topic, own in topics.items())]
