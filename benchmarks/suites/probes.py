"""The runs that answer a referee: other units, a far start, and each parameter halved and doubled."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from benchmarks.analysis.robustness import CONTROL, PERTURBATIONS
from benchmarks.measuring.checking.milestones import coarser_accuracies
from benchmarks.measuring.outcome import Ending
from benchmarks.measuring.status import Status
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.nodes import from_python
from benchmarks.study.parameters import Parameter, keyword_parameters
from problems.errors import InputError

FOLDER = "probes"
FACTORS = {"halved": 0.5, "doubled": 2}


def first_of_each_family(families: Mapping[str, str]) -> list[str]:
    """Return the first instance of each family, given the family of each instance."""
    firsts: dict[str, str] = {}
    for instance, family in families.items():
        firsts.setdefault(family, instance)
    return list(firsts.values())


def _refusal(cell: Cell, key: str, parameter: Parameter) -> Ending | None:
    """Return why the solver of the `cell` does not take its value for `key`, or None if it does."""
    solver = cell.solver
    try:
        parameter.convert(from_python(solver.arguments[key], "the probe", key))
        if solver.code.declaration.check:
            solver.code.declaration.check(**solver.defaults | solver.arguments)
    except InputError as error:
        return Ending(Status.UNSUPPORTED, str(error))
    return None


def _with_other_parameters(cell: Cell) -> Iterator[Cell]:
    """Yield the `cell` with each number among its solver's parameters halved, and doubled."""
    solver = cell.solver
    with solver.code.loaded() as function:
        parameters, _ = keyword_parameters(function, skip=1)
    for key, value in (solver.defaults | solver.arguments).items():
        if not isinstance(value, int | float) or isinstance(value, bool):
            continue
        parameter = parameters.get(key, Parameter())
        is_whole = isinstance(value, int) and (int in parameter.kinds or float not in parameter.kinds)
        for word, factor in FACTORS.items():
            changed = int(factor * value) if is_whole else factor * value
            if changed not in (0, value):
                probe = f"{key} {word}"
                named = replace(solver, label=f"{solver.label} ({probe})", setting=probe, latex="")
                varied = replace(cell, solver=replace(named, arguments=solver.arguments | {key: changed}))
                yield replace(varied, skipped=_refusal(varied, key, parameter))


def _probes(cell: Cell) -> Iterator[Cell]:
    accuracy = coarser_accuracies(cell.stop.relative_residual or 0.0)["medium"]
    solver = replace(cell.solver, label=cell.solver.group, setting=CONTROL)
    control = replace(cell, solver=solver, stop=replace(cell.stop, relative_residual=accuracy), tuned=0, tuned_by="")
    yield control
    for probe, perturbation in PERTURBATIONS.items():
        settings = replace(cell.settings, perturbation=perturbation)
        yield replace(control, solver=replace(solver, setting=probe), settings=settings)
    yield from _with_other_parameters(control)


def probe_study(study: Study, tuned: list[Cell], families: Mapping[str, str]) -> Study:
    """Return the probes of the `tuned` cells of a `study`, on the first instance of each of the suite's `families`.

    They run to the medium accuracy, which slow methods reach too. A probe's name stands in the column `setting`.
    """
    chosen = first_of_each_family(families)
    cells = [probe for cell in tuned if cell.problem.label in chosen and not cell.skipped for probe in _probes(cell)]
    return replace(study, name=f"{study.name} (probes)", cells=cells, tuning=None)
