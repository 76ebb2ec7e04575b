"""Circles of imports, and what each command loads. The layers are held by import-linter, in pyproject.toml."""

import subprocess
import sys
from graphlib import TopologicalSorter

import grimp

from tests.support import ROOT


def is_within(module, *packages):
    return any(module == package or module.startswith(f"{package}.") for package in packages)


def test_no_import_circle():
    graph = grimp.build_graph("cpue", "analysis", "warehouse", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) > 300  # a circle raises


COMMANDS = """
import sys
import cpue
assert not {"pandas", "duckdb", "pydantic"} & set(sys.modules)
from cpue.cli import main

def loaded(*commands):
    for command in commands:
        assert main([*command.split(), "--project", sys.argv[1]]) == 0
    print("loaded:", *sys.modules)

loaded("query indices", "status", "refresh")
loaded("fit")
loaded("fit fixed")
"""


def test_commands_load_only_what_they_use(project):
    done = subprocess.run([sys.executable, "-c", COMMANDS, project], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    idle, checking, fitting = (set(line.split()) for line in done.stdout.splitlines() if line.startswith("loaded:"))
    assert not idle & {"scipy", "matplotlib", "statsmodels", "ibis", "rich"}
    assert not checking & {"scipy", "matplotlib", "statsmodels"}  # the trust checks read through Ibis
    assert "ibis" in fitting
    assert not fitting & {"matplotlib", "statsmodels", "analysis.report"}
    others = ("analysis.proportionality", "analysis.catchability", "analysis.production")
    declarations = {module.split(".")[2] for module in fitting if is_within(module, *others) and module not in others}
    assert declarations == {"settings", "kind", "tables"}
