"""Making the project's folder a dbt project, so that dbt's own commands work there.

The folder gets a dbt_project.yml and a profiles.yml. They are written once, hold no full path, and are then the user's.
All that changes with cpue or with the project is in a copy of cpue's dbt project, which they take as a package.
"""

import shutil
from contextlib import suppress

import yaml

from warehouse.build.own_project import own_rules
from warehouse.paths import ProjectPaths, shipped
from warehouse.store.fingerprints import folder_fingerprint

# Projects keep the dbt_project.yml that they were first given, so these places cannot change.
PACKAGES = ".cpue/plain/packages"
FOLDERS = ("models", "macros", "tests", "lineage", "for_projects/models")


def models_fingerprint() -> str:
    """A fingerprint of cpue's dbt project, as it is installed."""
    return folder_fingerprint(shipped("dbt_project"))


def _copy_package(project: ProjectPaths, models: str) -> None:
    """Copy cpue's dbt project, unless it is there. Its variables give its fingerprint and the project's rules."""
    source, copy = shipped("dbt_project"), project.root / PACKAGES / "cpue"
    declared = yaml.safe_load((source / "dbt_project.yml").read_text(encoding="utf-8"))
    declared["vars"] |= {"copy_of": models, "own_rules": list(own_rules(project))}
    text, declaration = yaml.safe_dump(declared, sort_keys=False), copy / "dbt_project.yml"
    if declaration.is_file() and declaration.read_text(encoding="utf-8") == text:
        return
    declaration.unlink(missing_ok=True)  # it goes first and comes last, so a copy that was cut short is made again
    shutil.rmtree(copy, ignore_errors=True)
    for path in (path for folder in FOLDERS for path in (source / folder).rglob("*.*")):
        copied = copy / path.relative_to(source)
        copied.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copied)  # without its permissions, which may be read-only
    declaration.write_text(text, encoding="utf-8")


def _write_project_files(project: ProjectPaths) -> None:
    """Write whichever of the two files is missing, unless the other belongs to a different dbt project."""
    signs = {"dbt_project.yml": PACKAGES, "profiles.yml": "cpue_project:"}
    present = [name for name in signs if (project.root / name).exists()]
    if all(signs[name].encode() in (project.root / name).read_bytes() for name in present):
        for name in signs:
            with suppress(FileExistsError), (project.root / name).open("xb") as file:
                file.write((shipped("dbt_project") / "for_projects" / name).read_bytes())


def prepare(project: ProjectPaths, models: str) -> None:
    """Let plain dbt build, in the project's folder, the models that have the fingerprint `models`."""
    _copy_package(project, models)
    _write_project_files(project)
