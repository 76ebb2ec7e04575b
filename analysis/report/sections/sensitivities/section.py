"""The table and the figure of a base case's sensitivities."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.bridge.charts import on_one_scale
from analysis.document import Block, Tabulation, Text
from analysis.frames import each_row
from analysis.report.sections.analyses import STATES, Evidence, Stored
from analysis.report.sections.sensitivities.chart import sensitivity_chart
from analysis.report.sections.sensitivities.differences import differences
from analysis.report.sections.side_by_side import score_cell
from analysis.report.sections.summary.concerns import serious_in_full
from analysis.report.sections.summary.trend import ending, signed_percent, trend, trend_words
from analysis.standardisation import tables
from analysis.stored import Reader, Row

COUNTS = ["records", "shared_years", "largest_change_year"]
COLUMNS = [
    *("analysis", "status", "differences", "records", "annual_trend", "overall_trend", "shared_years"),
    *("largest_change", "largest_change_year", "trend_change", "aic_change", "bic_change", "serious_findings"),
]
NOT_COMPARABLE = "Not comparable"
GUIDE = (
    "Each sensitivity changes something about the base case. Its distance is the largest gap between the two indices "
    "in any year, and how much higher or lower its trend ends than the base case's, each relative to its own start. A "
    "shallower decline ends higher. Both are over the years that the two share."
)
OF_CRITERIA = (
    "AIC and BIC are given as changes from the base case, and lower is better. They can be compared only where the "
    "records, the response and the kind of likelihood are the same."
)
OF_SCORES = (
    "The predictive score is the mean log density of catches that were held out, and higher is better. It can be "
    "compared only where the same records were scored in the same folds. Standard errors are in brackets."
)


def _index(model: Stored) -> pd.DataFrame:
    return model.frames[tables.CPUE_INDEX]


def _beside(model: Stored, base: Stored) -> pd.DataFrame:
    """Both indices by year, on the scale of the base case."""
    return on_one_scale(_index(base), _index(model)).rename(columns={"latest": "base", "earlier": "value"})


def distance(both: pd.DataFrame) -> Row:
    """How far `value` is from `base`, measured as it is for a stress test. That needs two years in common."""
    shared = both.dropna(subset=["base", "value"])
    if len(shared) < 2:
        return {"shared_years": len(shared)}
    ratios = shared.assign(value=shared.value / shared.base)
    furthest = ratios.iloc[int(np.log(ratios.value).abs().argmax())]
    return {
        "shared_years": len(shared),
        "largest_change": furthest.value - 1,
        "largest_change_year": int(furthest.fishing_year),
        "trend_change": trend(ratios)["overall_trend"],
    }


class Sensitivities:
    """A base case that has a result, and the models that are like it. `rows` are from `model_rows`."""

    def __init__(self, reader: Reader, base: Evidence, others: Sequence[Evidence], rows: pd.DataFrame) -> None:
        self._reader, self._base, self._others = reader, base.model, others
        self._every, self._of_base = [base, *others], serious_in_full(base)
        if len(rows):  # sets are numbered within a fishery
            rows = rows[rows.analysis.isin(self._of_same_records(rows))]
        self._rows, self._fits = rows, {row.analysis: row for row in each_row(rows)}

    def _of_same_records(self, rows: pd.DataFrame) -> pd.Series:
        subjects = rows[["fishery", "survey", "species"]].fillna("").agg(tuple, axis="columns")
        return rows.analysis[subjects.isin(subjects[rows.analysis == self._base.name])]

    def _fit_in_set(self, model: Stored, column: str) -> Any:
        """A model's row of the query, if it is in the base case's set of criteria or of scores."""
        own, base = (getattr(self._fits.get(each.name), column, None) for each in (model, self._base))
        return self._fits[model.name] if pd.notna(own) and pd.notna(base) and own == base else None

    def _findings(self, evidence: Evidence) -> list[str]:
        """Why a model is not current, and then its serious findings. Those of the base case are not repeated."""
        model = evidence.model
        state = [f"It {STATES[model.standing.status]}. {model.standing.message}"] if model.banner else []
        serious = serious_in_full(evidence) if model.frames else []
        own = [words for words in serious if words not in self._of_base]
        if shared := len(serious) - len(own):
            own.insert(0, "Those of the base case." if shared == len(self._of_base) else "Some of the base case's.")
        return [*state, *(["See above."] if model is self._base and serious else own)]

    def _row(self, evidence: Evidence) -> Row:
        model, base = evidence.model, self._base
        row: Row = {"analysis": model.name, "status": model.standing.status}
        row["serious_findings"] = "\n".join(self._findings(evidence))
        if not model.frames:
            return row
        row |= {"records": _index(model).records.sum(), **trend(_index(model))}
        if model is base:
            return row | {"differences": "The base case."}
        row["differences"] = " ".join(differences(self._reader, model, base))
        if not (model.is_stale or base.is_stale):
            row |= distance(_beside(model, base))
        if (fit := self._fit_in_set(model, "criterion_set")) is not None:
            of_base = self._fits[base.name]
            row |= {"aic_change": fit.aic - of_base.aic, "bic_change": fit.bic - of_base.bic}
        return row

    def _distance_cell(self, row: Row, model: Stored) -> str:
        if "largest_change" not in row:
            return "" if model is self._base else "Not compared"
        year = self._base.wording.calendar.year(row["largest_change_year"])
        return f"{signed_percent(row['largest_change'])} in {year},\nand {ending(row['trend_change'])}"

    def _criteria_cell(self, row: Row, model: Stored) -> str:
        changes = {name: row.get(f"{name.lower()}_change") for name in ("AIC", "BIC")}
        lines = [f"{name} {value:+z,.1f}".replace("-", "−") for name, value in changes.items() if pd.notna(value)]
        return "\n".join(lines) or ("" if model is self._base else NOT_COMPARABLE)

    def _cells(self, row: Row, model: Stored) -> dict[str, str]:
        cells = {"Model, and how it differs": f"{model.name}\n{row.get('differences', 'No result.')}"}
        if model.frames:
            scored = self._fit_in_set(model, "score_set")
            cells |= {
                "Records": f"{row['records']:,}",
                "Trend": trend_words(_index(model), "\n"),
                "Distance from the base case": self._distance_cell(row, model),
                "Criteria": self._criteria_cell(row, model),
                "Predictive score": NOT_COMPARABLE if scored is None else score_cell(scored, self._rows),
            }
        return cells | {"Serious findings": row["serious_findings"] or "None."}

    def _table(self) -> Iterator[Block]:
        models, rows = [each.model for each in self._every], list(map(self._row, self._every))
        written = pd.DataFrame(map(self._cells, rows, models)).fillna("")
        guides = [GUIDE]
        for column, guide in (("Criteria", OF_CRITERIA), ("Predictive score", OF_SCORES)):
            if written[column].iloc[1:].isin(["", NOT_COMPARABLE]).all():
                written = written.drop(columns=column)
            else:
                guides.append(guide)
        saved = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COUNTS, "Int64"))
        yield Text(" ".join(guides))
        yield Tabulation(
            "sensitivities",
            saved.assign(serious_findings=saved.serious_findings.str.replace("\n", " ")),
            f"The sensitivities of {self._base.name}. The appendix has their other warnings.",
            written=written,
            targets=[model.name for model in models],
            marked=[bool(model.banner) for model in models],
        )

    def blocks(self) -> Iterator[Block]:
        if not self._others:
            return
        yield from self._table()
        fitted = [each.model for each in self._others if each.model.frames]
        scaled = {model.name: _beside(model, self._base).dropna(subset="value") for model in fitted}
        if scaled:
            labelled = {model.name + ", out of date" * model.is_stale: scaled[model.name] for model in fitted}
            yield sensitivity_chart(self._base.name, _index(self._base), labelled)
            every = pd.concat([index.assign(analysis=name) for name, index in scaled.items()], ignore_index=True)
            yield Tabulation("sensitivity_indices", every[["analysis", "fishing_year", "value", "base"]])
