"""What is bundled: problems, solvers, their parameters, and which solver fits which problem."""

import inspect
from typing import Any

import pandas as pd

import problems
import solvers
from benchmarks.measuring.compatibility import declared_mismatch, wanted_structure
from benchmarks.study.components import Component, Role, bundled_component
from benchmarks.study.entries import DataSets, problem_calls, read_entry
from benchmarks.study.inputs import BaseFolder
from benchmarks.study.nodes import from_python
from benchmarks.study.parameters import REQUIRED
from problems.errors import InputError, UnavailableError
from problems.structures import STRUCTURES, Inclusion


def _components(role: Role) -> dict[str, Component]:
    names = problems.MODULES if role == "problem" else solvers.MODULES
    return {name: bundled_component(role, name) for name in names}


def _row(name: str, component: Component) -> dict[str, str]:
    shown = [
        key if p.default is REQUIRED else f"{key}={p.default}"
        for key, p in component.parameters.items()
        if key != "seed"
    ]
    summary = " ".join((inspect.getdoc(component.function) or "").partition("\n\n")[0].split())
    return {"name": name, "summary": summary, "parameters": ", ".join(shown)}


def _structure_names(offers: tuple[type, ...]) -> str:
    return ", ".join(structure.__name__ for structure in STRUCTURES if structure in (Inclusion, *offers))


def list_problems() -> pd.DataFrame:
    """Return a DataFrame of the bundled problems, with each one's name, summary, parameters and structures."""
    return pd.DataFrame(
        _row(name, problem) | {"structures": _structure_names(problem.code.declaration.offers)}
        for name, problem in _components("problem").items()
    )


def list_solvers() -> pd.DataFrame:
    """Return a DataFrame of the bundled solvers.

    It has each one's name, summary and parameters, the structure that it needs, and the problems that fit.
    """
    offers = {name: problem.code.declaration.offers for name, problem in _components("problem").items()}
    return pd.DataFrame(
        _row(name, solver)
        | {
            "structure": wanted_structure(solver.function).__name__,
            "problems": ", ".join(
                key for key, offered in offers.items() if not declared_mismatch(solver.function, offered)
            ),
        }
        for name, solver in _components("solver").items()
    )


def make_problem(name: str, seed: int = 0, **parameters: Any) -> Any:
    """Build one instance of a problem, as a config would, to try a solver on it by hand.

    Args:
        name: The name of a bundled problem, or "file.py:function".
        seed: The seed, for a problem that takes one.
        **parameters: The problem's parameters, with one value each.
    """
    entry = read_entry("problem", from_python({"name": name, **parameters}, "make_problem"), BaseFolder())
    if entry.size > 1:
        raise InputError("make_problem builds one instance; give each parameter one value")
    ((call, missing),) = problem_calls(entry, DataSets(BaseFolder()), True)
    if missing:
        raise UnavailableError(missing)
    return call.bound(entry.component.function, seed)()
