"""`import cpue`: its names, its keyword arguments, and a user's own analysis.py."""

import inspect
import os
import subprocess
import sys
from typing import Literal, get_args, get_origin

import pytest

import analysis
import cpue
import warehouse
from analysis.pipeline.kinds import KINDS
from tests.support import ROOT

FUNCTIONS = {
    "model": "standardise",
    "comparison": "compare",
    "meta_analysis": "meta_analyse",
    "simulation": "simulate_shapes",
    "catchability": "check_catchability",
    "extreme_years": "find_extreme_years",
    "production": "fit_production",
}


def test_cpue_offers_every_public_name_and_each_kind_of_result():
    for package in (analysis, warehouse):
        assert all(getattr(cpue, name) is getattr(package, name) for name in package.__all__)
    results = {inspect.signature(getattr(cpue, name)).return_annotation for name in analysis.__all__}
    rest = set(cpue.__all__) - {*analysis.__all__, *warehouse.__all__}
    assert {getattr(cpue, name) for name in rest} == {*results, cpue.Result, cpue.Project}


def parts_of(annotation):
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def choices(annotation):
    return {choice for part in parts_of(annotation) if get_origin(part) is Literal for choice in get_args(part)}


@pytest.mark.parametrize("kind", KINDS)
def test_a_functions_keywords_are_its_settings(kind):
    parameters = inspect.signature(getattr(cpue, FUNCTIONS[kind])).parameters.values()
    keywords = {parameter.name: parameter for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY}
    section = KINDS[kind].settings
    assert keywords.keys() == section.model_fields.keys()
    assert section.model_validate({name: each.default for name, each in keywords.items()}) == section.model_validate(
        {name: field.get_default(call_default_factory=True) for name, field in section.model_fields.items()}
    )
    for name, field in section.model_fields.items():
        declared, offered = list(parts_of(field.annotation)), list(parts_of(keywords[name].annotation))
        assert all(plain in offered for plain in (str, int, float, bool, type(None)) if plain in declared), name
        assert choices(field.annotation) in (set(), choices(keywords[name].annotation)), name


@pytest.mark.parametrize("name", FUNCTIONS.values())
def test_a_misspelt_keyword_gets_a_suggestion(name):
    function = getattr(cpue, name)
    keyword = list(inspect.signature(function).parameters)[-1]
    with pytest.raises(cpue.CpueError, match=f"unknown key '{keyword}s'. Did you mean '{keyword}'"):
        function(**{f"{keyword}s": 1})


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["analysis", "warehouse"])
def test_a_users_file_with_the_name_of_one_of_our_packages(tmp_path, name):
    script = "import sys, cpue\nprint(cpue.CpueError.__name__)\nimport analysis.kind\nprint(sys.path[0])"
    (tmp_path / f"{name}.py").write_text(script)
    assert python(tmp_path, f"{name}.py").stdout.splitlines() == ["CpueError", str(tmp_path)]
    assert python(tmp_path, "-m", "cpue").stdout.startswith("usage: cpue")

    (tmp_path / f"{name}.py").write_text("")
    for code in ("from cpue import standardise", f"import {name}, cpue; cpue.Warehouse"):
        last = python(tmp_path, "-c", code).stderr.splitlines()[-1]
        assert last.startswith(f"ImportError: {tmp_path / name}.py hides cpue's own package '{name}'. Rename it")


def test_a_plain_folder_called_analysis_hides_nothing(tmp_path):
    (tmp_path / "analysis").mkdir()
    assert python(tmp_path, "-c", "from cpue import CpueError; import analysis.kind").returncode == 0
