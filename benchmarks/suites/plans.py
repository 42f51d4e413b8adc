"""What a comparison will run. All that can be refused without building a problem is refused here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import solvers
from benchmarks.measuring.compatibility import wanted_structure
from benchmarks.results.paths import without_paths
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.entries import Entry, read_entry, solver_calls
from benchmarks.study.inputs import BaseFolder, Inputs
from benchmarks.study.nodes import Node, match_name, nearest
from benchmarks.study.parameters import REQUIRED
from benchmarks.study.plugins.imports import SourceFile
from benchmarks.study.selection import select
from benchmarks.suites.catalogue import Suite, find_suite, fitting_suites, no_fit, offering, samples
from benchmarks.suites.studies import is_library, rivals_study, solver_study
from problems.data.text import decode
from problems.errors import InputError


class NewSolver(NamedTuple):
    """A solver that is to be compared, with its `label` and the parameters that it is `tuned` over."""

    label: str
    structure: type
    tuned: list[str]
    has_defaults: bool  # for all of those, if there are any


@dataclass(frozen=True)
class Plan:
    """The new `solvers` on one `suite`.

    Attributes:
        study: Their cells on every instance.
        rivals: The cells of every setting of the rivals.
        stop: The keys of the suite's rule that the user has changed.
        only: The instances that the comparison is narrowed to, if it is.
        is_field_narrowed: Whether the user has chosen among the suite's rivals.
    """

    suite: Suite
    solvers: list[NewSolver]
    study: Study
    rivals: Study
    stop: Mapping[str, Any]
    only: list[str]
    is_field_narrowed: bool

    def is_chosen(self, cell: Cell) -> bool:
        return not self.only or cell.problem.label in self.only


def _new_solvers(entries: list[Entry], taken: set[str]) -> list[NewSolver]:
    """Name each entry apart from the others, and from the rivals' names, which are `taken`."""
    groups = {id(entry): call.group for entry, call in solver_calls(entries)}
    found: list[NewSolver] = []
    for entry in entries:
        label = groups[id(entry)] + (" (yours)" if groups[id(entry)] in taken else "")
        if label in [other.label for other in found]:
            raise InputError(f"two of the solvers are both called {label}; give each its own `label:`, or name it once")
        tuned = [key for key, values in entry.values.items() if len(values) > 1]
        required = [key for key, parameter in entry.component.parameters.items() if parameter.default is REQUIRED]
        has_defaults = bool(tuned) and set(tuned).isdisjoint(required)
        found.append(NewSolver(label, wanted_structure(entry.component.function), tuned, has_defaults))
    return found


def _named(cell: Cell, label: str) -> Cell:
    solver = cell.solver
    return replace(cell, solver=replace(solver, group=label, label=f"{label} {solver.setting}".rstrip()))


def _split(terms: Sequence[Any], whole: set[str]) -> list[str]:
    """Return the names in the `terms`. Commas part them, unless a term is one of the `whole` names."""
    return [name.strip() for term in map(str, terms) for name in ([term] if term in whole else term.split(","))]


def _instances_named(name: str, study: Study) -> set[str]:
    """Return the instances with this `name`, or else of this family, problem or data set."""
    calls = {cell.problem.label: cell.problem for cell in study.cells}
    for words in (
        {label: [label, call.family] for label, call in calls.items()},
        {label: [call.code.function, call.code.name, str(call.shown.get("data"))] for label, call in calls.items()},
    ):
        if found := {label for label, own in words.items() if name.casefold() in map(str.casefold, own)}:
            return found
    return set()


def _chosen_instances(only: Sequence[Any], studies: Sequence[Study]) -> list[list[str]]:
    """Return the instances of each of the `studies` that have one of the names, and every KEY=VALUE, under `only`."""
    calls = [cell.problem for study in studies for cell in study.cells]
    labels = {call.label for call in calls}
    pairs = [str(term) for term in only if "=" in str(term) and term not in labels]
    names = _split([term for term in only if term not in pairs], labels)
    for name in names:
        if not any(_instances_named(name, study) for study in studies):
            families = dict.fromkeys(call.family for call in calls)
            raise InputError(f"--only {name}: no family or problem has that name. {nearest(name, families)}")
    everything = replace(studies[0], cells=[cell for study in studies for cell in study.cells])
    keys = {pair.partition("=")[0].removeprefix("problem.") for pair in pairs}
    matching = {cell.problem.label for cell in select(everything, pairs) if keys <= cell.problem.shown.keys()}
    chosen = []
    for study in studies:
        named = set().union(*(_instances_named(name, study) for name in names)) if names else labels
        chosen.append(
            [label for label in dict.fromkeys(cell.problem.label for cell in study.cells) if label in named & matching]
        )
    if not any(chosen):
        raise InputError(f"--only: no problem matches all of {', '.join(map(str, only))}")
    return chosen


def _chosen_rivals(rivals: Sequence[Any], fields: Sequence[Study], is_timed: bool) -> set[str]:
    """Return the labels of the `rivals`, each of which is a label or a solver's name."""
    cells = [cell for field in fields for cell in field.cells]
    known: dict[str, list[Cell]] = {}
    for cell in cells:
        for word in {cell.solver.group, cell.solver.code.name}:
            known.setdefault(word, []).append(cell)
    chosen = []
    for word in _split(rivals, set(known)):
        if (name := match_name(word, known)) is None:
            raise InputError(f"--rivals: `{word}` is no rival on these suites. {nearest(word, sorted(known))}")
        if is_library(known[name][0]) and not is_timed:
            raise InputError(f"--rivals: the work of {name} cannot be counted; add --time to compare with it")
        chosen += known[name]
    return {cell.solver.group for cell in chosen or cells}


def _suites(names: Sequence[Any], structures: list[type], inputs: Inputs) -> list[Suite]:
    suites = list(dict.fromkeys(find_suite(name, BaseFolder(inputs=inputs)) for name in names))
    for suite in suites:
        namesakes = [other for other in suites if other.key == suite.key or other.name == suite.name]
        if len(namesakes) > 1 and not suite.is_bundled:
            raise InputError(f"two of the suites are called {suite.name}; rename one, or compare on each by itself")
        for structure in structures if suite.is_bundled else ():
            if not offering(suite.instances, structure):
                raise no_fit(structure, suite.instances.values(), f"the suite {suite.name}")
    return suites or fitting_suites(structures)


def _attach(suite: Suite, inputs: Inputs) -> None:
    """Note the config of the user's own `suite` for a rerun. A job has one config, but it may have several suites."""
    if inputs.config and not suite.is_bundled:
        text = without_paths(decode(inputs.config.content, suite.reference))
        inputs.attachments[suite.reference] = SourceFile(inputs.config.path, text.encode())
    inputs.config = None


def plan_comparison(
    nodes: Sequence[Node],
    suite_names: Sequence[Any],
    rivals: Sequence[Any],
    only: Sequence[Any],
    stop: Mapping[str, Any],
    is_timed: bool,
    inputs: Inputs,
) -> list[Plan]:
    """Return a plan for each of the named suites, or for each that fits, unless the narrowing leaves nothing of it."""
    entries = [read_entry("solver", node, BaseFolder(inputs=inputs)) for node in nodes]
    structures = [wanted_structure(entry.component.function) for entry in entries]
    suites = _suites(suite_names, structures, inputs)
    fields, own = [], []
    for suite in suites:
        fields.append(rivals_study(suite, stop, inputs, with_samplers=any(map(samples, structures))))
        own.append([solver_study(suite, node, stop, inputs) for node in nodes])
        _attach(suite, inputs)
    new = _new_solvers(entries, {*solvers.MODULES, *(cell.solver.group for field in fields for cell in field.cells)})
    studies = [
        replace(
            parts[0],
            cells=[_named(cell, one.label) for one, part in zip(new, parts, strict=True) for cell in part.cells],
        )
        for parts in own
    ]
    chosen = _chosen_rivals(rivals, fields, is_timed)
    plans = []
    for suite, study, field, instances in zip(suites, studies, fields, _chosen_instances(only, studies), strict=True):
        cells = [cell for cell in field.cells if cell.solver.group in chosen]
        is_whole = len(instances) == len({cell.problem.label for cell in study.cells})
        if any(cell.problem.label in instances for cell in cells):
            narrowed = [] if is_whole else instances, len(cells) < len(field.cells)
            plans.append(Plan(suite, new, study, replace(field, cells=cells), stop, *narrowed))
    if not plans:
        raise InputError("none of the chosen rivals fits any of the chosen problems; widen --rivals or --only")
    return plans
