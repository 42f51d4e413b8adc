"""The runs that answer a referee: other units, a far start, and each parameter halved and doubled."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from benchmarks.analysis.robustness import CONTROL, PERTURBATIONS
from benchmarks.measuring.checking.milestones import coarser_rules
from benchmarks.measuring.outcome import Ending
from benchmarks.measuring.status import Status
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.nodes import from_python
from benchmarks.study.parameters import Parameter, keyword_parameters
from problems.errors import InputError

FOLDER = "probes"
MOST_FAMILIES = 10  # on which a new solver is probed
FACTORS = {"halved": 0.5, "doubled": 2}


def first_of_each_family(cells: Iterable[Cell]) -> list[Cell]:
    """Return the first of the `cells` from each family of problems."""
    firsts: dict[str, Cell] = {}
    for cell in cells:
        firsts.setdefault(cell.problem.family, cell)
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
    solver = replace(cell.solver, label=cell.solver.group, setting=CONTROL)
    control = replace(cell, solver=solver, stop=coarser_rules(cell.stop).get("medium", cell.stop), tuned=0, tuned_by="")
    yield control
    for probe, perturbation in PERTURBATIONS.items():
        settings = replace(cell.settings, perturbation=perturbation)
        yield replace(control, solver=replace(solver, setting=probe), settings=settings)
    yield from _with_other_parameters(control)


def probe_study(study: Study, tuned: Iterable[Cell]) -> Study:
    """Return the probes of some `tuned` cells of a `study`. A probe's name stands in the column `setting`.

    They run to the medium accuracy, if there is one, which slow methods reach too.
    """
    cells = [probe for cell in tuned for probe in _probes(cell)]
    return replace(study, name=f"{study.name} (probes)", cells=cells, tuning=None)
