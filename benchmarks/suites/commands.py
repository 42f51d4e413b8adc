"""The one command that repeats a run of a comparison."""

import json
import re
import shlex
from typing import Any

from benchmarks.measuring.stop import Stop
from benchmarks.study.cell import Cell
from benchmarks.suites.catalogue import Suite


def _entry(cell: Cell) -> dict[str, Any]:
    """Return the solver's entry. A list is nested, so that it is not read as a sweep."""
    solver = cell.solver
    values = {key: value if isinstance(value, dict) else solver.shown[key] for key, value in solver.arguments.items()}
    lists = {key: [list(value)] for key, value in solver.arguments.items() if isinstance(value, list | tuple)}
    return {"name": solver.code.name, **values, **lists}


def _as_yaml(key: str, value: Any) -> str:
    """Write a value without single quotes, which a shell could only show in a tangle of escapes."""
    is_plain = isinstance(value, float) or (key == "name" and re.fullmatch(r"[\w./][\w./:-]*", value))
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)


def repeating_command(suite: Suite, own_stop: Stop, cell: Cell) -> str:
    """Return a shell command, or a Python call for a function that has no file. `own_stop` is the suite's rule."""
    name = cell.solver.code.name
    entry = _entry(cell)
    usual = own_stop.given()
    stop = {key: value for key, value in cell.stop.given().items() if value != usual.get(key)}
    changes = {"stop": stop, "perturb": cell.settings.perturbation.given()}
    if cell.solver.code.pickled:
        parameters = "".join(f", {key!r}: {value!r}" for key, value in entry.items() if key != "name")
        options = "".join(f", {key}={keys!r}" for key, keys in changes.items() if keys)
        only = [name, cell.problem.label]
        return f"splitbench.run({suite.config_name!r}, solvers=[{{'name': {name}{parameters}}}], only={only}{options})"
    written = "{" + ", ".join(f"{key}: {_as_yaml(key, value)}" for key, value in entry.items()) + "}"
    words = ["splitbench", "run", suite.config_name, "--solver", written if len(entry) > 1 else name]
    words += ["--only", name, "--only", cell.problem.label]
    for option, keys in changes.items():
        words += [word for key, value in keys.items() for word in (f"--{option}", f"{key}={value:.12g}")]
    return shlex.join(words)
