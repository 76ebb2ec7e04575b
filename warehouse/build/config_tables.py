"""The `config` schema. Settings reach dbt as rows of these tables. Only a checked expression ever becomes SQL."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import yaml
from duckdb import DuckDBPyConnection

from warehouse.paths import shipped
from warehouse.settings import Settings
from warehouse.settings.expressions.fisheries import EXPRESSION, expression_rows, measures_read
from warehouse.settings.expressions.stored import VARIABLE, variable_rows
from warehouse.settings.fishery import DAILY_TOP_SPECIES
from warehouse.settings.grooming import DEFAULT_RANGES, FORM_NAMES, METHOD_GEAR, Rules
from warehouse.settings.survey import EVERY
from warehouse.store.inserting import replace_table
from warehouse.store.schema import Table, declare

Rows = list[dict[str, Any]]

SETTING = declare(
    "config.setting",
    "One row, with the settings that hold for the whole project.",
    fishing_year_start_month=("integer", "The month in which a fishing year starts."),
    midwater_on_bottom_m=("number", "A midwater tow this close to the seabed is method MB."),
    utc_offset_h=("number", "Hours by which logbook clocks are ahead of UTC; null to go by longitude."),
    crowding_cell_deg=("number", "Width of the cells in which vessels are counted."),
)
FORM = declare(
    "config.form",
    "One row per form code that is stored under another name.",
    code=("text", "As in an extract."),
    form_type=("text", "As stored."),
)
METHOD = declare(
    "config.method",
    "One row per method code whose kind of gear is known.",
    method=("text", "The code."),
    gear=("text", "trawl, lining, set_net, potting or other."),
)
RULE = declare(
    "config.grooming_rule",
    "One row per grooming rule. A limit that the rule does not have is null.",
    rule=("text", "Its name."),
    position=("integer", "Order of action. A record that breaks several rules is dropped by the first."),
    reason=("text", "Why the rule acts."),
    is_enabled=("boolean", "Whether it runs."),
    action=("text", "flagged or dropped, where there is a choice."),
    first_year=("integer", "Earliest year believed."),
    last_year=("integer", "Latest year believed."),
    max_ratio=("number", "Largest ratio let pass."),
    min_share=("number", "Share of a trip that must agree."),
    max_sets=("number", "Most sets believed."),
    tolerance_h=("number", "Difference in hours let pass."),
    max_duration_h=("number", "Longest tow believed."),
    max_soak_h=("number", "Longest soak believed."),
    max_distance_km=("number", "Distance let pass."),
    min_weight_kg=("number", "Smaller landings are let pass."),
    destinations=("texts", "Destination codes."),
)
RANGE = declare(
    "config.grooming_range",
    "One row per plausible range. The first that matches a record applies.",
    position=("integer", "Order of matching."),
    column_name=("text", "The effort column."),
    forms=("texts", "Forms to which it applies; null for all."),
    methods=("texts", "Methods to which it applies; null for all."),
    gear=("text", "Kind of gear to which it applies; null for all."),
    lowest=("number", "Lowest plausible value."),
    highest=("number", "Highest plausible value."),
    needs_single=("boolean", "Whether it applies only to records known to be one tow, set or day."),
    takes_median=("boolean", "Whether a value outside it takes a median. If not, it becomes missing."),
)
SUBAREA = declare(
    "config.subarea",
    "One row per subarea defined in cpue.toml. An event belongs to the first that matches.",
    subarea=("text", "Its name."),
    position=("integer", "Order of matching."),
    stat_areas=("texts", "Its statistical areas, without leading zeros."),
    polygons=("texts", "Its polygons, without leading zeros."),
    west=("number", "Western edge of its box."),
    width=("number", "Degrees from there to the eastern edge."),
    south=("number", "Southern edge."),
    north=("number", "Northern edge."),
)
FISHERY = declare(
    "config.fishery",
    "One row per fishery. A null filter keeps everything.",
    fishery=("text", "Its name."),
    species=("text", "The species whose catch is analysed. Several are joined by +, as in FLA+SFL."),
    measure=("text", "weight or number: as cpue.toml says, or else the one that was loaded."),
    first_year=("integer", "First fishing year."),
    last_year=("integer", "Last fishing year."),
    exclude_years=("integers", "Fishing years left out."),
    forms=("texts", "Forms kept."),
    methods=("texts", "Methods kept."),
    targets=("texts", "Targets kept."),
    months=("integers", "Months kept."),
    areas=("texts", "Statistical areas or subareas kept, without leading zeros."),
    exclude_areas=("texts", "Those left out."),
    min_depth_m=("number", "Least bottom depth."),
    max_depth_m=("number", "Greatest bottom depth."),
    resolution=("text", "event or vessel_day."),
    top_species=("integer", "Species kept for each record, if is_cut."),
    catch_basis=("text", "estimated or landed."),
    fishstocks=("texts", "Stocks whose landings the catch is compared with."),
    has_core_rule=("boolean", "Whether it has a core rule. If not, records with no vessel are core too."),
    core_catch_share=("number", "Share of the catch that the leading vessels must reach."),
    core_consecutive_years=("integer", "Successive years in which a core vessel must have fished."),
    core_min_trips=("integer", "Trips that make a year count."),
    core_min_years=("integer", "Years that must count."),
    species_list=("texts", "The species that are summed."),
    is_derived=("boolean", "Whether its catch is an expression, in config.fishery_expression."),
    reads_weight=("boolean", "Whether its catch is made from the reported or landed weights."),
    reads_number=("boolean", "Whether its catch is made from the reported numbers of fish."),
    is_cut=("boolean", "Whether a species that ranks below top_species counts as not caught."),
    states_top_species=("boolean", "Whether top_species is written in cpue.toml."),
    member_of=("text", "The section whose `each` made it; null if it has a section of its own."),
)
FISHERY_STEP = declare(
    "config.fishery_step",
    "One row per fishery and step from the source to its core fleet.",
    fishery=("text", "The fishery's name."),
    position=("integer", "Order of action."),
    filter=("text", "The step's name, as in marts.fishery_filter."),
    where_position=("integer", "For a filter of where, its position in config.fishery_expression."),
)
CORE_RULE = Table(
    "config",
    "core_rule",
    "One row per fishery, with its core rule. Models read it here, so that a change to it rebuilds few of them.",
    tuple(column for column in FISHERY.columns if column.name == "fishery" or "core_" in column.name),
)
SURVEY = declare(
    "config.survey",
    "One row per survey that has options in cpue.toml.",
    survey=("text", "Its name."),
    width=("text", "doorspread or wingspread; null to go by the data."),
    max_gear_performance=("number", "Stations with a higher code are left out."),
    strata=("texts", "The strata used, without leading zeros; null for all."),
    common_strata=("boolean", "Whether only strata sampled in every year are used."),
    leave_out_thin_strata=("boolean", "Whether a stratum with one station is left out."),
    year_basis=("text", "calendar or fishing; null if it was not chosen."),
)
SURVEY_SUBSET = declare(
    "config.survey_subset",
    "One row per survey and named subset of its strata.",
    survey=("text", "The survey."),
    subset=("text", "The subset's name."),
    strata=("texts", "Its strata, without leading zeros."),
)
CATCHABILITY = declare(
    "config.survey_catchability",
    "One row per survey and species with a catchability component that is not 1.",
    survey=("text", "The survey."),
    species=("text", "The species; * for any that has no row of its own."),
    vulnerability=("number", "Share caught of the fish in the path of the gear."),
    vertical_availability=("number", "Share of the fish that are low enough to meet the gear."),
    areal_availability=("number", "Share of the stock that is in the survey area."),
)
COMPARISON = declare(
    "config.comparison",
    "One row per comparison and series in it.",
    analysis=("text", "The comparison's name."),
    role=("text", "cpue or reference."),
    series=("text", "The series."),
    shift_years=("integer", "Added to its years."),
    species=("texts", "Species kept; null for all."),
    first_year=("integer", "First year kept."),
    last_year=("integer", "Last year kept."),
    first_age=("integer", "First age kept."),
    last_age=("integer", "Last age kept."),
)

# Only views read these, so a change to them needs no dbt.
READ_BY_VIEWS = (COMPARISON,)


@cache
def _stages() -> dict[str, list[str]]:
    declared = yaml.safe_load((shipped("dbt_project") / "dbt_project.yml").read_text(encoding="utf-8"))
    return dict(declared["vars"]["grooming_stages"])


def rules_in_order(own_rules: Iterable[str] = ()) -> list[str]:
    """The order in which grooming rules act. It is declared in dbt_project.yml, where the models read it."""
    return [rule for rules in (_stages() | {"own": list(own_rules)}).values() for rule in rules]


def first_and_last(span: list[Any] | None, first: str, last: str) -> dict[str, Any]:
    return dict(zip((first, last), span or (None, None), strict=True))


def area_keys(areas: list[str]) -> list[str]:
    """As the dbt macro `area_key` makes them, so that 011 matches 11."""
    return [area.upper().lstrip("0") for area in areas]


def species_of(fishery: Mapping[str, Any]) -> list[str]:
    """The species that a row of config.fishery sums. An older warehouse has only `species`."""
    return list(fishery.get("species_list") or [fishery["species"]])


def cuts_to_top_species(fishery: Mapping[str, Any]) -> bool:
    """Whether top_species acts, from a row of config.fishery. An older warehouse cut only days of estimates."""
    if fishery.get("is_cut") is None:
        return (fishery["resolution"], fishery["catch_basis"]) == ("vessel_day", "estimated")
    return bool(fishery["is_cut"])


def _is_cut(settings: Settings, name: str) -> bool:
    """Whether top_species acts. It needs estimates to rank, and acts on single events only if it is written."""
    fishery = settings.fishery[name]
    has_estimates = fishery.catch_basis == "estimated" and measures_read(settings.fishery_expressions, name) != []
    return has_estimates and (fishery.resolution == "vessel_day" or fishery.top_species is not None)


def _steps(settings: Settings) -> Rows:
    rows = []
    for name, fishery in settings.fishery.items():
        in_where = {step: position for position, step in enumerate(fishery.where, 1)}
        for position, step in enumerate(fishery.steps(_is_cut(settings, name)), 1):
            rows.append({"fishery": name, "position": position, "filter": step, "where_position": in_where.get(step)})
    return rows


def _fisheries(settings: Settings) -> Rows:
    return [
        fishery.model_dump()
        | {"fishery": name, "areas": area_keys(fishery.areas), "exclude_areas": area_keys(fishery.exclude_areas)}
        | {"has_core_rule": fishery.has_core_rule, "exclude_years": sorted(set(fishery.exclude_years))}
        | {"species": fishery.species_name, "species_list": fishery.species, "is_derived": fishery.catch_kg is not None}
        | {"top_species": fishery.top_species or DAILY_TOP_SPECIES, "is_cut": _is_cut(settings, name)}
        | {"states_top_species": fishery.top_species is not None}
        | first_and_last(fishery.years, "first_year", "last_year")
        | first_and_last(fishery.depth_m, "min_depth_m", "max_depth_m")
        | {f"core_{key}": value for key, value in fishery.core.model_dump().items()}
        for name, fishery in settings.fishery.items()
    ]


def _rules(settings: Settings, own_rules: Mapping[str, str]) -> Rows:
    grooming = settings.grooming
    rules: dict[str, dict[str, Any]] = {
        name: rule.model_dump()
        | {"reason": Rules.model_fields[name].description}
        | {"is_enabled": grooming.enabled if rule.enabled is None else rule.enabled}
        for name, rule in grooming.rules
    }
    rules |= {name: {"reason": reason, "is_enabled": True} for name, reason in own_rules.items()}
    return [rules[name] | {"rule": name, "position": i} for i, name in enumerate(rules_in_order(own_rules), 1)]


def _ranges(settings: Settings) -> Rows:
    return [
        {"needs_single": False, "takes_median": True}
        | limits.model_dump()
        | {"position": i, "column_name": limits.column, "lowest": limits.min, "highest": limits.max}
        for i, limits in enumerate([*settings.grooming.range, *DEFAULT_RANGES], 1)
    ]


def _subareas(settings: Settings) -> Rows:
    return [
        {"subarea": name, "position": i, "stat_areas": area_keys(s.stat_areas), "polygons": area_keys(s.polygons)}
        | (s.box.model_dump() | {"width": round((s.box.east - s.box.west) % 360, 9) or 360} if s.box else {})
        for i, (name, s) in enumerate(settings.subarea.items(), 1)
    ]


def _catchabilities(settings: Settings) -> Rows:
    rows = []
    for name, survey in settings.survey.items():
        parts = {part: getattr(survey, part) for part in CATCHABILITY.names[2:]}
        for species in sorted({species for given in parts.values() for species in given}):
            values = {part: given.get(species, given.get(EVERY, 1.0)) for part, given in parts.items()}
            rows.append({"survey": name, "species": species, **values})
    return rows


def _comparisons(settings: Settings) -> Rows:
    return [
        {"analysis": name, "role": role, "series": series, "species": pairing.species}
        | {"shift_years": pairing.shift_years.get(series, pairing.shift_years.get(EVERY, 0) * (role == "reference"))}
        | first_and_last(pairing.years, "first_year", "last_year")
        | first_and_last(pairing.ages, "first_age", "last_age")
        for name, pairing in settings.comparison.items()
        for role in ("cpue", "reference")
        for series in getattr(pairing, role)
    ]


def config_rows(settings: Settings, own_rules: Mapping[str, str] | None = None) -> dict[Table, Rows]:
    """`own_rules` has the reason for each of the project's own grooming rules."""
    tables: dict[Table, Rows] = {
        SETTING: [settings.model_dump(include=set(SETTING.names))],
        FORM: [{"code": code, "form_type": name} for code, name in FORM_NAMES.items()],
        METHOD: [{"method": method, "gear": gear} for method, gear in {**METHOD_GEAR, **settings.gear}.items()],
        RULE: _rules(settings, own_rules or {}),
        RANGE: _ranges(settings),
        SUBAREA: _subareas(settings),
        FISHERY: _fisheries(settings),
        CORE_RULE: _fisheries(settings),
        FISHERY_STEP: _steps(settings),
        EXPRESSION: expression_rows(settings.fishery_expressions, settings.engine),
        VARIABLE: variable_rows(settings.bound_variables.values(), settings.engine),
        SURVEY: [
            s.model_dump() | {"survey": name, "strata": area_keys(s.strata)} for name, s in settings.survey.items()
        ],
        SURVEY_SUBSET: [
            {"survey": name, "subset": subset, "strata": area_keys(strata)}
            for name, survey in settings.survey.items()
            for subset, strata in survey.subsets.items()
        ],
        CATCHABILITY: _catchabilities(settings),
        COMPARISON: _comparisons(settings),
    }
    return {
        table: [{name: None if row.get(name) == [] else row.get(name) for name in table.names} for row in rows]
        for table, rows in tables.items()
    }


def write_config(con: DuckDBPyConnection, tables: dict[Table, Rows]) -> None:
    """Replace each of these tables with its rows."""
    for table, rows in tables.items():
        replace_table(con, table, rows)
