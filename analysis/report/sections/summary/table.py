"""The appendix's table of every index. Its file has the numbers, and the page has them in words."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.document import Tabulation
from analysis.frames import each_row
from analysis.report.sections.analyses import STATES, Evidence, Stored
from analysis.report.sections.summary.concerns import in_short
from analysis.report.sections.summary.trend import DEFINITION, ending, signed_percent, trend, trend_words
from analysis.standardisation import tables
from analysis.standardisation.wording import advised_column, advised_cvs, is_creep, stress_words
from analysis.words import Calendar, sentence_case

Row = dict[str, Any]
HEADER = ["Index", "Trend", "Advised c.v.", "Shape (95% interval)", "Stress test that moves it most", "Warnings"]
DEFINITIONS = (
    f"{DEFINITION} The c.v. is the median over years, and holds no change in catchability, for which Francis et al. "
    "(2001) add 0.2. A shape of 1 is in proportion to abundance."
)
CAPTION = (
    f"Every index. {DEFINITIONS} Stress tests, creep aside, are ranked by their largest change in a year, with any "
    "that warn first. Serious warnings are in bold."
)
WITHOUT_FIELDS = " A spatial model is stress-tested without its fields."


def _strongest_test(tests: pd.DataFrame) -> Row:
    tried = [test for test in each_row(tests) if pd.notna(test.largest_change) and not is_creep(test.test)]
    if not tried:
        return {}
    # A larger change may be only a symptom of the cause that is warned of, as that of false zeros is.
    tried = [test for test in tried if test.is_warning] or tried
    # On the log scale, so that a halving ranks with a doubling. A rounded change may be the whole index.
    most = max(tried, key=lambda test: (abs(np.log1p(max(test.largest_change, -0.999))), abs(test.trend_change)))
    return {
        "stress_test": most.test,
        "stress_largest_change": most.largest_change,
        "stress_year": most.fishing_year,
        "stress_trend_change": most.trend_change,
    }


def _bound(value: float) -> str:
    return "∞" if value == np.inf else f"{value:z.2f}".replace("-", "−")


def shapes_in_words(evidence: Evidence, comparisons: Sequence[Stored] = ()) -> Iterator[str]:
    """The model's own shapes, from these comparisons or else from all."""
    for comparison in comparisons or evidence.comparisons:
        if not comparison.frames:
            yield f"Comparison {comparison.name} {STATES[comparison.standing.status]}."
        for fit in each_row(evidence.shapes[evidence.shapes.comparison == comparison.name]):
            text = "Not admissible"
            if fit.is_admissible:
                text = f"{_bound(fit.shape)} ({_bound(fit.lower_95)} to {_bound(fit.upper_95)})"
            text += f"{evidence.level_of(fit)} against {fit.reference_series}"
            if fit.reference_series == evidence.model.survey:
                text += ", its own stations"
            yield f"{text}, out of date." if comparison.is_stale else f"{text}."


def _row(evidence: Evidence) -> Row:
    model = evidence.model
    row: Row = {"analysis": model.name, "status": model.standing.status}
    state = [f"This index {STATES[model.standing.status]}."] if model.banner else []
    if not model.frames:
        return row | {"warnings": state, "other_warnings": []}
    index = model.frames[tables.CPUE_INDEX]
    warnings, others = in_short(evidence)
    return row | {
        "fishery": model.fishery,
        "survey": model.survey,
        **trend(index),
        "advised_cv": advised_cvs(index).median(),
        "advised_cv_column": advised_column(index),
        "shapes": list(shapes_in_words(evidence)),
        **_strongest_test(model.frames[tables.STRESS_TEST]),
        "warnings": [*state, *warnings],
        "other_warnings": others,
    }


def _stress_cell(row: Row, calendar: Calendar) -> str:
    if "stress_test" not in row:
        return "Not tested."
    change, end = signed_percent(row["stress_largest_change"]), ending(row["stress_trend_change"])
    test = sentence_case(stress_words(row["stress_test"]))
    return f"{test}: {change} in {calendar.year(row['stress_year'])}, and {end}."


def _cv_caveat(model: Stored) -> str:
    """Why the advised c.v. is a lower bound, if it is."""
    if model.survey:
        return ""
    if advised_column(model.frames[tables.CPUE_INDEX]) != "advised_cv":
        return "\n(at least: an older fit)"
    if len(model.frames[tables.SHARED_ERROR]):
        return ""
    has_vessel_cv = model.frames[tables.CPUE_INDEX].vessel_cv.notna().any()
    return "\n(at least: no residuals)" if has_vessel_cv else "\n(at least: no diagnostics)"


def cv_cell(model: Stored) -> str:
    cv = advised_cvs(model.frames[tables.CPUE_INDEX]).median()
    return f"{cv:.{2 if cv >= 0.01 else 3}f}{_cv_caveat(model)}"


def _cells(row: Row, model: Stored) -> list[str]:
    warnings = "\n".join([*row["warnings"], *row["other_warnings"]]) or "None."
    if "first_year" not in row:
        return [row["analysis"], "No result.", "", "", "", warnings]
    calendar = model.wording.calendar
    return [
        f"{row['analysis']}\n{calendar.span(row['first_year'], row['last_year'])}",
        trend_words(model.frames[tables.CPUE_INDEX], "\n"),
        cv_cell(model),
        "\n".join(row["shapes"]) or "Not compared.",
        _stress_cell(row, calendar),
        warnings,
    ]


def index_table(evidence: Sequence[Evidence]) -> Tabulation:
    rows = [_row(each) for each in evidence]
    cells = [_cells(row, each.model) for row, each in zip(rows, evidence, strict=True)]
    saved = pd.DataFrame([{k: " ".join(v) if isinstance(v, list) else v for k, v in row.items()} for row in rows])
    return Tabulation(
        "indices",
        saved.astype({name: "Int64" for name in saved if str(name).endswith("_year")}),
        CAPTION + WITHOUT_FIELDS * any(each.model.is_tested_without_fields for each in evidence),
        written=pd.DataFrame(cells, columns=HEADER),
        targets=[each.model.name for each in evidence],
        alerts=[len(row["warnings"]) for row in rows],
        marked=[bool(each.model.banner) for each in evidence],
    )
