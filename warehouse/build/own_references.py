"""Tables that a project's own SQL names directly, as in `marts.fishery_effort`.

dbt orders its work by `ref` and `source` alone, so it would run such a query before the table is built again. Each name
is therefore declared to dbt in the copy of the file that it reads.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from warehouse.load.tables import SOURCE_TABLES

MODEL_SCHEMAS = ("staging", "intermediate", "marts", "project")
TEXT_OR_COMMENT = re.compile(r"('[^'\n]*')|--[^\n]*|/\*.*?\*/|\{#.*?#\}|\{\{\s*config\(.*?\}\}", re.DOTALL)
NAME_OR_QUERY = re.compile(r"""(?i)^'[\w."]+'$|\bselect\s""")  # a text that Jinja may make into SQL
QUALIFIED_NAME = re.compile(r'\b(?=(\w+)["`]?\s*\.\s*["`]?(\w+))')  # overlapping, for database.schema.table
MACRO = re.compile(r"(\{%-?\s*(?:macro|test)\s.*?(-?%\}))(.*?\{%-?\s*end(?:macro|test))", re.DOTALL)


def _named_tables(sql: str) -> set[tuple[str, str]]:
    """Each schema and table that the SQL may name, in lower case. Comments, settings and prose do not count."""
    code = TEXT_OR_COMMENT.sub(lambda found: found[1] if NAME_OR_QUERY.search(found[1] or "") else " ", sql)
    return set(QUALIFIED_NAME.findall(code.lower()))


def _declarations(sql: str, models: Collection[str], tag_end: str = "%}") -> str:
    """Jinja that makes dbt wait for the tables that the SQL names, and that adds nothing to the query."""
    by_lower = {model.lower(): model for model in models}
    calls = []
    for schema, table in sorted(_named_tables(sql)):
        if schema in MODEL_SCHEMAS and table in by_lower:
            calls.append(f"ref('{by_lower[table]}')")
        elif schema == "raw" and table in SOURCE_TABLES:
            calls.append(f"source('raw', '{table}')")
    return "".join(f"{{% do {call} {tag_end}" for call in calls)


def _name(opening_tag: str) -> str:
    return re.findall(r"\w+", opening_tag)[1]


def with_declarations(text: str, models: Collection[str], macros: str) -> str:
    """A model, a test or a file of macros, declaring each of `models` and each source table that it names.

    It also declares those of the project's `macros` that it calls, since dbt may skip the call as it parses.
    """
    if MACRO.search(text):
        return MACRO.sub(lambda macro: macro[1] + _declarations(macro[3], models, macro[2]) + macro[3], text)
    called = (macro[3] for macro in MACRO.finditer(macros) if re.search(rf"\b{_name(macro[1])}\s*\(", text))
    return _declarations("\n".join([text, *called]), models) + text


def undeclared_reads(
    own_nodes: Sequence[dict[str, Any]], our_models: Collection[str]
) -> Iterator[tuple[dict[str, Any], str, str]]:
    """Each node whose compiled SQL names a model that dbt did not wait for, with that table's name and the model's.

    These are the names that no file spells out, such as those that Jinja puts together.
    """
    models = {(schema, name): name for schema in MODEL_SCHEMAS for name in our_models}
    for node in own_nodes:
        if node["is_model"]:
            schema, table = node["relation"]
            models[schema.lower(), table.lower()] = node["name"]
    for node in own_nodes:
        if "__dbt__cte__" in (sql := node["sql"] or ""):  # it holds an ephemeral model, whose refs are not its own
            continue
        for relation in sorted(_named_tables(sql) & models.keys()):
            if models[relation] not in (node["name"], *node["follows"]):
                yield node, ".".join(relation), models[relation]
