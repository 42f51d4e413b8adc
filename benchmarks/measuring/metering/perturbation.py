"""A problem that the solver sees in other units, or from a far start, while the harness judges it as it was stated."""

from typing import Any

import numpy as np

from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.metering.meter import View
from benchmarks.measuring.metering.oracles import MEMBERS, Member
from benchmarks.measuring.outcome import Perturbation
from problems.errors import UnsupportedError
from problems.linalg import norm
from problems.types import Vector


def perturbed_start(instance: Instance, perturbation: Perturbation) -> Vector:
    """Return the start, moved in a random direction that is the same in every run, and projected on dom C."""
    start = instance.start
    if not perturbation.start:
        return start
    direction = np.random.default_rng(0).standard_normal(start.size)
    length = perturbation.start * max(norm(start), 1.0)
    moved: Vector = instance.call("project", start + length / norm(direction) * direction)
    return moved


def perturbed_view(view: View, perturbation: Perturbation, start: Vector) -> View:
    """Return the `view` of a problem with the `perturbation`, whose start is `start`. Calls are counted as before."""

    def fetch(name: str) -> Any:
        member = start.copy() if name == "start" else getattr(view, name)
        if perturbation.units == 1 or name == "charge":
            return member
        if not (rescale := MEMBERS.get(name, Member()).rescale):
            raise UnsupportedError(f"it is not known what the problem's `{name}` would be in other units")
        return rescale(member, perturbation.units)

    return view if perturbation == Perturbation() else View(set(dir(view)), fetch)
