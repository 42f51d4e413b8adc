"""A problem that is put together from parts, each of which offers a few members."""

import copy
import math
from types import SimpleNamespace
from typing import Any, TypeVar

AnyForm = TypeVar("AnyForm", bound="Form")

# What the harness may ask of every form.
_DEFAULTS = {
    "warning": "",  # why its bounds on f* would prove nothing
    "cautions": (),  # what trials have found against its pieces, and how its file was read
    "assumed_convex": {},  # the functions of x whose convexity is only the user's word, by their names
    "is_maximised": False,  # whether `objective` is the negative of what solvers minimise
    "is_rescaled": False,  # whether it is the problem `original` in other `units`
    "has_best_known": False,  # whether the best value of a long run may stand in for f*
    "is_optimum_given": False,  # whether its `optimum` is the user's word, and no closed form of ours
    "published_optimum": math.nan,
    "primal_shape": None,  # in which `solve` returns x, where the user gave one
}


class Form:
    """A problem that offers the public members of its parts. Where two parts have the same member, the later wins.

    For example, `Form(TwoTerms(f, g, start), optimum=0.0)` is f + g with a known optimal value.

    Args:
        *parts: Plain objects. A part may price its oracles in `weights`, and the form merges these prices.
        **members: Further members, which win over those of the parts.
    """

    def __init__(self, *parts: object, **members: Any) -> None:
        self._owners: dict[str, object] = {}
        self.weights: dict[str, float] = {}
        self._add(SimpleNamespace(**_DEFAULTS), *parts, SimpleNamespace(**members))

    def _add(self, *parts: object) -> None:
        for part in parts:
            self._owners = self._owners | {name: part for name in dir(part) if not name.startswith("_")}
            self.weights = self.weights | getattr(part, "weights", {})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._owners:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self._owners[name], name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._owners})


def extended(form: AnyForm, *parts: object, **members: Any) -> AnyForm:
    """Return a copy of `form` with further `parts` and `members`. The parts may refer to `form`, which is unchanged."""
    result = copy.copy(form)
    result._add(*parts, SimpleNamespace(**members))
    return result


class FromParts:
    """Names a member of the parts in a form's class, so that a user's subclass can reach it through `super()`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, form: Form | None, owner: type | None = None) -> Any:
        return self if form is None else Form.__getattr__(form, self._name)
