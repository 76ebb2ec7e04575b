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
from analysis.production.settings import Prior
from analysis.standardisation.tables import STEP
from analysis.trust.tables import SERIES_CHECK, TRUST_CHECK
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
from warehouse.settings.section import Section, TypeInWords
from warehouse.store.findings import FINDING, SENTENCE
from warehouse.store.results import CPUE_INDEX, OF_ACCEPTANCES, RUN, STATUS, history_of
from warehouse.store.schema import Table

DOCS = Path(__file__).resolve().parent
MODELS = DOCS.parent / "dbt_project" / "models"
NOTICE = "<!-- Made by docs/generate.py. Edit that, or the descriptions in the code. -->"
NOUNS = {str: "text", int: "whole number", float: "number", bool: "true or false"}
PLURALS = {str: "text", int: "whole numbers", float: "numbers", bool: "true or false"}
BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
PURPOSES = {
    "model": "A model standardises a fishery's catch rates, or a survey's, to give an index by year.",
    "comparison": """A comparison tests whether CPUE is proportional to abundance. It estimates the shape: the power to
        which abundance is raised to give CPUE. A shape of 1 is proportional. Below 1, CPUE falls more slowly than
        abundance does.""",
    "meta_analysis": "A meta-analysis combines the shapes from several comparisons into a prior for other stocks.",
    "simulation": "A simulation shows how well a comparison can estimate the shape, for series of different kinds.",
    "catchability": """This checks whether the c.v.s that an assessment gave its indices are the right size, and whether
        its estimates of catchability are plausible.""",
    "extreme_years": """This looks for years in which a survey's catch rates were unusually high or low for many species
        at once, which suggests a change in catchability.""",
    "production": "This fits a surplus production model to a stock's catch history and one or more indices.",
}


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


def _either(choices: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def _type(annotation: Any, notes: Sequence[object] = (), is_plural: bool = False) -> str:
    """A type in words. `notes` are whatever it is annotated with."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if given := [note.words for note in notes if isinstance(note, TypeInWords)]:
        return given[0]
    if origin is Annotated:
        return _type(arguments[0], arguments[1:], is_plural)
    if origin is Literal:
        return _either([f"`{json.dumps(argument)}`" for argument in arguments])
    if origin in (Union, UnionType):
        kept = [each for each in arguments if each is not NoneType and not (each is int and float in arguments)]
        return _either([_type(each, is_plural=is_plural) for each in sorted(kept, key=lambda each: each is bool)])
    if origin in (list, dict):
        return f"{'list' if origin is list else 'table'}{'s' * is_plural} of {_type(arguments[-1], is_plural=True)}"
    if annotation is Prior:
        return "`{ median, log_sd }`, as positive numbers"
    if annotation not in NOUNS:
        raise TypeError(f"The reference has no words for {annotation}. Annotate the setting with TypeInWords.")
    return (PLURALS if is_plural else NOUNS)[annotation]


def _key(name: str, field: FieldInfo) -> list[str]:
    bounds = [f"{sign} {getattr(m, key):,}" for m in field.metadata for key, sign in BOUNDS.items() if hasattr(m, key)]
    if field.is_required():
        default = "required"
    else:
        default = "" if field.default in (None, "", [], {}) else f"`{json.dumps(field.default)}`"
    return [
        f"`{name}`",
        ", ".join([_type(field.annotation, field.metadata), *bounds]),
        default,
        field.description or "",
    ]


def _nested(path: str, annotation: Any) -> tuple[str, type[Section]] | None:
    """The heading and the section, for a key that holds further keys."""
    inner = next((found for found in (annotation, *get_args(annotation)) if _is_section(found)), None)
    form = {list: "[[{}]]", dict: "[{}.NAME]"}.get(get_origin(annotation), "[{}]")
    return (form.format(path), inner) if inner and inner is not Prior else None


def _section(heading: str, section: type[Section], about: str | None) -> Iterator[str]:
    prefix = "" if section is Settings else heading.strip("[]") + "."
    fields = {name: field for name, field in section.model_fields.items() if prefix or name not in KINDS}
    nested = {name: found for name, field in fields.items() if (found := _nested(prefix + name, field.annotation))}
    yield f"## `{heading}`" if prefix else f"## {heading}"
    yield from map(_prose, filter(None, [about]))
    if section is Rules:
        yield "[The grooming rules](grooming.md) lists the rules and their limits."
        return
    yield _table(
        ["Key", "Type", "Default", "Meaning"], (_key(*item) for item in fields.items() if item[0] not in nested)
    )
    for name, (inner_heading, inner) in nested.items():
        yield from _section(inner_heading, inner, fields[name].description)


def _shapes() -> Iterator[str]:
    yield "## Which shape setting to use"
    yield _prose(
        """A `[production]` model takes CPUE to be proportional to biomass raised to a power, which is called the shape.
        A survey's shape is always 1. Five settings concern the shape of CPUE. Three of them decide the main fit. The
        other two add sensitivity tests, and leave the main fit as it is."""
    )
    yield _table(
        ["Setting", "Affects", "Use it to", "Example"],
        [
            ("`shape`", "The main fit", "Fix one shape for all the CPUE series.", "`shape = 0.7`"),
            (
                "`series_shapes`",
                "The main fit",
                "Fix the shapes of the series that you name. For those, it overrides `shape` and `priors.shape`.",
                "`series_shapes = { inshore = 0.7 }`",
            ),
            (
                "`priors.shape`",
                "The main fit",
                "Estimate each series' shape, so that the intervals include its uncertainty. It needs the state-space "
                "method, and is used in place of `shape`.",
                "`priors.shape = { median = 0.7, log_sd = 0.3 }`",
            ),
            (
                "`shapes`",
                "Extra fits",
                "See how much the results depend on the shape. Each value gives one more fit, in which all the CPUE "
                "series have that shape.",
                "`shapes = [0.5, 1, 2]`",
            ),
            (
                "`comparison`",
                "One extra fit",
                "See the results with each series fixed at the shape that a `[comparison]` estimated for it. A series "
                "with no estimate has a shape of 1.",
                '`comparison = "hake_shape"`',
            ),
        ],
    )
    yield _prose(
        """To use a comparison's estimates in the main fit, make them the prior:
        `priors.shape = { comparison = "hake_shape" }`. The extra fits are in `results.production_shape`."""
    )


def settings() -> Iterator[str]:
    yield "# Settings"
    yield _prose(
        """This page lists every key of `cpue.toml`. A key that cpue does not know is an error, and the message suggests
        the nearest one. [The demo's settings](../../warehouse/simulation/demo.toml) use every kind of analysis, and
        [Methods](../methods.md) defines the statistics."""
    )
    yield "\n".join(
        [
            "- In a heading, replace NAME with a name of your own. No two analyses may have the same name.",
            "- A section with double brackets, such as `[[source]]`, may be written more than once.",
            '- A list is written as `["HAK", "LIN"]`. If it has only one value, you can leave out the brackets.',
            '- A table pairs names with values, as in `{ vessel_id = "Boat", stat_area = "Ground" }`.',
            "- A range, such as `years = [1990, 2005]`, includes both of its ends.",
        ]
    )
    yield from _section("Top level", Settings, "These keys go above the first section.")
    for kind, declared in KINDS.items():
        yield from _section(f"[{kind}.NAME]", declared.settings, PURPOSES.get(kind))
        if kind == "production":
            yield from _shapes()
    yield "## Variables"
    yield _prose(
        """Each key of `[variables]` adds a column to `marts.fishery_effort`, which a model may use as a term or as its
        `per`. The key's value is a DuckDB expression, which is worked out for one record at a time. It may use any of
        the record's columns except the catch, its covariates, and the variables written above it. The result must be a
        number, text, a date, or true or false. In a fishery of vessel days, a record is a whole day.
        [For data managers](../data-managers.md#variables) has an example."""
    )
    yield _prose(
        """An expression may use arithmetic, comparisons, `and`, `or`, `not`, `case`, `in`, `between`, `like`,
        `interval`, casts and the functions below. Anything else is refused, so an expression cannot read a file,
        another table, a database setting or the clock."""
    )
    yield _prose(
        """A fishery's `where` and `catch_kg` are expressions of the same kind, except that they may also use the catch.
        [Fisheries](../methods/data.md#fisheries) says when each is worked out."""
    )
    yield _table(["For", "Functions"], ((subject, _codes(names.split())) for subject, names in FUNCTIONS.items()))
    yield "## Model terms"
    yield _prose(
        """In a term, `x` and `y` are columns of [`marts.fishery_effort`](tables.md#martsfishery_effort), which include
        your covariates and variables. Text columns, identifiers, `fishing_year` and `month` are treated as categories.
        Only the forms below are allowed: a term is never run as code."""
    )
    yield _table(
        ["Term", "Meaning"],
        [
            ("`x`", "An effect for each level if `x` is a category, or a straight line if it is a number."),
            ("`log(x)`", "A straight line in the logarithm of `x`. It can go inside other terms: `poly(log(x), 3)`."),
            ("`poly(x, k)`", "A polynomial of degree `k`. `poly(month, 3)` treats month as a number."),
            ("`spline(x, df)`", "A spline with `df` degrees of freedom."),
            ("`smooth(x)`", "A spline whose smoothness is estimated. It may be as simple as a straight line."),
            ("`smooth(x, k)`", "A smooth with `k` basis functions, from 3 to 100. The default is 10."),
            ("`smooth(x, y)`", "A smooth surface over two numbers, such as longitude and latitude."),
            (
                "`cyclic(x)`",
                "A smooth whose ends join, as for `month`, `day_of_fishing_year` or `start_hour`. For other columns, "
                "give the length of the cycle, as in `cyclic(x, 360)`, or see "
                "[its default](../methods/standardisation.md#smooths-and-random-terms-in-every-family).",
            ),
            ("`bins(x, width)`", "Cuts `x` into categories of equal width."),
            ("`quantiles(x, k)`", "Cuts `x` at its quantiles, into `k` categories with similar numbers of records."),
            ("`a:b`", "The interaction of two terms."),
        ],
    )


def grooming() -> Iterator[str]:
    yield "# Grooming rules"
    yield _prose(
        """Grooming looks for mistakes in the records before they are analysed. `marts.grooming_log` lists everything
        that it does, with the file and line of each record. The groomed tables are made by applying that log, so the
        two always agree. Each entry has one of four actions."""
    )
    yield _table(
        ["Action", "Meaning"],
        [
            ("`corrected`", "A wrong value was put right, or removed."),
            ("`imputed`", "A missing or implausible value was replaced by an estimate."),
            ("`flagged`", "The record is doubtful, but was left as it was."),
            ("`dropped`", "The record was left out. If it is an event, its catch is left out too."),
        ],
    )
    yield "If several rules would drop a record, only the first of them is logged as dropping it."
    yield "## Changing a rule"
    yield _prose(
        """Every rule is on by default. `missing_vessel`, `repeated_tow` and `landing_above_estimate` only flag a
        record, unless you set their `action` to `"dropped"`. Set `name_case = false` if your ids are anonymised so that
        `aB` and `Ab` are different vessels. If you set `enabled = false` under `[grooming]`, only the rules that you
        set to `true` are run."""
    )
    yield "This example switches off one rule, changes two others, and adds a plausible range for bottom trawls:"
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
    yield _prose(
        """Each name links to the rule's SQL. [Your own rules](../data-managers.md#your-own-grooming-rules) are applied
        after `repeated_tow`."""
    )
    rules = [(name, Rules.model_fields[name]) for name in rules_in_order()]
    yield _table(
        ["Rule", "What it finds"],
        (
            (f"[`{name}`](../../dbt_project/models/intermediate/rules/rule_{name}.sql)", field.description)
            for name, field in rules
        ),
    )
    yield "## Their limits"
    yield "Change a limit under `[grooming.rules]`, as in `catch_above_total = { max_ratio = 1.25 }`."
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
        """The rule `out_of_range` checks each value against the first range that matches the record's gear, form and
        method. Your own ranges are tried before those below. A value outside its range is replaced by the median of the
        same vessel's plausible values for that form and method. If the vessel has none, the fleet's median is used. If
        the fleet has none, the value becomes missing."""
    )
    yield _prose(
        """A range with "yes" under Single applies only to a record that is known to be a single tow, set or day. That
        is known if the record is on a New Zealand form, has an `effort_count` of 1, or has start and end times no more
        than 24 hours apart. Any other record could be the total for a trip or a month, so its effort is kept, however
        large. If that effort is negative, it becomes missing. Your own ranges apply whether or not a record is single.
        A blank under Gear, Forms or Methods means that the range applies to all."""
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
    yield _prose(
        """Each method code belongs to a kind of gear, which decides the ranges that apply. Add your own method codes
        under `[gear]`, as in `DS = "trawl"`."""
    )
    gears = dict.fromkeys(METHOD_GEAR.values())
    yield _table(["Gear", "Methods"], ((g, ", ".join(m for m in METHOD_GEAR if METHOD_GEAR[m] == g)) for g in gears))
    yield "Some form codes are stored under the form's usual name. All others are stored as they are."
    names = dict.fromkeys(FORM_NAMES.values())
    yield _table(["Stored as", "Codes"], ((n, _codes(c for c in FORM_NAMES if FORM_NAMES[c] == n)) for n in names))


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
    yield "## Checks of loaded series"
    yield from _declared(SERIES_CHECK)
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
