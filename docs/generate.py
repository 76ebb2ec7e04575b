"""Writes the pages in docs/reference, and dbt's lineage beyond the marts, from the code: `python docs/generate.py`."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic.fields import FieldInfo

from analysis.pipeline.kinds import KINDS
from analysis.standardisation.tables import STEP
from analysis.trust.tables import TRUST_CHECK
from docs import lineage
from warehouse.build.config_tables import rules_in_order
from warehouse.changes.tables import DATA_CHANGE, LOST_RECORD
from warehouse.checks.stored import FILE_WARNING
from warehouse.load.files import SOURCE_FILE
from warehouse.load.raw_rows import SKIPPED
from warehouse.load.rejects import REJECTED
from warehouse.load.tables import LINEAGE, SOURCE_TABLES
from warehouse.load.unmatched_values import UNMATCHED
from warehouse.settings import Settings
from warehouse.settings.expressions.parsing import FUNCTIONS
from warehouse.settings.grooming import DEFAULT_RANGES, FORM_NAMES, METHOD_GEAR, Rule, Rules
from warehouse.settings.section import Section
from warehouse.store.findings import FINDING, SENTENCE
from warehouse.store.results import CPUE_INDEX, OF_ACCEPTANCES, RUN, STATUS, history_of
from warehouse.store.schema import Table

DOCS = Path(__file__).resolve().parent
MODELS = DOCS.parent / "dbt_project" / "models"
NOTICE = "<!-- Made by docs/generate.py. Edit that, or the descriptions in the code. -->"
NOUNS = {str: "text", int: "whole number", float: "number", bool: "true or false"}
BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def _prose(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 120, break_on_hyphens=False)


def _codes(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(str(cell).replace("|", r"\|").split()) for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section)


def _type(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type(arguments[0])
    if origin is Literal:
        return _codes(map(json.dumps, arguments))
    if origin in (Union, UnionType):
        return " or ".join(_type(argument) for argument in arguments if argument is not NoneType)
    if origin in (list, dict):
        return f"{'list' if origin is list else 'table'} ({_type(arguments[-1])})"
    return NOUNS.get(annotation, "any")


def _key(name: str, field: FieldInfo) -> list[str]:
    bounds = [f"{sign} {getattr(m, key):,}" for m in field.metadata for key, sign in BOUNDS.items() if hasattr(m, key)]
    if field.is_required():
        default = "required"
    else:
        default = "" if field.default in (None, "", [], {}) else f"`{json.dumps(field.default)}`"
    return [f"`{name}`", ", ".join([_type(field.annotation), *bounds]), default, field.description or ""]


def _nested(path: str, annotation: Any) -> tuple[str, type[Section]] | None:
    """The heading and the section, for a key that holds further keys."""
    inner = next((found for found in (annotation, *get_args(annotation)) if _is_section(found)), None)
    form = {list: "[[{}]]", dict: "[{}.NAME]"}.get(get_origin(annotation), "[{}]")
    return (form.format(path), inner) if inner else None


def _section(heading: str, section: type[Section], about: str | None) -> Iterator[str]:
    prefix = "" if section is Settings else heading.strip("[]") + "."
    fields = {name: field for name, field in section.model_fields.items() if prefix or name not in KINDS}
    nested = {name: found for name, field in fields.items() if (found := _nested(prefix + name, field.annotation))}
    yield f"## `{heading}`" if prefix else f"## {heading}"
    yield from filter(None, [about])
    if section is Rules:
        yield "[The grooming rules](grooming.md) lists them."
        return
    yield _table(
        ["Key", "Type", "Default", "Meaning"], (_key(*item) for item in fields.items() if item[0] not in nested)
    )
    for name, (inner_heading, inner) in nested.items():
        yield from _section(inner_heading, inner, fields[name].description)


def settings() -> Iterator[str]:
    yield "# Settings"
    yield _prose(
        """Every key of `cpue.toml`. An unknown key is an error that suggests the nearest right one. One value may
        stand for a list of one. `years`, `ages` and `depth_m` are `[first, last]`, inclusive. No two analyses may
        share a name. [The demo's settings](../../warehouse/simulation/demo.toml) use every kind of analysis, and
        [Methods](../methods.md) defines the statistics."""
    )
    yield from _section("Top level", Settings, "These keys go above the first section.")
    for kind, declared in KINDS.items():
        yield from _section(f"[{kind}.NAME]", declared.settings, None)
    yield "## Variables"
    yield _prose(
        """Each key of `[variables]` adds a column to `marts.fishery_effort`, which a model may use as a term or as its
        `per`. The value is one DuckDB expression over one record: its columns but for the catch, its covariates, and
        the variables above it. It gives a number, text, a date, or true or false. In a fishery of vessel days, the
        record is the day. [For data managers](../data-managers.md#variables) has an example."""
    )
    yield _prose(
        """It may use arithmetic, comparisons, `and`, `or`, `not`, `case`, `in`, `between`, `like`, `interval`, casts
        and the functions below. Anything else is refused before the expression is run, so it can read no file, other
        table, setting or clock."""
    )
    yield _prose(
        """A fishery's `where` and `catch_kg` are expressions of the same kind, which may also read the catch.
        [Fisheries](../methods/data.md#fisheries) says when each is worked out."""
    )
    yield _table(["For", "Functions"], ((subject, _codes(names.split())) for subject, names in FUNCTIONS.items()))
    yield "## Model terms"
    yield _prose(
        """A term names columns of [`marts.fishery_effort`](tables.md#martsfishery_effort), or covariates. It is
        parsed, never run as code. Text columns, identifiers, `fishing_year` and `month` are categories."""
    )
    yield _table(
        ["Term", "Meaning"],
        [
            ("`x`", "A category, or a straight line in a number."),
            ("`log(x)`", "A straight line in the logarithm. It may stand for `x` or `y` in those below."),
            ("`poly(x, k)`", "A polynomial of degree `k`. `poly(month, 3)` treats month as a number."),
            ("`spline(x, df)`", "A spline with `df` degrees of freedom."),
            ("`smooth(x)`", "A spline whose smoothness is estimated. It may be as simple as a straight line."),
            ("`smooth(x, k)`", "The same with `k` basis functions, from 3 to 100, in place of 10."),
            ("`smooth(x, y)`", "A smooth surface over two numbers, such as longitude and latitude."),
            (
                "`cyclic(x)`",
                "A smooth whose ends join, as for `month`, `day_of_fishing_year` or `start_hour`. For other columns, "
                "give a period, as in `cyclic(x, 360)`, or see "
                "[its default](../methods/standardisation.md#smooths-and-random-terms-in-every-family).",
            ),
            ("`bins(x, width)`", "Categories of equal width."),
            ("`quantiles(x, k)`", "`k` categories, cut at quantiles."),
            ("`a:b`", "The interaction of two terms."),
        ],
    )


def grooming() -> Iterator[str]:
    yield "# Grooming rules"
    yield _prose(
        """Each rule is a dbt model that lists its changes. The groomed tables are made by applying those lists, and
        `marts.grooming_log` holds them all, with the file and line of each record. A change is `corrected`,
        `imputed`, `flagged` (left as it was) or `dropped`. A record that breaks several rules is dropped once, by the
        first, and a dropped event takes its catch with it."""
    )
    yield "## Changing a rule"
    yield _prose(
        """Every rule is on by default. `missing_vessel`, `repeated_tow` and `landing_above_estimate` only flag unless
        their `action` is `"dropped"`. Set `name_case = false` for anonymised ids in which case matters. With
        `enabled = false` under `[grooming]`, only the rules set to `true` run."""
    )
    yield textwrap.dedent(
        """\
        ```toml
        [grooming.rules]
        latitude_sign = false
        repeated_tow = { action = "dropped" }
        catch_above_total = { max_ratio = 1.25 }

        [[grooming.range]]
        column = "bottom_depth_m"
        min = 200
        max = 1200
        methods = ["BT"]
        ```"""
    )
    yield "## The rules, in order"
    yield "[Your own rules](../data-managers.md#your-own-grooming-rules) act after `repeated_tow`."
    rules = [(name, Rules.model_fields[name]) for name in rules_in_order()]
    yield _table(
        ["Rule", "When it acts"],
        (
            (f"[`{name}`](../../dbt_project/models/intermediate/rules/rule_{name}.sql)", field.description)
            for name, field in rules
        ),
    )
    yield "## Their limits"
    yield _table(
        ["Rule", "Key", "Type", "Default", "Meaning"],
        (
            [f"`{name}`", *_key(key, limit)]
            for name, field in rules
            for key, limit in type(field.default).model_fields.items()
            if key not in Rule.model_fields
        ),
    )
    yield "## Plausible ranges"
    yield _prose(
        """`out_of_range` uses the first range that matches a record, yours before these. A value outside it takes the
        median of the vessel's plausible values for that form and method, or else the fleet's, or else becomes
        missing."""
    )
    yield _prose(
        """A range marked single is meant for one tow, set or day. It applies only to a record known to be one: by a New
        Zealand form, an `effort_count` of 1, or clock times no more than 24 hours apart. Any other record may be the
        total of a trip or a month, so its effort stands unless it is negative, and then becomes missing. Your own
        ranges apply as written."""
    )
    yield _table(
        ["Column", "Min", "Max", "Gear", "Forms", "Methods", "Single"],
        (
            (
                *(f"`{r.column}`", f"{r.min:,g}", f"{r.max:,g}", r.gear or ""),
                *(", ".join(r.forms), ", ".join(r.methods), "yes" if r.needs_single else ""),
            )
            for r in DEFAULT_RANGES
            if r.takes_median
        ),
    )
    yield "## Codes"
    yield 'A method\'s gear decides which ranges apply. Add your own methods under `[gear]`, as in `DS = "trawl"`.'
    gears = dict.fromkeys(METHOD_GEAR.values())
    yield _table(["Gear", "Methods"], ((g, ", ".join(m for m in METHOD_GEAR if METHOD_GEAR[m] == g)) for g in gears))
    renamed = ", ".join(f"`{code}` as `{name}`" for code, name in FORM_NAMES.items())
    yield _prose(f"Form codes are stored by name: {renamed}. Others stay as they are.")


def _marts() -> dict[str, dict[str, Any]]:
    """The marts as dbt's YAML documents them, with the shared column descriptions filled in."""
    shared = dict(re.findall(r"{% docs (\w+) %}(.*?){% enddocs %}", (MODELS / "columns.md").read_text("utf-8"), re.S))
    files = (yaml.safe_load(path.read_text("utf-8")) for path in MODELS.glob("marts/*/[!_]*.yml"))
    models = {model["name"]: model for file in files for model in file["models"]}
    for column in (column for model in models.values() for column in model["columns"]):
        column["description"] = re.sub(r'{{ doc\("(\w+)"\) }}', lambda name: shared[name[1]], column["description"])
    return dict(sorted(models.items()))


def _declared(table: Table) -> Iterator[str]:
    yield f"### `{table.schema}.{table.name}`"
    yield _prose(table.doc)
    yield _table(["Column", "Meaning"], ((f"`{c.name}`", c.doc) for c in table.columns if c.name != "analysis"))


def tables() -> Iterator[str]:
    yield "# Tables"
    yield _prose(
        """[Source tables](#source-tables) are what files load into, [marts](#marts) are what dbt builds from them, and
        results are what analyses write: for [every analysis](#results-of-every-analysis), and for each of"""
        + " "
        + ", ".join(f"[`{kind}`](#results-of-{kind})" for kind in KINDS)
        + ". The database holds the same descriptions as comments."
    )
    yield "## Source tables"
    yield _prose(
        f"""Each is a `table` of a `[[source]]`, and loads into `raw` under that name. A file must supply the columns
        in bold. A header that is a column's name or its alias needs no mapping. Every row gains
        {_codes(column.name for column in LINEAGE)}."""
    )
    for source in SOURCE_TABLES.values():
        yield f"### `raw.{source.name}`"
        yield _prose(
            source.doc + f" A row with no `{source.skipped_without}` is skipped." * bool(source.skipped_without)
        )
        yield _table(
            ["Column", "Type", "Alias", "Meaning"],
            (
                (f"**`{c.name}`**" if c.required else f"`{c.name}`", c.type, _codes(c.aliases), c.doc)
                for c in source.columns
            ),
        )
    yield "## The record of loading"
    for table in (SOURCE_FILE, REJECTED, SKIPPED, UNMATCHED, FILE_WARNING):
        yield from _declared(table)
    yield "## Marts"
    yield "`marts.groomed_effort`, `marts.fishery_effort` and `marts.grid` also hold the project's covariates."
    for name, model in _marts().items():
        yield f"### `marts.{name}`"
        yield _prose(model["description"])
        yield _table(["Column", "Meaning"], ((f"`{c['name']}`", c["description"]) for c in model["columns"]))
    yield "## Results of every analysis"
    histories = " and ".join(f"`results.{history_of(table).name}`" for table in (CPUE_INDEX, STEP))
    yield _prose(
        f"""Each table of an analysis also has `analysis`, the name from `cpue.toml`. A table holds each
        analysis's latest fit. {histories} keep every fit, by `run_id`."""
    )
    for table in (RUN, STATUS, FINDING, SENTENCE):
        yield from _declared(table)
    yield "## Changes in the data"
    yield "See [What changed in the data](../data-managers.md#what-changed-in-the-data)."
    for table in (DATA_CHANGE, LOST_RECORD):
        yield from _declared(table)
    yield "## Accepted indices"
    yield "See [The second year](../second-year.md). The schema `accepted` holds the records, and is internal."
    for table in OF_ACCEPTANCES:
        yield from _declared(table)
    for kind, declared in KINDS.items():
        yield f"## Results of `[{kind}]`"
        own = [table for table in declared.tables if table is not SENTENCE]
        for table in (*own, *[TRUST_CHECK] * (kind == "model")):
            yield from _declared(table)


def pages() -> dict[Path, str]:
    return lineage.files() | {
        DOCS / "reference" / f"{page.__name__}.md": "\n\n".join([NOTICE, *page()]) + "\n"
        for page in (settings, tables, grooming)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
