"""The cost of a plug-in's `functools.cached_property`, which only its first reader would otherwise pay.

The costs are kept here, beside the problem, so that neither the user's object nor its class is changed.
"""

import inspect
import weakref
from functools import cached_property
from typing import Any

from problems.ledger import Cost, charge_constants, off_the_clock

# For each living problem, by its id, the costs of each cached property that was filled.
_COSTS: dict[int, dict[str, frozenset[Cost]]] = {}


def _function_of(member: Any) -> Any:
    if isinstance(member, cached_property):
        return member.func
    return member.fget if isinstance(member, property) else member


def _cached_behind(kind: type, name: str) -> set[str]:
    """Return the cached properties that reading the property `name` may reach, by the names in the class's code."""
    if not isinstance(inspect.getattr_static(kind, name, None), property | cached_property):
        return set()
    members: dict[str, Any] = {}
    pending = [name]
    while pending:
        if (current := pending.pop()) not in members:
            members[current] = inspect.getattr_static(kind, current, None)
            function = _function_of(members[current])
            if inspect.isfunction(function):
                pending += function.__code__.co_names
    return {key for key, member in members.items() if isinstance(member, cached_property)}


def read_attribute(problem: Any, name: str) -> Any:
    """Return the attribute `name` of `problem`, and charge the cached properties behind it as constants."""
    cached = _cached_behind(type(problem), name)
    if not cached or not hasattr(problem, "__weakref__"):
        return getattr(problem, name)
    if id(problem) not in _COSTS:
        _COSTS[id(problem)] = {}
        weakref.finalize(problem, _COSTS.pop, id(problem))
    known = _COSTS[id(problem)]
    if empty := cached - vars(problem).keys():
        value, costs = off_the_clock(lambda: getattr(problem, name))
        known.update(dict.fromkeys(empty & vars(problem).keys(), costs))
        charge_constants(costs)
    else:
        value = getattr(problem, name)
    for key in cached & known.keys():
        charge_constants(known[key])
    return value
