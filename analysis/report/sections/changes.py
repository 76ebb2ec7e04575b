"""How a model's index differs from the one that was accepted, or else from its previous fit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from analysis.bridge.charts import bridge_chart, on_one_scale
from analysis.bridge.currency import is_bridged
from analysis.bridge.result import UNSEEN, Bridge, change_text
from analysis.document import Block, Detail, Items, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.frames import each_row
from analysis.report.preferences import read_preferences
from analysis.report.sections import fishery_charts
from analysis.report.sections.analyses import Stored
from analysis.standardisation import tables
from analysis.standardisation.wording import PARTS, term_words
from analysis.stored import Reader
from analysis.words import Wording
from warehouse.accepted.store import Acceptance, acceptances
from warehouse.errors import listing
from warehouse.findings import written

LARGE = 0.01  # in any year. What lies behind a smaller step is left to the analyst


def _steps_table(bridge: Bridge, wording: Wording) -> Tabulation:
    steps = bridge.steps[bridge.steps.state != "unchanged"]
    is_explained = (steps.largest_change.abs() >= LARGE) | (steps.state == "failed")
    behind = list(bridge.explanations(wording).values())
    saved = steps[["position", "cause", "largest_change", "fishing_year", "trend_change"]]
    saved = saved.assign(explanation=np.where(is_explained, behind, ""))
    rows = [
        (
            step.cause.capitalize(),
            f"{step.largest_change:+z.1%}"
            + (f" in {wording.year(int(step.fishing_year))}" if abs(step.largest_change) >= UNSEEN else ""),
            f"{step.trend_change:+z.1%}",
            step.explanation,
        )
        for step in each_row(saved)
    ]
    shown = pd.DataFrame(rows, columns=["Cause", "Largest change", "Change in trend", "What lies behind it"])
    caption = "The causes of the change, each applied after those above it."
    if unchanged := list(bridge.steps.cause[bridge.steps.state == "unchanged"]):
        caption += f" These changed nothing: {listing(unchanged)}."
    return Tabulation("bridge_steps", saved, caption, written=shown)


def _since_accepted(reader: Reader, model: Stored, accepted: Acceptance) -> Iterator[Block]:
    bridge, has_steps = Bridge(reader, accepted), is_bridged(reader.con, accepted)
    # A survey's model is not screened, but its files and settings are named no more than a fishery's are.
    wording = replace(model.wording, is_public=read_preferences(reader)[0].confidential)
    yield Text(bridge.headline(wording))
    if has_steps and (bridge.steps.state == "unchanged").all():
        return
    changes = bridge.changes if has_steps else bridge.changes.head(0)
    yield bridge_chart(bridge.indices, changes, accepted.label)
    yield _steps_table(bridge, wording) if has_steps else Text("The change has not been split into its causes.", "note")
    yield Tabulation("bridge", changes)
    yield Tabulation("accepted", bridge.indices.rename(columns={"earlier": "accepted"}))


def _previous_fit(reader: Reader, model: Stored) -> tuple[dict[str, object], pd.DataFrame] | None:
    """The latest earlier fit that gave another index, or else the last one, with both indices on one scale."""
    runs = reader.rows("results.run", analysis=model.name, kind="model")
    earlier = sorted((run for run in runs if run["run_id"] < model.standing.run_id), key=lambda run: -run["run_id"])
    latest = model.frames[tables.CPUE_INDEX]
    fits = [
        (run, on_one_scale(latest, reader.read("results.cpue_index_history", run_id=run["run_id"]))) for run in earlier
    ]
    others = [(run, both) for run, both in fits if not np.allclose(both.latest, both.earlier, rtol=1e-6)]
    return next(iter(others or fits), None)


def _since_previous(reader: Reader, model: Stored, is_shown: bool) -> Iterator[Block]:
    if (previous := _previous_fit(reader, model)) is None:
        return
    run, both = previous
    saved = both.rename(columns={"earlier": "previous"})
    yield Tabulation("previous", saved)
    if not is_shown:
        return
    yield Text(f"Since the fit of {run['fitted_at']:%Y-%m-%d %H:%M} UTC, {written(change_text(both), model.wording)}")
    steps = reader.read("results.model_step_history", run_id=run["run_id"])
    old, new = ([(row.term, row.part) for row in each_row(rows)] for rows in (steps, model.frames[tables.STEP]))
    entered, left = (
        listing([f"{term_words(term)} for {PARTS[part]}" for term, part in a if (term, part) not in b], 30) or "none"
        for a, b in ((new, old), (old, new))
    )
    yield Items([f"Terms that entered: {entered}.", f"Terms that left: {left}."])
    caption = "This fit and the one before, on one scale over their common years."
    yield Chart("previous", caption, partial(fishery_charts.against_previous, saved), (7.5, 3.2))


def since_accepted(reader: Reader, model: Stored) -> Iterator[Section]:
    """From the model's latest acceptance, and from any earlier one that the analyst has bridged."""
    own = [each for each in acceptances(reader.con) if each.analysis == model.name][::-1]
    for accepted in own:
        if accepted is own[0] or is_bridged(reader.con, accepted):
            owner = model.name if accepted is own[0] else accepted.name
            title = f"What changed since the index was accepted as {accepted.label}"
            yield Section(title, list(_since_accepted(reader, model, accepted)), owner)


def since_previous(reader: Reader, model: Stored, is_shown: bool) -> Detail:
    """From the model's previous fit, which the working group has probably never seen."""
    return Detail([Section("What changed since the previous fit", list(_since_previous(reader, model, is_shown)))])
