"""Every public function and class explains its parameters, and has an example that runs."""

import dataclasses
import doctest
import inspect
import pathlib
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest

import phytomer
from phytomer import geometry

PUBLIC = {
    f"{module.__name__}.{name}": value
    for module, names in ((phytomer, [*phytomer.__all__, "compile"]), (geometry, geometry.__all__))
    for name in names
    if callable(value := getattr(module, name))
}
_SLOW = ("learn", "Learned", "batch", "compile", "save", "register", "unregister", "to_blender")


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if inspect.isfunction(value)])
def test_a_function_explains_each_of_its_parameters(name):
    section = re.search(r"Parameters\n-+\n(.*?)\n\n", inspect.getdoc(PUBLIC[name]), re.DOTALL)
    headings = [line.partition(" :")[0] for line in (section[1] if section else "").split("\n") if line[:1] != " "]
    assert sorted(re.findall(r"\w+", " ".join(headings))) == sorted(inspect.signature(PUBLIC[name]).parameters)


def test_a_table_of_settings_lists_its_own_and_its_inherited_keys():
    for field in dataclasses.fields(phytomer.Trim):
        assert f"\n{field.name}\n    {field.metadata['help']}." in phytomer.Trim.__doc__


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name.rpartition(".")[2] in _SLOW)) for name in PUBLIC]
)
def test_an_example_runs_without_a_warning(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"phytomer": phytomer, "geometry": geometry, "np": np, "dataclasses": dataclasses, "pathlib": pathlib}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, None)
    if name.endswith("register"):
        # The add-on's own tests keep it registered in this process.
        (tmp_path / "example.txt").write_text(f">>> import phytomer\n\n{example.docstring}")
        assert subprocess.run([sys.executable, "-m", "doctest", "example.txt"]).returncode == 0
        return
    with warnings.catch_warnings():
        warnings.simplefilter("error", phytomer.PhytomerWarning)
        failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
