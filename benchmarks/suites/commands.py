"""The one command that repeats a run of a comparison."""

import json
import re
import shlex
from typing import Any

from benchmarks.study.cell import Cell
from benchmarks.suites.plans import Plan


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


def repeating_command(plan: Plan, cell: Cell) -> str:
    """Return a shell command, or a Python call for a function that has no file.

    The `cell` may be a probe, with a rule of its own. The user's suite may leave out any key of its rule.
    """
    suite = plan.suite
    name = cell.solver.code.name
    entry = _entry(cell)
    alike = [one for one in plan.study.cells if one.problem.label == cell.problem.label]
    usual = alike[0].stop.updated(dict.fromkeys(plan.stop)).given() if suite.is_bundled else {}
    only = [name, cell.problem.label, *([f"seed={cell.seed}"] if len({one.seed for one in alike}) > 1 else [])]
    stop = {key: value for key, value in cell.stop.given().items() if value != usual.get(key)}
    changes = {"stop": stop, "perturb": cell.settings.perturbation.given()}
    if cell.solver.code.pickled:
        parameters = "".join(f", {key!r}: {value!r}" for key, value in entry.items() if key != "name")
        options = "".join(f", {key}={keys!r}" for key, keys in changes.items() if keys)
        return f"splitbench.run({suite.reference!r}, solvers=[{{'name': {name}{parameters}}}], only={only}{options})"
    written = "{" + ", ".join(f"{key}: {_as_yaml(key, value)}" for key, value in entry.items()) + "}"
    words = ["splitbench", "run", suite.reference, "--solver", written if len(entry) > 1 else name]
    words += [word for term in only for word in ("--only", term)]
    for option, keys in changes.items():
        words += [word for key, value in keys.items() for word in (f"--{option}", f"{key}={value:.12g}")]
    return shlex.join(words)
