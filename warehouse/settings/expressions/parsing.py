"""Holds a text to being one expression of one record's values, by DuckDB's own parser. Nothing here evaluates it."""

import json
from collections.abc import Iterator
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.errors import SettingsError, suggestion

Node = dict[str, Any]

# What an expression may be made of, as DuckDB's parser names it. Each gives the same answer for the same record,
# wherever and whenever it runs. A function that a later DuckDB adds is refused until it has been looked at.
NODES = {"COLUMN_REF", "CONSTANT", "FUNCTION", "OPERATOR", "COMPARISON", "CONJUNCTION", "BETWEEN", "CASE", "CAST"}

FUNCTIONS = {
    "Numbers": "abs ceil ceiling exp floor ln log log10 log2 mod pi pow power round sign sqrt trunc",
    "Angles": "acos asin atan atan2 cos degrees radians sin tan",
    "Choices": "coalesce greatest if ifnull isfinite isnan least nullif",
    "Text": "concat concat_ws contains ends_with left length lower lpad ltrim position regexp_extract "
    "regexp_full_match regexp_matches regexp_replace replace right rpad rtrim split_part starts_with strpos substr "
    "substring trim upper",
    "Dates": "date_diff date_part date_trunc datediff day dayname dayofmonth dayofweek dayofyear epoch hour isodow "
    "last_day make_date minute month monthname quarter strftime week weekofyear year",
}
# The parser turns these into functions too: arithmetic, `like`, and `interval`.
OPERATORS = "+ - * / // % ** ^ || ~~ !~~ ~~* !~~* to_years to_months to_weeks to_days to_hours to_minutes to_seconds"
FUNCTION_NAMES = {name for names in (*FUNCTIONS.values(), OPERATORS) for name in names.split()}

# DuckDB's types, and the type of the column that each makes.
COLUMN_TYPES = {
    "BOOLEAN": "boolean",
    "VARCHAR": "text",
    **dict.fromkeys(("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT"), "count"),
    **dict.fromkeys(("FLOAT", "DOUBLE", "DECIMAL"), "number"),
    **dict.fromkeys(("DATE", "TIMESTAMP"), "timestamp"),
}
CASTS = {*COLUMN_TYPES, "INTERVAL", "TIME"}  # none that depends on the time zone

REFUSED = {"SUBQUERY": "a subquery", "WINDOW": "a window function", "STAR": "*", "PARAMETER": "a parameter"}
ONE_RECORD = "An expression is worked out from the columns of one record"


def enclosed(text: str) -> str:
    """The line break ends any comment."""
    return f"({text}\n)"


def _statements(con: DuckDBPyConnection, sql: str) -> list[Node]:
    ((tree,),) = con.execute("select json_serialize_sql(?::varchar)", [sql]).fetchall()
    parsed = json.loads(tree, object_hook=lambda node: {key: node[key] for key in node if key != "query_location"})
    if parsed["error"] and parsed["error_type"] == "parser":
        raise SettingsError(f"it is not an SQL expression: {parsed['error_message']}.")
    return [statement["node"] for statement in parsed.get("statements", [])]


def _expression(con: DuckDBPyConnection, text: str) -> Node:
    """A clause, an alias or a stray bracket would make the text mean something else once it is in brackets."""
    (bare,) = _statements(con, "select 1")
    found = _statements(con, f"select {text}")
    if len(found) == 1 and found[0] | {"select_list": bare["select_list"]} == bare:
        expression, *others = found[0]["select_list"]
        if not others and not expression["alias"] and _statements(con, f"select {enclosed(text)}") == found:
            return dict(expression)
    raise SettingsError(
        'it must be one expression, such as "bottom_depth_m > 500", with no `from`, `as` or second statement.'
    )


def _nodes(tree: Any) -> Iterator[Node]:
    if isinstance(tree, dict) and "class" in tree:
        yield tree
    if isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from _nodes(branch)


def _check_function(con: DuckDBPyConnection, node: Node) -> None:
    name = node["function_name"].lower()
    if name in FUNCTION_NAMES and node["schema"] in ("", "main") and not node["catalog"]:
        return
    kinds = con.execute("select function_type from duckdb_functions() where function_name = ?", [name]).fetchall()
    if ("aggregate",) in kinds:
        raise SettingsError(f"{name.removesuffix('_star')}() is an aggregate of many records. {ONE_RECORD}.")
    if kinds:
        raise SettingsError(
            f"{name}() is not allowed. {ONE_RECORD}, with no file, table, setting, clock or random number. "
            "docs/reference/settings.md lists the functions that it may use."
        )
    raise SettingsError(f"there is no function '{name}'. {suggestion(name, filter(str.isidentifier, FUNCTION_NAMES))}")


def columns_named(con: DuckDBPyConnection, text: str) -> list[str]:
    """Raises unless the text is one expression, made only of what is allowed."""
    names = []
    for node in _nodes(_expression(con, text)):
        kind = node["class"]
        if kind not in NODES:
            what = REFUSED.get(kind, "a " + kind.lower().replace("_", " "))
            raise SettingsError(f"it may not use {what}. {ONE_RECORD}.")
        if kind == "FUNCTION":
            _check_function(con, node)
        elif kind == "CAST" and node["cast_type"]["id"] not in CASTS:
            raise SettingsError("it may cast only to boolean, varchar, a type of number, date, time or timestamp.")
        elif kind == "COLUMN_REF":
            names.append(".".join(node["column_names"]).lower())
    return list(dict.fromkeys(names))
