"""Solvers and problems by name: their code, their parameters and their structures."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import problems
import solvers
from benchmarks.measuring.compatibility import not_a_problem
from benchmarks.measuring.feeds import CALLBACK, takes_callback
from benchmarks.study.code import Code, built_code, bundled_code, python_code
from benchmarks.study.inputs import BaseFolder
from benchmarks.study.nodes import Node, from_python, match_name, nearest
from benchmarks.study.parameters import REQUIRED, Parameter, keyword_parameters
from problems.declaration import Declaration
from problems.errors import InputError
from problems.structures import Inclusion, missing_members

Role = Literal["problem", "solver"]


@dataclass(frozen=True)
class Component:
    code: Code
    function: Callable[..., Any]
    parameters: dict[str, Parameter]
    open_ended: bool


def is_built(value: Any) -> bool:
    return not isinstance(value, type) and not missing_members(Inclusion, value)


def _modules(role: Role) -> dict[str, str]:
    return problems.MODULES if role == "problem" else solvers.MODULES


def find_component(role: Role, node: Node, base: BaseFolder) -> Component:
    modules = _modules(role)
    try:
        if isinstance(node.value, Code):
            code = node.value
        elif role == "problem" and is_built(node.value):
            code = built_code(node.value)
        elif callable(node.value):
            code = python_code(node.value)
        elif role == "problem" and hasattr(node.value, "__dict__") and not isinstance(node.value, str | Path):
            raise InputError(not_a_problem(node.value))
        elif not isinstance(node.value, str):
            raise InputError(f"expected the name of a {role}. {nearest('', modules)}")
        elif name := match_name(node.value, modules):
            code = bundled_code(name, modules[name])
        elif ":" in node.value:
            code = base.code(node.value)
        else:
            advice = "Write file.py:function" if node.value.endswith(".py") else nearest(node.value, modules)
            raise InputError(f"unknown {role} `{node.value}`. {advice}")
        if code.pickled:
            base.inputs.objects[id(node.value)] = code
        with code.loaded() as function:
            if role == "solver" and not inspect.signature(function).parameters:
                raise InputError(f"`{code.name}` must take the problem as its first parameter")
            parameters, open_ended = keyword_parameters(function, skip=role == "solver")
            if role == "solver" and takes_callback(function) and parameters[CALLBACK].default is REQUIRED:
                del parameters[CALLBACK]  # the driver supplies it
    except InputError as error:
        raise node.error(str(error)) from None
    return Component(code, function, parameters, open_ended)


def declaration_of(role: Role, name: str) -> Declaration:
    """Return the declaration of the solver or problem that reports know by this name. A plug-in's is empty."""
    modules = _modules(role)
    return bundled_code(name, modules[name]).declaration if name in modules else Declaration()


def plugin_name(role: Role, name: str) -> str:
    """Return the plug-in's name, with a suffix if a bundled solver or problem has the same one."""
    return f"{name} (plug-in)" if name in _modules(role) else name


def bundled_component(role: Role, name: str) -> Component:
    return find_component(role, from_python(name, "the catalogue"), BaseFolder())
