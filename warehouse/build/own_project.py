"""A project's own dbt models, tests and macros. They are built as a dbt package named `project`."""

import json
import re
import shutil
from pathlib import Path

from warehouse.build.config_tables import rules_in_order
from warehouse.build.own_references import with_declarations
from warehouse.encoding import unicode_text
from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths, shipped

PACKAGE_NAME = "project"
NOT_RULES = ("kept", "raw", "unreadable")  # they stand beside the rules in the audit and in warnings
FOLDERS = ("models", "tests", "macros")
SUFFIXES = (".sql", ".yml", ".yaml", ".md")
PATTERNS = [f"{folder}/**/*{suffix}" for folder in FOLDERS for suffix in SUFFIXES]
DECLARATION = {
    "name": PACKAGE_NAME,
    "models": {
        PACKAGE_NAME: {
            "+schema": "project",
            "+materialized": "table",
            "+persist_docs": {"relation": True, "columns": True},
        }
    },
}


def own_files(project: ProjectPaths) -> list[Path]:
    """None unless there is some SQL among them, since a folder named `models` or `tests` may be for something else."""
    found = [path for pattern in PATTERNS for path in project.root.glob(pattern) if path.is_file()]
    found = [path for path in found if not any(part.startswith(".") for part in path.relative_to(project.root).parts)]
    return sorted(found) if any(path.suffix == ".sql" for path in found) else []


def _text(path: Path, name: str) -> str:
    try:
        return unicode_text(path.read_bytes())
    except UnicodeError:
        raise SettingsError(f"{name} is not UTF-8. Save it again with that encoding.") from None


def own_rules(project: ProjectPaths) -> dict[str, str]:
    """Each rule's name and reason, which is the first comment in its file."""
    reasons = {}
    for path in own_files(project):
        if path.suffix != ".sql" or project.root / "models" / "rules" not in path.parents:
            continue
        name = path.relative_to(project.root).as_posix()
        if not re.fullmatch(r"[a-z][a-z0-9_]*", path.stem):
            raise SettingsError(f"{name}: a rule's name has lower-case letters, digits and _ only.")
        if path.stem in (*rules_in_order(), *NOT_RULES):
            raise SettingsError(f"{name}: the grooming log already uses the name {path.stem}. Rename the file.")
        comment = re.search(r"^\s*--[ \t]*(\S.*)", _text(path, name), re.MULTILINE)
        reasons[path.stem] = comment[1].strip() if comment else f"The project's own rule, {name}."
    return dict(sorted(reasons.items()))


def our_models() -> set[str]:
    """The names of cpue's own dbt models."""
    return {path.stem for path in (shipped("dbt_project") / "models").rglob("*.sql")}


def own_models(project: ProjectPaths) -> list[str]:
    """The names of the project's models, its rules included."""
    folder = project.root / "models"
    return [path.stem for path in own_files(project) if path.suffix == ".sql" and folder in path.parents]


def stage(project: ProjectPaths) -> dict[str, str]:
    """Copy them to where dbt looks for packages. Returns what dbt's environment then needs."""
    packages, files = project.scratch / "packages", own_files(project)
    shutil.rmtree(packages, ignore_errors=True)
    if not files:
        return {}
    taken = our_models()
    models = {*taken, *own_models(project)}
    names = {path: path.relative_to(project.root).as_posix() for path in files}
    macros = "\n".join(_text(path, name) for path, name in names.items() if name.startswith("macros/"))
    for path, name in names.items():
        text = _text(path, name).replace("\r\n", "\n")
        if path.suffix == ".sql" and not name.startswith("macros/"):
            if name.startswith("models/") and path.stem in taken:
                raise SettingsError(f"{name} has the name of one of cpue's models. Rename it.")
            text = text.rstrip().removesuffix(";")  # dbt puts the query in brackets
        if path.suffix == ".sql":
            text = with_declarations(text, models - {path.stem} if name.startswith("models/") else models, macros)
        copy = packages / PACKAGE_NAME / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(text, encoding="utf-8")
    (packages / PACKAGE_NAME / "dbt_project.yml").write_text(json.dumps(DECLARATION), encoding="utf-8")
    return {"CPUE_PACKAGES": str(packages), "CPUE_OWN_RULES": " ".join(own_rules(project))}
