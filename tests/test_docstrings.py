"""`help()` explains every parameter that a user can give."""

import importlib
import inspect
import re
import runpy

import pytest
from support import ROOT

import problems
import solvers
import splitbench

BUNDLED = {
    f"{package.__name__}.{name}": getattr(importlib.import_module(module), name)
    for package in (problems, solvers)
    for name, module in package.MODULES.items()
}
EXPORTED = {name: getattr(splitbench, name) for name in splitbench.__all__ if name != "Vector"}


def takes_parameters(item):
    """Protocols, the records that they return, and plain errors are not called by users."""
    return item.__module__ not in ("problems.structures", "problems.errors")


PUBLIC = {name: item for name, item in (EXPORTED | BUNDLED).items() if takes_parameters(item)}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_explains_exactly_the_parameters(name):
    item = PUBLIC[name]
    section = re.search(r"(?:Args|Attributes):\n((?:    .*\n?)+)", inspect.getdoc(item))
    explained = re.findall(r"(?m)^    \**(\w+): \S", section[1]) if section else []
    assert explained == list(inspect.signature(item).parameters)


def test_the_page_of_the_api_is_made_from_todays_docstrings():
    script = runpy.run_path(ROOT / "scripts/write_api.py")
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run scripts/write_api.py"
    assert all(f"### `{name}`" in script["page"]() for name in splitbench.__all__)
