"""The layering of the code, read from its source, and what each command loads."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGES = ("cpue", "analysis", "warehouse")
COMMAND_LINE = ("cpue.__main__", "cpue.cli", "warehouse.commands", "warehouse.console", "warehouse.build.dbt_child")
OPTIONAL = ("pyspark", "psycopg", "ibis.backends.postgres")
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def is_within(module, *packages):
    return any(module == package or module.startswith(f"{package}.") for package in packages)


def imported(node, modules):
    """The modules that a statement imports."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        assert node.level == 0, "Write imports in full."
        names = [f"{node.module}.{alias.name}" for alias in node.names]
        return [name if name in modules else node.module for name in names]
    return []


def dependencies(sources):
    """Imports count wherever they stand, and so does a module that is named in a string, to be loaded later."""
    graph = {}
    for module, tree in sources.items():
        graph[module] = set()
        in_paths = {node.right for node in ast.walk(tree) if isinstance(node, ast.BinOp)}  # such as warehouse.spark
        for node in set(ast.walk(tree)) - in_paths:
            graph[module].update(imported(node, sources))
            if isinstance(node, ast.Constant) and re.fullmatch(r"\w+(\.\w+)+(:\w+)?", str(node.value)):
                graph[module].add(str(node.value).partition(":")[0])
        graph[module] &= sources.keys() - {module}
    return graph


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def imports_in_functions(sources):
    return {
        (module, name)
        for module, tree in sources.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef) and not is_within(module, *COMMAND_LINE)
        for node in ast.walk(function)
        for name in imported(node, sources)
        if not is_within(name, *OPTIONAL)
    }


GRAPH = dependencies(SOURCES)


def reached_from(package):
    found, waiting = set(), [module for module in GRAPH if is_within(module, package)]
    assert waiting
    while waiting:
        new = GRAPH[waiting.pop()] - found
        found |= new
        waiting += new
    return found


def test_no_import_circle():
    assert circle(GRAPH) == []


def test_imports_are_inside_functions_only_at_the_command_line_or_for_optional_packages():
    assert imports_in_functions(SOURCES) == set()


def test_the_checks_see_a_hidden_circle():
    texts = {"p.a": "def f():\n from p import b", "p.b": "RUN = 'p.c:run'", "p.c": "if TYPE_CHECKING:\n import p.a"}
    sources = {module: ast.parse(text) for module, text in texts.items()}
    assert set(circle(dependencies(sources))) == set(texts)
    assert imports_in_functions(sources) == {("p.a", "p.b")}


@pytest.mark.parametrize(
    ("package", "above"),
    [
        ("warehouse", ["analysis", "cpue"]),
        ("analysis", ["cpue"]),
        ("analysis.pipeline", ["analysis.report", "analysis.export", "cpue.cli"]),
    ],
)
def test_a_layer_never_imports_those_above_it(package, above):
    assert [module for module in reached_from(package) if is_within(module, *above)] == []


@pytest.mark.parametrize("subject", ["standardisation", "proportionality", "catchability", "production"])
def test_settings_are_data(subject):
    """The grammar of terms is part of a model's settings."""
    reached = reached_from(f"analysis.{subject}.settings")
    assert [module for module in reached if is_within(module, "analysis") and not module.endswith(".terms")] == []


COMMANDS = """
import sys
import cpue
assert not {"pandas", "duckdb", "pydantic"} & set(sys.modules)
from cpue.cli import main

def loaded(*commands):
    for command in commands:
        assert main([*command.split(), "--project", sys.argv[1]]) == 0
    print("loaded:", *sys.modules)

loaded("query indices", "status", "refresh", "fit")
loaded("fit fixed")
"""


def test_commands_load_only_what_they_use(project):
    done = subprocess.run([sys.executable, "-c", COMMANDS, project], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    idle, fitting = (set(line.split()) for line in done.stdout.splitlines() if line.startswith("loaded:"))
    assert not idle & {"scipy", "matplotlib", "statsmodels", "ibis", "rich"}
    assert "ibis" in fitting
    assert not fitting & {"matplotlib", "statsmodels", "analysis.report"}
    others = ("analysis.proportionality", "analysis.catchability", "analysis.production")
    declarations = {module.split(".")[2] for module in fitting if is_within(module, *others) and module not in others}
    assert declarations == {"settings", "kind", "tables", "headlines"}
