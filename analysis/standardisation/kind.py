"""What this analysis reads, writes and shows."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from analysis.kind import Frames, Kind
from analysis.standardisation import tables
from analysis.standardisation.columns import check_columns
from analysis.standardisation.settings import SEARCHED, VESSEL_ATTRIBUTES, Model
from analysis.standardisation.terms import is_time_text
from warehouse.checks.stored import FISHERY_WARNING
from warehouse.errors import SettingsError, suggestion
from warehouse.findings import Audience
from warehouse.settings import Analysis, Settings
from warehouse.settings.variables import FISHERY_COLUMNS, STATION_COLUMNS
from warehouse.store.results import Slice

if TYPE_CHECKING:
    from analysis.stored import Reader

NUMBER_TYPES = ("number", "integer", "count", "timestamp")


def _headline(frames: Frames, audience: Audience) -> str:
    index, steps = frames(tables.CPUE_INDEX), frames(tables.STEP)
    first, last = index.iloc[0], index.iloc[-1]
    start, end = (f"{row.value:.2f} in {audience.year(int(row.fishing_year))}" for row in (first, last))
    lines = [f"The index goes from {start} to {end}, on {index.records.sum():,} records."]
    for part in frames(tables.SUMMARY).to_dict("records"):
        terms = [term for term in steps.term[steps.part == part["part"]] if not is_time_text(term)]
        r2 = f"r² {part['r2_pct']:.1f}%, " if part["r2_pct"] >= 0 else ""  # random terms can make it negative
        lines.append(f"{part['family']}: {r2}terms = {json.dumps(terms, ensure_ascii=False)}")
    return "\n".join(lines)


def _check(model: Model, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if model.survey is not None:
        if model.survey in analyses and analyses[model.survey].options is model:
            raise SettingsError("it has the name of its survey, which is a series too. Give the model another name.")
        check_columns(model, {name: type in NUMBER_TYPES for name, type in STATION_COLUMNS.items()})
        return
    if model.fishery not in settings.fishery:
        absent = "the key fishery is required, or else survey and species"
        problem = f"there is no [fishery.{model.fishery}]" if model.fishery else absent
        raise SettingsError(f"{problem}. {suggestion(model.fishery or '', [*settings.blocks, *settings.fishery])}")
    variables = {name: variable.type for name, variable in settings.bound_variables.items()}
    types = FISHERY_COLUMNS | settings.covariates | variables
    check_columns(model, {name: type in NUMBER_TYPES for name, type in types.items()})


def _check_survey(survey: str, species: str, reader: "Reader") -> None:
    sampled = reader.frame(reader.table("marts.survey_effort").select("survey", "species", "fishing_year").distinct())
    years = Counter(sorted(zip(sampled.survey, sampled.species, strict=True)))
    if not (caught := [code for name, code in years if name == survey]):
        known = dict.fromkeys(name for name, _ in years)
        raise SettingsError(f"there is no survey '{survey}' with stations in use. {suggestion(survey, known)}")
    if species not in caught:
        raise SettingsError(f"survey {survey} caught no '{species}'. {suggestion(species, caught)}")
    if years[survey, species] == 1:
        raise SettingsError(f"survey {survey} has stations to model in only one year, and an index needs at least two.")


def _check_marts(model: Model, reader: "Reader") -> None:
    if model.beside:
        # It loads pandas, and every command imports this module.
        from analysis.standardisation.records.beside import named_series  # noqa: PLC0415

        named_series(reader.table("marts.abundance_index"), model.beside)
    if model.spatial and model.spatial.grid:
        grids = list(reader.frame(reader.table("marts.grid").select("grid").distinct()).grid)
        if model.spatial.grid not in grids:
            hint = suggestion(model.spatial.grid, grids) if grids else 'Add a [[source]] with table = "grid".'
            raise SettingsError(f"there is no grid '{model.spatial.grid}'. {hint}")
    if model.survey is not None:
        _check_survey(model.survey, str(model.species), reader)
    summary = reader.rows("marts.fishery_summary", fishery=model.fishery)
    years = [year["fishing_year"] for year in summary if year["core_records"]]
    if len(years) == 1:
        raise SettingsError(
            f"[fishery.{model.fishery}] has records to model in only one fishing year, {years[0]}, and an index "
            "needs at least two. Check the years that its data and settings cover."
        )


def _inputs(model: Model) -> list[Slice]:
    slices = _records(model)
    if model.censor and model.censor.trip_limit is not None:
        slices.append(Slice("marts.trip_catch", "fishery", [str(model.fishery)]))
    # The search for causes reads the mix too. Its index does not depend on it, and a checksum takes as long as a fit.
    if model.targeting:
        of_mix = ["event_id", "species", "is_own", "catch_kg", "catch_count"]
        slices.append(Slice("marts.species_mix", "fishery", [str(model.fishery)], of_mix))
    if model.beside:
        slices.append(Slice("marts.abundance_index", "series", model.beside))
    if model.spatial and model.spatial.grid:
        slices.append(Slice("marts.grid", "grid", [model.spatial.grid]))
    if model.area_weights and not model.area_weights.km2:
        slices.append(Slice("marts.area_size", "area", None, ["area_key", "area_km2"]))
    return slices


def _files(model: Model) -> list[str]:
    return [model.spatial.mesh.vertices, model.spatial.mesh.triangles] if model.spatial and model.spatial.mesh else []


def _records(model: Model) -> list[Slice]:
    if model.survey is not None:
        read = sorted(STATION_COLUMNS.keys() - {"source_file", "source_line"})
        return [
            Slice("marts.survey_effort", "survey", [model.survey], read),
            Slice("marts.survey_issue", "survey", [model.survey], ["issue", "year", "station_id", "factor"]),
        ]
    diagnosed = [] if model.diagnostics is False else [*VESSEL_ATTRIBUTES, *SEARCHED]  # beside the extras
    columns = {*model.columns, *model.extras, "is_core", "catch_count", *diagnosed}
    columns |= set(model.censor.columns if model.censor else ())
    if model.targeting:
        columns = columns - set(model.targeting_columns) | {"event_id", "trip_id"}
    fishery, of_periods = [str(model.fishery)], []
    if model.period_column:  # which is worked out from the month, unless it is one of the project's variables
        columns = columns - {model.period_column} | {"month"}
        of_periods = [
            Slice("marts.fishery_effort", "fishery", fishery, ["event_id", model.period_column]),
            Slice("config.setting", "fishing_year_start_month", None, ["fishing_year_start_month"]),
        ]
    return [
        Slice("marts.fishery_effort", "fishery", fishery, sorted(columns)),
        Slice(f"{FISHERY_WARNING.schema}.{FISHERY_WARNING.name}", "fishery", fishery),
        *of_periods,
    ]


MODEL = Kind(
    name="model",
    settings=Model,
    result="Standardisation",
    title="Indices",
    tables=tables.ALL,
    shown={
        tables.STEP: ("The terms in order, each added to those above it.", ()),
        tables.VARIANCE_COMPONENT: ("Standard deviations on the scale of the link.", ()),
        tables.SPATIAL_SUMMARY: ("The spatial fields. Their standard deviations are on the scale of the link.", ()),
        tables.AREA_INDEX: ("The total over space.", ("km2", "latitude", "longitude")),
        tables.CPUE_INDEX: (
            "The index. The vessel c.v. allows each vessel's records to err together, and the advised c.v. adds the "
            "errors that all vessels share.",
            ("fishery", "survey", "species", "measure", "base_year", "relative_value", "relative_se"),
        ),
        tables.STRESS_TEST: (
            "Stress tests. Each changes one thing.",
            ("largest_change", "fishing_year", "trend_change"),
        ),
        tables.VESSEL_POWER: ("Vessel effects against the log of vessel length and power.", ()),
        tables.PREDICTIVE_SCORE: (
            "How well the model predicts catches that were held out, as their mean log density. Higher is better.",
            ("outcome", "checksum"),
        ),
        tables.CHECK: ("Checks of the fit.", ()),
    },
    headline=_headline,
    drawn_by="analysis.standardisation.charts.index:charts",
    described_by="analysis.standardisation.methods.general:standardisation",
    methods_title="Standardisation",
    check=_check,
    check_marts=_check_marts,
    inputs=_inputs,
    files=_files,
    worded_by="analysis.standardisation.wording:term_words",
)
