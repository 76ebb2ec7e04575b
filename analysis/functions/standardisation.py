"""`standardise`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, Literal, cast

from analysis.functions.keywords import Names, P, Rows, settings_from, with_suggestions
from analysis.standardisation.fit import Standardisation
from analysis.standardisation.model import fit_model
from analysis.standardisation.records.surroundings import stored_settings
from analysis.standardisation.settings import Family, Model


def _inheriting(function: Callable[P, Standardisation]) -> Callable[P, Standardisation]:
    """Gives the keywords that a call leaves out the values of the model that it is `like`."""

    @wraps(function)
    def inheriting(*args: Any, **keywords: Any) -> Standardisation:
        given = dict(inspect.signature(function).bind(*args, **keywords).arguments)
        like, base = given.get("like"), {}
        if isinstance(like, Standardisation):
            base = {**like.to_results().settings, "fishing_year_start_month": like._first_month}
            has_fields = given.get("spatial", base["spatial"]) is not None and given.get("area_weights") is None
            base["grid"] = like._grid if has_fields else None
            given["like"] = like._name
        elif isinstance(like, str):
            base = stored_settings(given["table"], like)
        base, set_here = ({key: value for key, value in own.items() if value is not None} for own in (base, given))
        return cast(Callable[..., Standardisation], function)(**Model.inherited(base, set_here) | given)

    return inheriting


@with_suggestions
@_inheriting
def standardise(
    table: Rows,
    grid: Rows | None = None,
    fishing_year_start_month: int | None = None,
    *,
    like: Standardisation | str | None = None,
    fishery: str | None = None,
    survey: str | None = None,
    species: str | int | None = None,
    measure: Literal["weight", "number"] | None = None,
    family: Family = "lognormal",
    per: str | None = None,
    per_as: Literal["offset", "rate"] = "offset",
    period: Literal["half", "quarter", "month"] | None = None,
    by: str | None = None,
    at: Mapping[str, bool | int | float | str] | None = None,
    weights: str | Mapping[str, Names] | None = None,
    terms: Names | Mapping[str, Names] = (),
    candidates: Names = (),
    random: Names | Mapping[str, Names] = (),
    area_weights: Mapping[str, object] | None = None,
    spatial: Mapping[str, object] | None = None,
    habitat: Names | None = None,
    targeting: Mapping[str, object] | None = None,
    criterion: Literal["deviance", "relative", "aic", "bic"] = "deviance",
    direction: Literal["forward", "backward"] = "forward",
    threshold: float | None = None,
    total_variance_rule: bool = True,
    interactions: bool = False,
    force_year: bool = True,
    base_year: int | None = None,
    zero_catch_kg: float | None = None,
    stress_zero_catch_kg: float | Sequence[float] = (),
    censor: Mapping[str, float | str] | None = None,
    tweedie_power: float | None = None,
    dispersion: Literal["pearson", "likelihood"] = "pearson",
    creep_pct: float = 0,
    diagnostics: bool | None = None,
    in_engine: bool | None = None,
    stability: bool | None = None,
    folds: int | None = None,
    beside: Names = (),
    acknowledge: Mapping[str, str] | None = None,
    relationship: str = "",
    seed: int = 1,
) -> Standardisation:
    """Fit a standardised CPUE index.

    `table` is an Ibis table or a DataFrame with `fishing_year`, `catch_kg` or `catch_count`, and the columns of the
    terms, such as `marts.fishery_effort`. Counts are used where there are no weights. If it has `is_core`, only core
    records are used. With `survey` and `species` it is of stations, such as `marts.survey_effort`. The options
    are the keys of a `[model]`. `grid` is a table of cells for a `spatial` model to sum over, with `latitude`,
    `longitude`, `area_km2` and any columns that terms use. Periods count from `fishing_year_start_month`, which a
    table of a warehouse does not need. `like` is another fit, or the name of one in the table's warehouse, whose
    settings serve for any that are not given. For a DataFrame, the `species` of `targeting` are the columns of the
    other species' catches.
    """
    return fit_model(table, settings_from(Model, locals()), grid=grid, start_month=fishing_year_start_month)
