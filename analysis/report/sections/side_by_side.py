"""The table that sets a fishery's base cases side by side. Its numbers are those of the saved query `models`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.document import Block, Section, Tabulation, Text
from analysis.frames import each_row
from analysis.report.sections.analyses import STATES, Stored
from analysis.report.sections.summary.trend import ending, signed_percent
from analysis.standardisation import tables
from analysis.standardisation.fitters.families import family_words
from analysis.standardisation.wording import PARTS, term_words
from analysis.stored import Reader
from analysis.words import sentence_case
from warehouse.paths import shipped

SCORES = ["score", "score_se", "score_below_best", "score_below_best_se"]
HOW_TO_READ = (
    "AIC and BIC can be compared only within a set, whose models have the same records, response and kind of "
    "likelihood. Lower is better. The trend is a straight line through the logs. The distance from the first is the "
    "largest change in a year, and how much higher or lower the trend ends, relative to its start, over the years "
    "that they share."
)
HOW_TO_READ_SCORES = (
    "The predictive score is the mean log density of catches that were held out of the fit. Higher is better. It has "
    "sets of its own, whose models were scored on the same records in the same folds, whatever their families. "
    "Standard errors are in brackets. Judge two models by the error of their difference."
)


def model_rows(reader: Reader, analyses: Sequence[Stored]) -> pd.DataFrame:
    """The query's rows. Scores are as each model's screened tables have them.

    There are none for a lone model, or if all were fitted by a release that did not store what the query needs.
    """
    models = {model.name: model for model in analyses if model.standing.kind == "model"}
    if len(models) < 2 or not reader.has(f"results.{tables.BASIS.name}"):
        return pd.DataFrame()
    with reader.con.cursor() as con:
        stale = [name for name, model in models.items() if model.is_stale]
        con.execute("set variable out_of_date = ?::varchar[]", [stale])
        rows = con.execute((shipped("sql") / "models.sql").read_text(encoding="utf-8")).df()
    for row in each_row(rows[rows.score.notna()]):
        model = models[row.analysis]
        if model.frames[tables.PREDICTIVE_SCORE].score.isna().all():
            rows.loc[row.Index, SCORES] = np.nan
        elif model.is_screened:
            rows.loc[row.Index, SCORES] = [round(getattr(row, name), tables.SCORE_PLACES) for name in SCORES]
    return rows.astype(dict.fromkeys(("fishery", "survey", "species"), "string"))


def _number(value: float, places: int) -> str:
    return f"{value:z,.{places}f}".replace("-", "−")


def _with_error(value: float, se: float) -> str:
    return _number(value, tables.SCORE_PLACES) + (f" ({_number(se, tables.SCORE_PLACES)})" if pd.notna(se) else "")


def _set(number: Any, every: pd.Series) -> str:
    if pd.isna(number):
        return "Not compared"
    return f"Set {number:.0f}" + (", alone" if every.isin([number]).sum() == 1 else "")


def _name(row: Any) -> str:
    return str(row.analysis) + (f"\nIt {STATES[row.status]}." if row.status in STATES else "")


def _terms(row: Any) -> str:
    def words(terms: str) -> str:
        return ", ".join(
            "random " * term.startswith("random ") + term_words(term.removeprefix("random "))
            for term in terms.split(" + ")
        )

    family = sentence_case(family_words(row.family))
    if pd.isna(row.binomial_terms):
        return f"{family}: {words(row.terms)}."
    by_part = {"binomial": row.binomial_terms, "positive": row.terms}
    return " ".join([f"{family}.", *(f"{sentence_case(PARTS[part])}: {words(own)}." for part, own in by_part.items())])


def _criteria(row: Any, rows: pd.DataFrame) -> str:
    values = [f"{name} {_number(value, 1)}" for name, value in (("AIC", row.aic), ("BIC", row.bic)) if pd.notna(value)]
    return "\n".join([*values, _set(row.criterion_set, rows.criterion_set)])


def score_cell(row: Any, rows: pd.DataFrame) -> str:
    """A predictive score, and its place among the rows of its fishery."""
    if pd.isna(row.score):
        return "Not scored" if pd.isna(row.scored_records) else "Withheld"
    lines = [_with_error(row.score, row.score_se), _set(row.score_set, rows.score_set)]
    if pd.notna(row.score_set) and rows.score_set.isin([row.score_set]).sum() > 1:
        gap = _with_error(row.score_below_best, row.score_below_best_se)
        lines[-1] += f": {gap} below the best" if row.score_below_best else ": the best"
    if row.scored_records < row.records:
        lines.append(f"On {row.scored_records:,.0f} records")
    return "\n".join(lines)


def _distance(row: Any, model: Stored) -> str:
    if row.base == row.analysis:
        return "The first"
    if pd.isna(row.largest_change):
        return f"Not compared with {row.base}"
    year = model.wording.calendar.year(row.largest_change_year)
    return f"Against {row.base}: {signed_percent(row.largest_change)} in {year}, and {ending(row.trend_change)}"


def _cells(row: Any, rows: pd.DataFrame, model: Stored) -> dict[str, str]:
    if pd.isna(row.family):
        return {"Model": _name(row), "Terms": "No result."}
    return {
        "Model": _name(row),
        "Records": f"{row.records:,.0f}",
        "Terms": _terms(row),
        "Criterion": _criteria(row, rows),
        **({"Predictive score": score_cell(row, rows)} if rows.scored_records.notna().any() else {}),
        "Trend": f"{signed_percent(row.annual_trend, 1)} a year",
        "Distance from the first": _distance(row, model),
    }


def _tables(rows: pd.DataFrame, models: dict[str, Stored]) -> Iterator[Tabulation]:
    """One for each fishery, or survey and species, that has several models or a sensitivity of another's.

    Its file has them all. The page has the base cases, if there are several.
    """
    titles = ("the " + rows.fishery + " fishery").fillna(rows.species + " in survey " + rows.survey)
    for number, (title, own) in enumerate(rows.groupby(titles, sort=False), 1):
        if len(own) > 1 or own.sensitivity_of.notna().any():
            saved = Tabulation(own.fishery.fillna(f"survey_{number}").iloc[0], own)
            bases = own[[models[name].base is None for name in own.analysis]]
            if len(bases) < 2:
                yield saved
                continue
            cells = [_cells(row, own, models[row.analysis]) for row in each_row(bases)]
            fullest = max(cells, key=len)  # a model with no result lacks some columns
            yield replace(
                saved,
                caption=f"The base cases of {title}."
                + " The sets include their sensitivities." * (len(bases) < len(own)),
                written=pd.DataFrame(cells, columns=list(fullest)).fillna(""),
                targets=list(bases.analysis),
                marked=list(bases.status != "current"),
            )


def side_by_side(rows: pd.DataFrame, models: Sequence[Stored]) -> Section:
    """`rows` are from `model_rows`. It shows nothing unless a fishery has two base cases."""
    found = list(_tables(rows, {model.name: model for model in models})) if len(rows) else []
    guides: list[Block] = []
    if shown := [table for table in found if table.caption]:
        has_scores = any(table.frame.scored_records.notna().any() for table in shown)
        guides = [Text(HOW_TO_READ), *([Text(HOW_TO_READ_SCORES)] if has_scores else [])]
    return Section("Base cases side by side", [*guides, *found], "models")
