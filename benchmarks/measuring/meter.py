"""The problem as a solver sees it: every oracle call is counted, and nothing that it hands out is shared."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.measuring.columns import COUNTS
from benchmarks.measuring.instance import Instance
from benchmarks.measuring.oracles import private

# Each oracle: the columns that count it, the key of its weight in the problem's `weights`, and a default weight.
ORACLES: dict[str, tuple[tuple[str, ...], str, float]] = {
    "forward": (("operator_evals",), "forward", 1.0),
    "forward_with_growth": (("operator_evals",), "forward", 1.0),
    "lagrangian": (("operator_evals",), "forward", 1.0),
    "gradient": (("operator_evals",), "gradient", 1.0),
    "value_and_gradient": (("operator_evals", "value_evals"), "gradient", 1.0),
    "value": (("value_evals",), "value", 1.0),
    "objective": (("value_evals",), "value", 1.0),
    "cocoercive": (("cocoercive_evals",), "cocoercive", 0.5),
    "monotone": (("monotone_evals",), "monotone", 0.5),
    "resolvent": (("prox_evals",), "prox", 0.0),
    "prox": (("prox_evals",), "prox", 0.0),
    "dual_prox": (("prox_evals",), "prox", 0.0),
    "dual_prox_rows": (("prox_evals",), "prox", 0.0),
    "project": (("projection_evals",), "prox", 0.0),
    "linear": (("linear_ops",), "linear", 0.5),
    "adjoint": (("linear_ops",), "linear", 0.5),
    "linear_rows": (("linear_ops",), "linear", 0.5),
    "adjoint_rows": (("linear_ops",), "linear", 0.5),
    "sweep": (("linear_ops",), "linear", 0.5),
    "exchange": (("linear_ops",), "linear", 0.5),
    "constraints": (("constraint_evals",), "monotone", 0.5),
    "constraint_norms": (("constraint_evals",), "monotone", 0.5),
    "feasibility": (("constraint_evals",), "monotone", 0.5),
    "jacobian": (("constraint_evals",), "monotone", 0.5),
    "hessian": (("hessian_evals",), "forward", 1.0),
    "constraint_hessian": (("hessian_evals",), "forward", 1.0),
}
_PRODUCTS_IN_A_SWEEP = 3
_FOR_THE_HARNESS = {
    "optimum",
    "optimum_bounds",
    "reference_point",
    "distance",
    "metrics",
    "images",
    "weights",
    "smooth",
    "original",
    "units",
    "published_optimum",
}


class Meter:
    def __init__(self, instance: Instance, audit: bool = False) -> None:
        self._instance, self._audit = instance, audit
        self._lent: list[tuple[str, Any, Any]] = []
        self._calls: defaultdict[str, float] = defaultdict(float)
        self.charged = 0.0  # the multiply-adds that a solver has declared
        names = {name for name in dir(instance.problem) if not name.startswith("_")} - _FOR_THE_HARNESS - {"start"}
        members: dict[str, Any] = {name: _Member(name, self._member) for name in names | {"project"}}
        members["start"] = property(lambda _: self._lend("start", instance.start))
        self.view = type(type(instance.problem).__name__, (), members)()

    def _lend(self, name: str, original: Any) -> Any:
        lent = private(original)
        if self._audit and isinstance(original, np.ndarray):
            self._lent.append((name, lent, original))
        return lent

    def written_inputs(self) -> str:
        changed = (name for name, lent, original in self._lent if not np.array_equal(lent, original))
        return ", ".join(f"problem.{name}" for name in dict.fromkeys(changed))

    def _member(self, name: str) -> Any:
        instance, calls = self._instance, self._calls
        if name == "charge" and "multiply_add" in instance.weights:
            return self._charge
        call = instance.member(name)
        if not callable(call):
            return self._lend(name, call)

        def counted(*arguments: Any, **keywords: Any) -> Any:
            calls[name] += 1
            return call(*arguments, **keywords)

        def counted_in_part(*arguments: Any) -> Any:
            rows = instance.start.size - instance.problem.primal_size
            calls[name] += _PRODUCTS_IN_A_SWEEP if name == "sweep" else len(range(rows)[arguments[1]]) / rows
            return call(*arguments)

        return counted_in_part if name in ORACLES and (name == "sweep" or name.endswith("_rows")) else counted

    def _charge(self, multiply_adds: float) -> None:
        self.charged += multiply_adds

    def work(self) -> float:
        """NaN for a solver that read the coefficients and declared nothing, since it then needs no oracle."""
        if not self.charged and self._calls.keys() & {"coefficients", "standard_form", "linear_model"}:
            return math.nan
        work = self.charged * self._instance.weights.get("multiply_add", 0.0)
        for name, calls in self._calls.items():
            _, key, weight = _oracle(name)
            work += calls * self._instance.weights.get(key, weight)
        return work

    def counts(self) -> dict[str, float]:
        totals = dict.fromkeys(COUNTS, 0.0)
        for name, calls in self._calls.items():
            for column in _oracle(name)[0]:
                totals[column] += calls
        return {**{column: round(total) for column, total in totals.items()}, "work": self.work()}


def _oracle(name: str) -> tuple[tuple[str, ...], str, float]:
    return ORACLES.get(name) or (("other_evals",), name, 0.0)


class _Member:
    """Fetches an attribute on first use, so that a constant is charged only to a solver that reads it."""

    def __init__(self, name: str, fetch: Callable[[str], Any]) -> None:
        self.name, self.fetch = name, fetch

    def __get__(self, view: Any, owner: type | None = None) -> Any:
        value = vars(view)[self.name] = self.fetch(self.name)
        return value
