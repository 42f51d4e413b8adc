"""`--set`: other values for some parameters of a config's solvers and problems."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from benchmarks.study.components import Role
from benchmarks.study.entries import TEXT, Entry, read_entry
from benchmarks.study.nodes import Node, from_python, from_yaml, match_name, nearest
from problems.errors import InputError

EXAMPLE = "afbf.alpha=0.9"


class Change(NamedTuple):
    """A new `value` for the parameter `key` of each entry that has the `target` as its name or its label."""

    target: str
    key: str
    value: Node

    @property
    def words(self) -> list[str]:
        """The values that are text, and so may name a file."""
        return [item.value for item in self.value.as_list() if isinstance(item.value, str)]


def _change(name: str, value: Any) -> Change:
    target, _, key = name.strip().rpartition(".")
    place = f"--set {name}"
    if not (target and key):
        raise InputError(f"{place}: name a solver or a problem, and then its parameter, as in --set {EXAMPLE}")
    if not isinstance(value, str):
        return Change(target, key, from_python(value, place))
    text = value.strip()
    return Change(target, key, from_yaml(text, place) if text.startswith("[") else Node(text or None, place))


def read_changes(given: Mapping[str, Any] | None) -> list[Change]:
    if not isinstance(given, Mapping | None):
        raise InputError('`set` takes a dict, such as {"afbf.alpha": 0.9}')
    return [_change(str(name), value) for name, value in (given or {}).items()]


def _names(entry: Entry) -> list[str]:
    code = entry.component.code
    return [code.function, code.name, *([TEXT.convert(entry.options["label"])] if "label" in entry.options else [])]


def _is_about(change: Change, entry: Entry) -> bool:
    return any(match_name(change.target, [name, name.replace("-", "_")]) for name in _names(entry))


def require_targets(changes: Sequence[Change], entries: Sequence[Entry]) -> None:
    """Refuse a change that is about none of the `entries`."""
    for change in changes:
        if not any(_is_about(change, entry) for entry in entries):
            names = dict.fromkeys(name for entry in entries for name in _names(entry))
            raise change.value.error(
                f"the config has no solver or problem `{change.target}`. {nearest(change.target, names)}"
            )


def with_changes(role: Role, entry: Entry, changes: Sequence[Change]) -> Entry:
    """Return the `entry` as it would be if the config had the values of the `changes` that are about it."""
    parameters = entry.component.parameters
    new = {}
    for change in changes:
        if _is_about(change, entry):
            key = match_name(change.key, [*parameters, *entry.values])
            if key is None and not entry.component.open_ended:
                raise change.value.error(f"it has no parameter `{change.key}`. {nearest(change.key, parameters)}")
            new[key or change.key] = change.value
    if not new:
        return entry
    written = entry.node.value if isinstance(entry.node.value, dict) else {"name": entry.node}
    kept = {key: item for key, item in written.items() if not match_name(key, new)}
    place = f"{entry.node.file} with --set"
    result = read_entry(role, replace(entry.node, value=kept | new, file=place), entry.base)
    before = {key: [parameter.default] for key, parameter in parameters.items()} | entry.values
    result.changed = {key for key in new if result.values.get(key) != before.get(key)}
    return result
