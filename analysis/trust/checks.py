"""Reasons for which working groups have set indices aside (Dunn et al. 2000, Table 5), where data can show them.

The checks give evidence. The verdict is the reader's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.series_names import level_series
from analysis.stored import Reader
from analysis.trust.allowances import Allowances
from analysis.trust.loaded_series import series_checks
from analysis.trust.measures import OF_ANY_INDEX, Limit, largest_jump, lowest_correlation, usable_comparisons
from analysis.trust.tables import SERIES_CHECK, TRUST_CHECK
from warehouse.build.config_tables import cuts_to_top_species
from warehouse.checks.catch_measures import counted_fisheries
from warehouse.store.database import transaction
from warehouse.store.inserting import replace_rows, replace_table
from warehouse.store.results import ensure_results, standings


@dataclass(frozen=True)
class Evidence:
    """The results of one model, and the marts of its fishery."""

    reader: Reader
    analysis: str
    fishery: str | None
    survey: str | None = None

    def of_model(self, table: str) -> pd.DataFrame:
        return self.reader.read(f"results.{table}", analysis=self.analysis)

    def of_fishery(self, table: str) -> pd.DataFrame:
        return self.reader.read(f"marts.{table}", fishery=self.fishery)


def _share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else np.nan


def _landings_share(evidence: Evidence) -> float:
    years = evidence.of_fishery("landings_coverage").merge(evidence.of_model("cpue_index")[["fishing_year"]])
    years = years.dropna(subset="catch_t")  # numbers of fish are no share of a weight
    return _share((years.core_share_of_landings * years.landed_t).sum(), years.landed_t.sum())


def _zero_share(evidence: Evidence) -> float:
    years = evidence.of_fishery("fishery_summary")
    return _share(np.round((years.core_zero_share * years.core_records).sum()), years.core_records.sum())


def _lost_catch(evidence: Evidence) -> float:
    """The share of the catch that was too small to be estimated.

    It is seen directly where records are cut to their top species. Otherwise only landings can show it.
    """
    years, landings = evidence.of_fishery("fishery_summary"), evidence.of_fishery("landings_coverage")
    settings = evidence.reader.rows("config.fishery", fishery=evidence.fishery)
    is_cut = any(map(cuts_to_top_species, settings))
    unit = "count" if evidence.fishery in counted_fisheries(evidence.reader.con) else "t"
    cut, kept = years[f"catch_below_top_{unit}"].sum(), years[f"catch_{unit}"].sum()
    direct = _share(cut, cut + kept) if is_cut else np.nan
    return np.fmax(direct, _share(landings.unestimated_t.sum(), landings.landed_t.sum()))


def _intermittent(evidence: Evidence) -> float:
    vessels = evidence.of_fishery("vessel_year").query("is_core").groupby("vessel_id").records.agg(["size", "sum"])
    return _share(vessels["sum"][vessels["size"] < 3].sum(), vessels["sum"].sum())


def _drift(dimensions: tuple[str, ...], evidence: Evidence) -> float:
    """The total variation distance between the records of the first third of the years and those of the last."""
    cells = evidence.of_fishery("catch_by_year")
    cells = cells[(cells.core_records > 0) & cells.level.notna()]
    for dimension in dimensions:
        counts = cells[cells.dimension == dimension].pivot(index="fishing_year", columns="level", values="core_records")
        if len(counts) > 1:
            third = max(len(counts) // 3, 1)
            early, late = counts.iloc[:third].sum(), counts.iloc[-third:].sum()
            return (early / early.sum() - late / late.sum()).abs().sum() / 2
    return np.nan


def _area_disagreement(evidence: Evidence) -> float:
    """The s.d. of areas' log indices about the model's, beyond sampling error, as a proportion."""
    cells = evidence.of_model("implied_index").query("records >= 10 and value > 0")
    cells = cells[cells.dimension == ("stat_area" if (cells.dimension == "stat_area").any() else "subarea")]
    cells = cells.merge(evidence.of_model("index_part"), on=["part", "fishing_year"], suffixes=("", "_model"))
    cells = cells[cells.groupby("level").records.transform("size") > 2]
    if cells.level.nunique() < 2:
        return np.nan
    gaps = (cells.value / cells.value_model).apply(np.log)
    gaps -= gaps.groupby(cells.level).transform("mean")
    return np.expm1(np.sqrt(max(np.average(gaps**2 - cells.log_se**2, weights=cells.records), 0)))


def _largest_jump(evidence: Evidence) -> float:
    index = evidence.of_model("cpue_index").sort_values("fishing_year")
    return largest_jump(index.fishing_year.to_numpy(float), np.log(index.value.to_numpy(float)))


def _survey_agreement(evidence: Evidence) -> float:
    """The least correlation of the index, or a level, with a reference. One from the same records is no test of it."""
    reader, model = evidence.reader, evidence.analysis
    tested = [model, *(level_series(model, level) for level in evidence.of_model("level_index").level.unique())]
    own = list(reader.read("marts.abundance_index", survey=evidence.survey).series) if evidence.survey else tested
    return lowest_correlation(usable_comparisons(reader).loc[lambda fits: fits.cpue_series.isin(tested)], own)


@dataclass(frozen=True)
class Check:
    """One measure of an index or its data, with the limit that it should meet."""

    part: str
    measure: Callable[[Evidence], float]
    limit: Limit


def _drift_check(what: str, *dimensions: str) -> Check:
    sentence = f"From the first third of the years to the last, {{}} of the {{fleet}}'s effort changed {what}"
    return Check(
        "data", partial(_drift, dimensions), Limit("maximum", 0.3, ".0%", sentence, f"the {what} of each record")
    )


CHECKS = {
    "years": Check("data", lambda e: len(e.of_model("cpue_index")), OF_ANY_INDEX["years"]),
    "records": Check(
        "data",
        lambda e: e.of_model("cpue_index").records.min(),
        Limit("minimum", 50, ",.0f", "Its thinnest year has {} records"),
    ),
    "share_of_landings": Check(
        "data",
        _landings_share,
        Limit("minimum", 0.3, ".0%", "The {fleet}'s catch is {} of the landings", "landings"),
    ),
    "zero_catches": Check(
        "data",
        _zero_share,
        Limit("maximum", 0.5, ".0%", "{} of the {fleet}'s records have no catch", "a fishery"),
    ),
    "catch_below_top_five": Check(
        "data",
        _lost_catch,
        Limit(
            "maximum",
            0.1,
            ".0%",
            "{} of the catch was too small to be among the species estimated",
            "landings, or vessel-day resolution",
        ),
    ),
    "intermittent_vessels": Check(
        "data",
        _intermittent,
        Limit(
            "maximum",
            0.25,
            ".0%",
            "{} of the {fleet}'s records are from vessels that fished in fewer than three years",
            "a fishery whose records name their vessels",
        ),
    ),
    "drift_in_target": _drift_check("target", "target_species"),
    "drift_in_area": _drift_check("area", "stat_area", "subarea"),
    "drift_in_season": _drift_check("month", "month"),
    "drift_in_gear": _drift_check("method", "method"),
    "areas_disagree": Check(
        "fit",
        _area_disagreement,
        Limit(
            "maximum",
            0.25,
            ".0%",
            "Beyond sampling error, an area's own index typically departs from the model's by {}",
            "two areas with ten records in each of three years",
        ),
    ),
    "largest_jump": Check("validation", _largest_jump, OF_ANY_INDEX["largest_jump"]),
    "survey_agreement": Check("validation", _survey_agreement, OF_ANY_INDEX["survey_agreement"]),
}

OF_SURVEYS = ("years", "records", "largest_jump", "survey_agreement")  # the others are about a fleet


def _outcome(check: Check, evidence: Evidence, allowance: str = "") -> dict[str, object]:
    """The columns of results.trust_check that say what a check found. An `allowance` says why no limit applies."""
    value = float(check.measure(evidence))
    limit = check.limit
    if limit.needs == "landings" and evidence.fishery in counted_fisheries(evidence.reader.con):
        limit = replace(limit, needs="landings, and catches by weight")
    fleet = "core fleet" if evidence.of_fishery("fishery_summary").vessels.any() else "fishery"
    return limit.outcome(value, fleet, allowance)


def write_trust_checks(con: DuckDBPyConnection) -> dict[tuple[str, str], Exception]:
    """Check every current model. The checks rest on its comparisons too, so are made after all the fits.

    A check that raises is stored as not measured, and its error is returned, by model and check.
    """
    ensure_results(con, [TRUST_CHECK])
    models = [name for name, own in standings(con).items() if own.kind == "model" and own.status == "current"]
    reader, rows, errors = Reader(con), [], {}
    for model in models:
        index = reader.read("results.cpue_index", analysis=model)
        fishery, survey = (min(index[column].dropna(), default=None) for column in ("fishery", "survey"))
        evidence = Evidence(reader, model, fishery, survey)
        allowances = Allowances.of(reader, model)
        for name in OF_SURVEYS if survey else CHECKS:
            check = CHECKS[name]
            try:
                outcome = _outcome(check, evidence, allowances.for_check(name))
            except Exception as error:
                outcome = check.limit.outcome(np.nan) | {"explanation": "Not measured: an unexpected error stopped it."}
                errors[model, name] = error
            rows.append({"analysis": model, "check_name": name, "part": check.part, **outcome})
    replace_rows(con, TRUST_CHECK, models, rows)
    return errors


def write_series_checks(con: DuckDBPyConnection) -> None:
    """Check every loaded series. These checks rest on comparisons too, so are made after all the fits."""
    rows = list(series_checks(Reader(con)))
    with transaction(con):
        replace_table(con, SERIES_CHECK, rows)
