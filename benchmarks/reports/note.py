"""A note below a table or a figure: a kind, which has the wording, and the values that it is about."""

import string
from collections.abc import Iterable
from typing import Any, NamedTuple

from pandas.api.types import is_list_like


class _Wording(string.Formatter):
    """Writes a list with commas, or as {names:;} with semicolons, and a dict of lists as "a for x, y; b for z"."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, dict):
            return "; ".join(f"{key} for {', '.join(labels)}" for key, labels in value.items())
        if isinstance(value, list):
            return f"{format_spec or ','} ".join(map(str, value))
        return format(value, format_spec)


class Note(str):
    """Its text, which still knows its `kind` and its `values`."""

    kind: "NoteKind"
    values: dict[str, Any]


class NoteKind(NamedTuple):
    """The `wording` of some notes. The page never folds a caution away."""

    wording: str
    is_caution: bool = False

    def __call__(self, **values: Any) -> Note:
        lists = {key: list(one) for key, one in values.items() if is_list_like(one) and not isinstance(one, dict)}
        note = Note(_Wording().format(self.wording, **values | lists))
        note.kind = self
        note.values = values | lists
        return note

    def naming(self, names: Iterable[Any], **values: Any) -> list[str]:
        """Return the note on these `names`, each taken once, or no note if there are none."""
        distinct = list(dict.fromkeys(names))
        return [self(names=distinct, **values)] if distinct else []


def caution(wording: str) -> NoteKind:
    """Declare a note which says that a comparison is unequal, a setting is assumed, or data are missing."""
    return NoteKind(wording, is_caution=True)


def is_caution(note: str) -> bool:
    return isinstance(note, Note) and note.kind.is_caution
