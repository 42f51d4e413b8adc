"""A config as a tree of untyped text with line numbers.

YAML's own typing reads `1e-4` as text, `10:30` as 630 and `no` as false. So scalars stay as typed, and each is
converted once the key's type is known.
"""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import yaml

from benchmarks.study.array_value import is_array
from problems.errors import InputError

LEAST_SIMILARITY = 0.5  # of a name that a message suggests
MAX_NODES = 200_000


@dataclass(frozen=True)
class Node:
    value: Any  # text, None, a list of nodes, a dict of nodes, or an object given from Python
    file: str
    line: int | None = None
    key: str = ""
    quoted: bool = False

    def error(self, message: str) -> InputError:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return InputError(f"{place}: {self.key}: {message}" if self.key else f"{place}: {message}")

    @contextmanager
    def locate_errors(self) -> Iterator[None]:
        """Add this node's file and line to any refusal that has none."""
        try:
            yield
        except InputError as error:
            raise (error if str(error).startswith(self.file) else self.error(str(error))) from None

    def as_list(self) -> list["Node"]:
        if is_array(self.value) and hasattr(self.value, "tolist"):
            return from_python(self.value.tolist(), self.file, self.key).as_list()
        if not isinstance(self.value, list):
            return [self]
        if not self.value:
            raise self.error("the list is empty; give at least one value")
        return self.value

    def fields(self, allowed: Iterable[str], example: str, open_ended: bool = False) -> dict[str, "Node"]:
        """Return the entries of a mapping, under the names as `allowed` writes them."""
        if not isinstance(self.value, dict):
            raise self.error(f"expected keys with values, such as {example}")
        result: dict[str, Node] = {}
        names = list(allowed)
        previous = None
        for key, node in self.value.items():
            if previous and node.value is None and re.fullmatch(r"\d+([eE][+-]?\d+)?", key):
                raise previous.error(f"'{previous.value},{key}' has a comma; write numbers like 0.01 or 1000")
            name = match_name(key, names) or (key if open_ended else None)
            if name is None:
                advice = "Put a space after the colon." if ":" in key else nearest(key, names)
                raise node.error(f"unknown key. {advice}")
            if name in result:
                raise node.error(f"given twice, on lines {result[name].line} and {node.line}; keep one")
            result[name] = previous = node
        return result


def match_name(word: str, names: Iterable[str]) -> str | None:
    """Return the name that a word means, in any letter case and with - for _, or None."""
    folded = word.strip().casefold().replace("-", "_")
    return word if word in names else next((name for name in names if name.casefold() == folded), None)


def nearest(word: str, names: Iterable[str]) -> str:
    """Return the advice for an unknown word: the closest name, and all the valid ones."""
    close = difflib.get_close_matches(word.casefold(), list(names), 1, LEAST_SIMILARITY)
    return (f"Did you mean `{close[0]}`? " if close else "") + f"Valid here: {', '.join(names) or 'nothing'}"


def from_python(value: Any, file: str, key: str = "") -> Node:
    if isinstance(value, Node):
        return value
    if is_array(value):
        return Node(value, file, None, key, quoted=True)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        value = {str(name): from_python(item, file, str(name)) for name, item in value.items()}
    elif isinstance(value, list | tuple | range):
        value = [from_python(item, file, key) for item in value]
    return Node(value, file, None, key, quoted=True)


def from_yaml(text: str, file: str) -> Node:
    text = re.sub(r"(?m)[ \t]+$", "", text.replace("\xa0", " ").replace("\u200b", ""))
    try:
        documents = [d for d in yaml.compose_all(text, yaml.SafeLoader) if d.value != ""]
        if len(documents) != 1:
            raise InputError(
                f"{file} holds {len(documents)} YAML documents; it needs one, with problems, solvers and stop"
            )
        return _Converter(file).convert(documents[0], "", documents[0].start_mark.line + 1)
    except RecursionError:
        raise InputError(f"{file}: nesting or aliases go on without end; the limit is {MAX_NODES:,} values") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if "\\t" in str(error.problem):
            raise InputError(f"{file}, line {line}: YAML does not allow tabs here; indent with spaces") from None
        began = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(f"{file}, line {line}: not valid YAML: {error.problem}{began}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(str(error) if isinstance(error, InputError) else f"{file}: not valid YAML: {error}") from None


def from_solver_option(value: Any, file: str) -> Node:
    """Read a solver that comes from outside a config. Text in braces is an entry, as a config would write it."""
    return (
        from_yaml(value, file)
        if isinstance(value, str) and value.lstrip().startswith("{")
        else from_python(value, file)
    )


class _Converter:
    def __init__(self, file: str) -> None:
        self.file = file
        self.count = 0

    def convert(self, node: yaml.Node, key: str, line: int) -> Node:
        self.count += 1
        if self.count > MAX_NODES:
            raise InputError(f"{self.file}: with its aliases expanded it has over {MAX_NODES:,} values, the limit")
        if isinstance(node, yaml.ScalarNode):
            return Node(node.value if node.value or node.style else None, self.file, line, key, bool(node.style))
        if isinstance(node, yaml.SequenceNode):
            return Node(
                [self.convert(item, key, item.start_mark.line + 1) for item in node.value], self.file, line, key
            )
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for name, item in node.value:
            at = name.start_mark.line + 1
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{self.file}, line {at}: a key must be a word")
            child = self.convert(item, name.value, at)
            if name.value in own:
                raise child.error(f"given twice, on lines {own[name.value].line} and {at}; keep one")
            if name.value == "<<":
                for source in child.as_list():
                    merged = source.fields((), "*alias", open_ended=True) | merged
            else:
                own[name.value] = child
        return Node(merged | own, self.file, line, key)
