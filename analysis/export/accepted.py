"""Exporting an accepted index. It is read from what was kept, so needs no current fit and none of the old files."""

from collections.abc import Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.export.origins import Origin
from analysis.series_names import model_of
from analysis.stored import Reader
from warehouse.accepted.store import Acceptance, acceptance_of, acceptances, accepted_name
from warehouse.errors import CpueError, listing, suggestion
from warehouse.store.results import standings


def as_accepted(con: DuckDBPyConnection, names: Sequence[str], label: str) -> list[str]:
    """The names with each model as MODEL@LABEL. A survey or a loaded series may go with them, as it is today."""
    every, found = acceptances(con), []
    models = [name for name, own in standings(con).items() if own.kind == "model"]
    for name in names:
        model = name if name in models else model_of(name, models)
        found.append(acceptance_of(every, model, label).name + name.removeprefix(model) if model else name)
    if found == list(names):
        hint = suggestion(names[0], dict.fromkeys(each.analysis for each in every))
        raise CpueError(f"--accepted is for models, and there is none among: {listing(names)}. {hint}")
    return found


def acceptance_behind(con: DuckDBPyConnection, series: str) -> Acceptance | None:
    """The acceptance that holds a series, if it is an accepted index or a level of one."""
    every = {each.name: each for each in acceptances(con)}
    return every.get(series) or every.get(model_of(series, every) or "")


def accepted_rows(reader: Reader, accepted: Acceptance, series: str) -> pd.DataFrame:
    """An accepted series, as marts.abundance_index had it while it was its model's fit."""
    rows = reader.read("results.accepted_series", analysis=accepted.analysis, label=accepted.label)
    if series not in set(rows.series):
        raise CpueError(f"There is no series '{series}'. {suggestion(series, rows.series.unique())}")
    rows = rows[rows.series == series].drop(columns=["analysis", "label"]).sort_values("year", ignore_index=True)
    model = accepted_name(accepted.analysis, accepted.label)
    return rows.assign(origin="fitted", model=model, age=pd.array([None] * len(rows), "Int64"), gear=None, period=None)


def accepted_origin(accepted: Acceptance, series: str) -> Origin:
    words = (
        f"the model {accepted.analysis}, run_id {accepted.run_id}, fitted by cpue {accepted.versions['cpue']} and "
        f"accepted as {accepted.label} on {accepted.accepted_at:%Y-%m-%d}"
    )
    return Origin(series, words, follows_marts=False)
