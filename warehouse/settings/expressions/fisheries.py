"""Each fishery's `where` and `catch_kg`: checked as variables are, and written to `config` for dbt."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from warehouse.errors import SettingsError
from warehouse.settings.expressions.binding import Binder, Variable, errors_named, sealed_binder
from warehouse.settings.expressions.stored import for_spark
from warehouse.settings.fishery import Fishery, block_of
from warehouse.settings.variables import OF_ALL_SPECIES
from warehouse.store.schema import declare

EXPRESSION = declare(
    "config.fishery_expression",
    "One row per fishery and expression: its catch_kg, and each filter of its where.",
    fishery=("text", "The fishery's name."),
    fishery_number=("integer", "Stands for that name in SQL."),
    setting=("text", "where or catch_kg."),
    position=("integer", "Order of action among the fishery's filters, from 1. It is 0 for catch_kg."),
    name=("text", "The filter's name, or catch_kg."),
    public_name=("text", "What a confidential report calls it."),
    expression=("text", "As written in cpue.toml."),
    made_from=("texts", "The columns that it uses, directly or through variables."),
    columns_read=("text", "Those columns and variables, with spaces between."),
    duckdb_sql=("text", "The checked expression, cast to its type."),
    spark_sql=("text", "The same in Spark's SQL, if Spark is the engine."),
)
MEASURE_COLUMNS = {"weight": "catch_kg", "number": "catch_count"}
# The columns that each setting may not read, with the reasons.
NOT_FOR_FILTERS = {"is_core": "but the core fleet is chosen after the filters"}
NOT_FOR_CATCHES = dict.fromkeys(
    (
        *("is_core", "vessel_experience_years", "altered_by_grooming"),
        *("events", "catch_below_top_kg", "catch_below_top_count", *OF_ALL_SPECIES),
    ),
    "which is worked out after the catch",
)
TYPE_WORDS = {"boolean": "true or false", "text": "text", "timestamp": "a date"}


@dataclass(frozen=True)
class FisheryExpression:
    """A fishery's `catch_kg`, or one filter of its `where`."""

    fishery: str
    position: int  # among the fishery's filters, from 1; 0 for its catch
    value: Variable
    public_name: str
    block: str | None = None  # the section in which it is written, if `each` made the fishery

    @property
    def is_filter(self) -> bool:
        return self.position > 0

    @property
    def key(self) -> str:
        return _key(self.block or self.fishery, self.value.name, self.is_filter)


def _key(fishery: str, name: str, is_filter: bool) -> str:
    """Where an expression is in cpue.toml."""
    return f"fishery.{fishery}.where.{name}" if is_filter and name != "where" else f"fishery.{fishery}.{name}"


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def _may_name_someone(condition: Variable, binder: Binder, covariates: Mapping[str, str]) -> bool:
    """Whether a filter's name repeats a value that it holds an id, a file or a covariate to, as not_kea might."""
    if not any(name.endswith(("_id", "_file")) or name in covariates for name in condition.made_from):
        return False
    texts = " ".join([condition.expression, *(binder.variables[name].expression for name in condition.uses)])
    return not _words(condition.name).isdisjoint(_words(" ".join(re.findall(r"'[^']*'|\b\d+\b", texts))))


def _catch(binder: Binder, expression: str, covariates: Mapping[str, str]) -> Variable:
    refused = {name: reason for name, reason in NOT_FOR_CATCHES.items() if name not in covariates}
    catch = binder.bind("catch_kg", expression, refused)
    if catch.type in TYPE_WORDS:
        raise SettingsError(f"it gives {TYPE_WORDS[catch.type]}, but must give a number.")
    return replace(catch, type="number")


def _condition(binder: Binder, name: str, expression: str) -> Variable:
    condition = binder.bind(name, expression, NOT_FOR_FILTERS)
    if condition.type != "boolean":
        found = TYPE_WORDS.get(condition.type, "a number")
        raise SettingsError(f'it gives {found}, but must give true or false, as "bottom_depth_m > 500" does.')
    return condition


def bind_fisheries(
    fisheries: Mapping[str, Fishery], variables: Iterable[Variable], covariates: Mapping[str, str]
) -> list[FisheryExpression]:
    """Every fishery's expressions, in their order of action. An error names the key at fault."""
    found: list[FisheryExpression] = []
    if not any(fishery.where or fishery.catch_kg is not None for fishery in fisheries.values()):
        return found
    with sealed_binder(covariates) as binder:
        for variable in variables:
            binder.add(variable)
        for name, fishery in fisheries.items():
            block = block_of(fishery)
            if fishery.catch_kg is not None:
                with errors_named(_key(block or name, "catch_kg", is_filter=False)):
                    catch = _catch(binder, fishery.catch_kg, covariates)
                found.append(FisheryExpression(name, 0, catch, "catch_kg", block))
            for position, (label, expression) in enumerate(fishery.where.items(), 1):
                with errors_named(_key(block or name, label, is_filter=True)):
                    condition = _condition(binder, label, expression)
                public_name = f"filter {position}" if _may_name_someone(condition, binder, covariates) else label
                found.append(FisheryExpression(name, position, condition, public_name, block))
    return found


def measures_read(expressions: Iterable[FisheryExpression], fishery: str) -> list[str] | None:
    """The measures of the reported catch that a fishery's `catch_kg` reads. None if it does not set that."""
    for own in expressions:
        if own.fishery == fishery and not own.is_filter:
            return [measure for measure, column in MEASURE_COLUMNS.items() if column in own.value.made_from]
    return None


def expression_rows(expressions: list[FisheryExpression], engine: str) -> list[dict[str, Any]]:
    """The rows of config.fishery_expression."""
    fisheries = list(dict.fromkeys(own.fishery for own in expressions))
    return [
        {
            "fishery": own.fishery,
            "fishery_number": 1 + fisheries.index(own.fishery),
            "setting": "where" if own.is_filter else "catch_kg",
            "position": own.position,
            "name": own.value.name,
            "public_name": own.public_name,
            "expression": own.value.expression,
            "made_from": list(own.value.made_from),
            "columns_read": " ".join([*own.value.made_from, *own.value.uses]),
            "duckdb_sql": own.value.sql,
            "spark_sql": for_spark(own.value, own.key) if engine == "spark" else None,
        }
        for own in expressions
    ]
