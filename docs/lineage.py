"""The dbt files that carry the lineage on from the marts, to the results tables, the report and the exports.

`python docs/generate.py` writes them, from the tables' declarations. A dbt source cannot have parents, so each kind of
analysis is an ephemeral model, in which what it reads meets the tables that it writes.
"""

import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from analysis.pipeline.kinds import KINDS
from analysis.standardisation.tables import STEP
from analysis.trust.tables import TRUST_CHECK
from warehouse.store.findings import SENTENCE
from warehouse.store.results import CPUE_INDEX, OF_ACCEPTANCES, history_of
from warehouse.store.schema import Table

ROOT = Path(__file__).resolve().parent.parent
MODELS, LINEAGE = ROOT / "dbt_project" / "models", ROOT / "dbt_project" / "lineage"
NOTICE = "Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code."
HISTORIES = [history_of(CPUE_INDEX), history_of(STEP)]

# The dbt models, and the other kinds' results, that each kind of analysis may be fitted to.
READS = {
    "model": "fishery_effort survey_effort survey_issue trip_catch species_mix abundance_index grid area_size",
    "comparison": "abundance_index paired_index results_of_model",
    "meta_analysis": "paired_index results_of_comparison",
    "simulation": "",
    "catchability": "assessment_fit results_of_production",
    "extreme_years": "abundance_index assessment_fit stg_environment results_of_production",
    "production": "annual_catch abundance_index results_of_model results_of_comparison results_of_meta_analysis",
}


def _text_of(paths: Iterable[Path]) -> str:
    return "\n".join(path.read_text("utf-8") for path in paths)


def result_tables() -> dict[str, Table]:
    """Every table of `results`, in whichever module it is declared."""
    found = [*HISTORIES, *OF_ACCEPTANCES]
    for path in sorted([*ROOT.glob("analysis/**/*.py"), *ROOT.glob("warehouse/**/*.py")]):
        if re.search(r"\b(declare|result_table|history_of|Table)\(", path.read_text("utf-8")):
            module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
            found += [value for value in vars(module).values() if isinstance(value, Table)]
    found += [table for kind in KINDS.values() for table in kind.tables]
    return {table.name: table for table in sorted(found, key=lambda table: table.name) if table.schema == "results"}


def _yaml(contents: dict[str, Any]) -> str:
    return f"# {NOTICE}\n" + yaml.safe_dump(contents, sort_keys=False, allow_unicode=True, width=116)


def _sources(tables: Iterable[Table]) -> str:
    described = [
        {
            "name": table.name,
            "description": table.doc,
            "columns": [{"name": column.name, "description": column.doc} for column in table.columns],
        }
        for table in tables
    ]
    return _yaml({"sources": [{"name": "results", "description": "What cpue wrote back.", "tables": described}]})


def _model(reads: Sequence[str], tables: Sequence[str]) -> str:
    follows = "".join(f"-- depends_on: {{{{ ref('{name}') }}}}\n" for name in reads)
    counts = (
        f"select '{name}' as table_name, count(*) as row_count from {{{{ source('results', '{name}') }}}}\n"
        for name in tables
    )
    return f"-- {NOTICE}\n{{{{ config(materialized='ephemeral') }}}}\n{follows}\n" + "union all\n".join(counts)


def _exposure(name: str, kind: str, description: str, results: Iterable[str]) -> dict[str, Any]:
    """It follows these `results`, and the marts that are named in its folder of `analysis`."""
    code = _text_of((ROOT / "analysis" / name).rglob("*.py"))
    named = {*re.findall(r'(?:marts\.|rows\(")(\w+)', code)} & {path.stem for path in MODELS.glob("marts/*/*.sql")}
    return {
        "name": name,
        "type": kind,
        "description": description,
        "owner": {"name": "cpue"},
        "depends_on": [f"ref('{model}')" for model in (*sorted(named), *results)],
    }


def files() -> dict[Path, str]:
    tables = result_tables()
    written = {name: [table for table in kind.tables if table is not SENTENCE] for name, kind in KINDS.items()}
    written["model"] += [TRUST_CHECK, *HISTORIES]
    written["project"] = [table for table in tables.values() if not any(table in own for own in written.values())]

    made, models = {}, []
    for kind, own in written.items():
        name, reads = f"results_of_{kind}", READS[kind].split() if kind in KINDS else []
        made[LINEAGE / f"{name}.sql"] = _model(reads, sorted({table.name for table in own}))
        about = (
            f"Stands for the analyses in the `[{kind}]` sections of cpue.toml, which `cpue fit` runs. Its parents are "
            "the models that they read, and the tables of `results` that they write."
            if kind in KINDS
            else "Stands for the tables of `results` that belong to no one kind of analysis."
        )
        models.append({"name": name, "description": f"{about} dbt builds nothing for it."})
    exposures = [
        _exposure("report", "analysis", "What `cpue report` writes in `output`.", [each["name"] for each in models]),
        _exposure("export", "application", "What `cpue export` writes for assessment software.", ["results_of_model"]),
    ]
    # A refresh does not parse the folder `lineage`, so the tables that models read are declared beside the models.
    sql = _text_of([*MODELS.rglob("*.sql"), *MODELS.parent.glob("macros/*.sql")])
    read = set(re.findall(r"source\('results', '(\w+)'\)", sql))
    return made | {
        MODELS / "results.yml": _sources(table for name, table in tables.items() if name in read),
        LINEAGE / "results.yml": _sources(table for name, table in tables.items() if name not in read),
        LINEAGE / "outputs.yml": _yaml({"models": models, "exposures": exposures}),
    }
