"""The entries under `problems:` and `solvers:`, checked and expanded into calls."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from benchmarks.memory import usable_bytes
from benchmarks.study.array_value import is_array
from benchmarks.study.cell import Call
from benchmarks.study.code import Code
from benchmarks.study.components import Component, Role, find_component, plugin_name
from benchmarks.study.inputs import BaseFolder
from benchmarks.study.latex import read_latex
from benchmarks.study.nodes import Node, match_name
from benchmarks.study.parameters import REQUIRED, Parameter
from benchmarks.study.path_file import PathFile, path_value
from benchmarks.study.seeds import SEED
from problems.data.data_file import DataFile
from problems.data.dataset import Dataset
from problems.data.files import File
from problems.data.program_file import ProgramFile
from problems.data.program_sources import Collection, find_program
from problems.data.sources import canonical_name, find_source
from problems.errors import InputError, UnavailableError

ABSURD_BYTES = 1e30  # a larger size is not written out in a message
STAND_IN = "(stand-in)"  # after the name of an instance whose data are a substitute
TEXT = Parameter(str)
DECIMAL = Parameter(Literal["comma", "point"])
DECIMAL_MARKS = {"comma": ",", "point": "."}
_DATA_OPTIONS = {"target": TEXT, "decimal": DECIMAL}
Found = TypeVar("Found", DataFile, ProgramFile)


@dataclass
class Entry:
    node: Node
    component: Component
    values: dict[str, list[Any]]  # each parameter's values, whose product is the entry's part of the grid
    options: dict[str, Node]  # label, stop, solvers, fallback
    notes: list[str]  # on how it was read, where that may surprise
    base: BaseFolder
    changed: set[str] = field(default_factory=set)  # the parameters to which `--set` gave other values
    _files: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.values.values()))

    def combinations(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.values, chosen, strict=True)) for chosen in itertools.product(*self.values.values()))

    def _file(self, path: Any) -> Any:
        """Read a path once, however many calls have it."""
        if repr(path) not in self._files:
            self._files[repr(path)] = path_value(path, self.base)
        return self._files[repr(path)]

    def call(self, arguments: dict[str, Any], default_label: str, distinguishing: set[str]) -> Call:
        """Return the call with these arguments. A given label is followed only by the swept and changed parameters."""
        parameters = self.component.parameters
        given = self.options.get("label")
        keys = [key for key in arguments if (len(self.values[key]) > 1 if given else key in distinguishing)]
        name = TEXT.convert(given) if given else default_label
        words = {key: f"{key}={value_text(arguments[key])}" for key in keys}
        swept = [word for key, word in words.items() if len(self.values[key]) > 1]
        group = " ".join([name, *(word for word in words.values() if word not in swept)])
        defaults = {
            key: parameter.default
            for key, parameter in parameters.items()
            if key != "seed" and isinstance(parameter.default, int | float | str | None)
        }
        changed = {key: f"{key}={value_text(arguments[key])}" for key in arguments if key in self.changed}
        if given and changed:  # it may state the value that the config had
            name = " ".join(word for word in name.split() if word.partition("=")[0] not in changed)
        label = " ".join([name, *(words | changed).values()]).strip()
        latex = self.options.get("latex")
        names: dict[str, Any] = {
            "group": group,
            "setting": " ".join(swept),
            "latex": TEXT.convert(latex) if latex else "",
            "family": TEXT.convert(self.options["family"])
            if "family" in self.options
            else self.component.code.function,
        }
        paths = {key: arguments.get(key, one.default) for key, one in parameters.items() if one.is_path}
        with self.node.locate_errors():
            files = {key: self._file(path) for key, path in paths.items() if _names_a_file(path, parameters[key])}
        return Call(self.component.code, arguments | files, defaults, label, "seed" in parameters, **names)


def _names_a_file(value: Any, parameter: Parameter) -> bool:
    """Tell a path from no value, and from a word that the `parameter` offers in place of a path."""
    return value not in (None, REQUIRED) and not (isinstance(value, str) and value in parameter.kinds)


def value_text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def read_entry(role: Role, node: Node, base: BaseFolder) -> Entry:
    """Read an entry, which is a name or `{name: …, parameter: value, …}`."""
    name_key = match_name("name", node.value) if isinstance(node.value, dict) else None
    if isinstance(node.value, dict) and name_key is None:
        raise node.error(f"a {role} needs `name:`, as in {{name: {'qcqp, n: 100' if role == 'problem' else 'afbf'}}}")
    component = find_component(role, node.value[name_key] if name_key else node, base)
    parameters = {key: parameter for key, parameter in component.parameters.items() if key != "seed"}
    if any(parameter.is_data for parameter in parameters.values()):
        parameters = _DATA_OPTIONS | parameters
    reserved = ["name", "label", "stop", *(["solvers", "fallback"] if role == "problem" else [])]
    reserved += [key for key in ("latex", *(["family"] if role == "problem" else [])) if key not in parameters]
    if role == "problem":
        parameters["seed"] = SEED  # it pins the instance
    elif name_key and "seed" in node.value:
        raise node.value["seed"].error("give seeds once for the whole grid, as `seeds: [0, 1]`")
    fields = node.fields([*parameters, *reserved], "", component.open_ended) if name_key else {}
    if "latex" in reserved and "latex" in fields:
        with fields["latex"].locate_errors():
            read_latex(TEXT.convert(fields["latex"]))
    values = {}
    notes = []
    for key, item in fields.items():
        if key not in reserved:
            parameter = parameters.get(key, Parameter())
            values[key] = (TEXT if parameter.is_data or parameter.is_program else parameter).values(item)
            if is_array(item.value) and not parameter.is_array:
                notes.append(
                    f"the array given for `{key}` of `{component.code.name}` is swept, as {len(values[key])} values; "
                    "to pass it whole, annotate that parameter as np.ndarray"
                )
            if parameter.is_data:
                values[key] = list(map(canonical_name, values[key]))
            if collection := parameter.collection:
                with item.locate_errors():
                    values[key] = list(dict.fromkeys(name for word in values[key] for name in collection.names(word)))
    for key, parameter in component.parameters.items():
        if parameter.default is REQUIRED and key not in (*values, "seed", *(["tolerance"] if role == "solver" else [])):
            raise node.error(f"`{component.code.name}` needs a value for `{key}`; write {{name: …, {key}: …}}")
    return Entry(node, component, values, {key: fields[key] for key in reserved if key in fields}, notes, base)


def _distinct_name(code: Code) -> str:
    return code.name if code.is_bundled else plugin_name("solver", code.name)


def solver_calls(entries: list[Entry]) -> list[tuple[Entry, Call]]:
    """Expand the entries. A solver's label is its name, and the parameters that tell it from its namesakes."""
    expanded = [(entry, arguments) for entry in entries for arguments in entry.combinations()]
    seen: dict[str, list[dict[str, Any]]] = {}
    for entry, arguments in expanded:
        seen.setdefault(_distinct_name(entry.component.code), []).append(arguments)
    varying = {
        name: {key for key in set().union(*group) if len({repr(one.get(key)) for one in group}) > 1}
        for name, group in seen.items()
    }
    functions = {_distinct_name(entry.component.code): entry.component.code.function for entry in entries}
    result = []
    for entry, arguments in expanded:
        code = entry.component.code
        name = _distinct_name(code)
        is_unique = list(functions.values()).count(code.function) == 1
        call = entry.call(arguments, code.function if is_unique else name, varying[name])
        try:
            if code.declaration.check:
                code.declaration.check(**call.defaults | arguments)
        except InputError as error:
            raise entry.node.error(f"{code.name}: {error}") from None
        result.append((entry, call))
    return result


class DataSets:
    """The data sets of one config, each found and read once."""

    def __init__(self, base: BaseFolder, is_sought: bool = True) -> None:
        self._base = base
        self._is_sought = is_sought
        self._found: dict[tuple[Any, ...], tuple[DataFile, Dataset] | UnavailableError] = {}

    def _find(self, reference: str, find: Callable[[str, Path], Found]) -> Found:
        """Return the file that `find` gives for a reference and a folder, and note it for a rerun."""
        if not self._is_sought:
            raise UnavailableError(f"{reference} was not sought")
        path = self._base.path(reference)
        if self._base.inputs.moved_to(reference):
            file = replace(find(str(path), self._base.folder), name=reference)
        else:
            file = find(reference, self._base.folder_of(reference))
        if file.origin != "scikit-learn":
            is_named = file.origin not in ("file", "stand-in") or not path.is_file()
            self._base.note_data(reference, None if is_named else path, file.sha256, file.content)
        return file

    def program(self, reference: str, collection: Collection | None) -> ProgramFile:
        if collection:
            folder = self._base.folder_of(reference)
            file = find_program(reference, folder, collection, self._base.inputs.moved_to(reference))
            self._base.note_data(reference, None, file.sha256, file.content)
            return file
        return self._find(reference, partial(find_program, collection=None))

    def get(self, reference: str, target: str | None, decimal: str | None) -> tuple[DataFile, Dataset]:
        key = reference, target, decimal
        if key not in self._found:
            try:
                source = self._find(
                    reference, partial(find_source, target=target, decimal=decimal and DECIMAL_MARKS[decimal])
                )
                self._found[key] = source, source.parsed
            except UnavailableError as error:
                self._found[key] = error
        found = self._found[key]
        if isinstance(found, UnavailableError):
            raise found
        return found


def problem_calls(entry: Entry, data_sets: DataSets, is_local: bool) -> Iterator[tuple[Call, str | None]]:
    """Yield each instance with its data, and the reason if the data cannot be had."""
    component = entry.component
    for given in entry.combinations():
        call = entry.call(given, component.code.function, set(given))
        arguments = {
            key: value
            for key, value in call.arguments.items()
            if key in component.parameters or key not in _DATA_OPTIONS
        }
        loaded = call.defaults | {key: value for key, value in arguments.items() if key != "seed"}
        try:
            for key, parameter in component.parameters.items():
                if parameter.is_data and isinstance(loaded.get(key), str):
                    arguments[key], loaded[key] = data_sets.get(loaded[key], given.get("target"), given.get("decimal"))
                    for check in filter(callable, get_args(parameter.annotation)[1:]):
                        check(loaded[key])
                elif parameter.is_program and isinstance(loaded.get(key), str):
                    arguments[key] = data_sets.program(loaded[key], parameter.collection)
                    if not parameter.collection:  # a fault in a user's file is refused before anything runs
                        entry.notes += [f"{loaded[key]}: {note}" for note in arguments[key].read().notes]
                elif isinstance(loaded.get(key), PathFile):
                    loaded[key] = loaded[key].read()
            if component.code.declaration.check:
                component.code.declaration.check(**loaded)
            if is_local and component.code.declaration.size:
                _check_size(component.code.declaration.size(**loaded))
        except UnavailableError as error:
            yield call, str(error)
        except InputError as error:
            raise entry.node.error(str(error)) from None
        else:
            is_stand_in = any(
                isinstance(value, DataFile) and value.origin == "stand-in" for value in arguments.values()
            )
            label = f"{call.label} {STAND_IN}" if is_stand_in else call.label
            files = [] if "family" in entry.options else [one for one in arguments.values() if isinstance(one, File)]
            family = " ".join([call.family, *(file.name for file in files)])  # other data are another family
            yield replace(call, arguments=arguments, label=label, family=family), None


def _check_size(needed: float) -> None:
    total = usable_bytes()
    if needed > total:
        size = f"{needed / 2**30:,.0f}" if needed < ABSURD_BYTES else "over 1e20"
        raise InputError(
            f"this instance needs about {size} GB, beyond this machine's limit of {total / 2**30:.0f} GB of memory"
        )
