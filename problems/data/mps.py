"""MPS and QPS files, in free or fixed format. docs/programs.md has the conventions."""

import math
import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from problems.data.program import INFINITE, ProgramData
from problems.errors import InputError
from problems.types import Matrix

ASYMMETRY = 1e-9  # the two triangles of a QMATRIX may differ by this share of its largest entry
# In the fixed format, the columns of each field and the columns that must be blank.
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|(?i:inf|infinity))", re.ASCII)
_NOT_CONTINUOUS = {"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous", "SI": "semi-integer"}
_UNSUPPORTED = ("SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS", "SCENARIOS")
_SENSES = {"MIN": False, "MINIMIZE": False, "MINIMISE": False, "MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
Entries = dict[tuple[int, int], float]


class _Fault(Exception):
    """What is wrong with the line being read."""


def _number(word: str, is_limit: bool = False) -> float:
    if not _NUMBER.fullmatch(word):
        raise _Fault(f"{word!r} is not a number")
    value = float(word.lower().replace("d", "e"))
    if is_limit:
        return math.copysign(math.inf, value) if abs(value) >= INFINITE else value
    if math.isinf(value):
        raise _Fault(f"a coefficient cannot be {word}")
    return value


def _fixed_fields(line: str) -> list[str]:
    """Split a line of the fixed format by its columns, which is the only way to read names that hold blanks."""
    if any(line[at : at + 1].strip() for at in _GAPS):
        return line.split()
    return [word for begin, end in _FIELDS if (word := line[begin:end].strip())]


def _matrix(entries: Entries, shape: tuple[int, int]) -> Matrix:
    places = np.array(list(entries), dtype=int).reshape(-1, 2)
    return sp.coo_array((np.array(list(entries.values()), dtype=float), tuple(places.T)), shape)


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.line = 0
        self.section = self.objective = ""
        self.is_maximised = self.is_integer = False
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.columns: dict[str, int] = {}
        self.entries: Entries = {}
        self.sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.first_sets: dict[str, str] = {}
        self.bound_sets: dict[tuple[int, int], str] = {}
        self.curved: dict[int, Entries] = defaultdict(lambda: defaultdict(float))  # Q of ½xᵀQx, by row
        self.curved_row = 0
        self.lines: dict[tuple[str, int], int] = {}  # of what can be judged only at the end
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "BOUNDS": self._bound,
            **dict.fromkeys(self.sides, self._side),
            **dict.fromkeys(("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX"), self._product),
        }

    def read(self, lines: list[str]) -> None:
        for self.line, text in enumerate(lines, 1):
            if text.lstrip()[:1] in ("", "*", "$"):
                continue
            if not text[0].isspace() and self._opens_a_section(text):
                continue
            if self.section in self.handlers:
                self.handlers[self.section](self._without_comment(self.split(text)))
            elif self.section != "ENDATA":
                raise _Fault(f"expected a section such as ROWS, but found {text.strip()[:40]!r}")
        if self.section != "ENDATA":
            raise _Fault("the file ends without ENDATA, so it may be cut short")

    def _opens_a_section(self, text: str) -> bool:
        first, *rest = text.split(None, 1)
        word = first.upper()
        argument = "".join(rest).strip()
        if word in _UNSUPPORTED:
            raise _Fault(f"the section {word} is not supported; only continuous, convex programs are")
        if word not in (*self.handlers, "NAME", "ENDATA"):
            if not argument and self.section not in ("OBJSENSE", "OBJNAME", "ENDATA", ""):
                raise _Fault(f"{first!r} is not a section")
            return False
        if self.section == "ENDATA":
            raise _Fault(f"{word} follows ENDATA, which readers treat differently; join the two parts")
        if len(argument.split()) > 1 and argument[0] not in "$*" and self.columns and word != "QCMATRIX":
            return False  # data in free format, whose first name is a keyword, such as RHS
        self.section = word
        if word in ("OBJSENSE", "OBJNAME") and argument:
            self.handlers[word]([argument])
        elif word.startswith("Q"):
            self._open_products(argument if word in ("QSECTION", "QCMATRIX") else "")
        return True

    def _without_comment(self, words: list[str]) -> list[str]:
        for k in range(2 if self.section in ("ROWS", "BOUNDS") else 1, len(words)):
            if words[k][0] in "$*" and words[k] not in self.rows and words[k] not in self.columns:
                return words[:k]
        return words

    def _index(self, names: dict[str, int], name: str) -> int:
        if name not in names:
            raise _Fault(f"{name!r} is not declared under {'ROWS' if names is self.rows else 'COLUMNS'}")
        return names[name]

    def _sense(self, words: list[str]) -> None:
        if len(words) != 1 or words[0].upper() not in _SENSES:
            raise _Fault(f"OBJSENSE is {' '.join(words)!r}; it must be MIN or MAX")
        self.is_maximised = _SENSES[words[0].upper()]

    def _objective_name(self, words: list[str]) -> None:
        if self.columns:
            raise _Fault("OBJNAME must come before COLUMNS")
        self.objective = " ".join(words)
        self.lines["objective", 0] = self.line

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise _Fault("a row is N, L, G or E, and then its name")
        if words[1] in self.rows:
            raise _Fault(f"the row {words[1]!r} is declared twice")
        self.rows[words[1]] = len(self.kinds)
        self.kinds.append(words[0].upper())
        if self.kinds[-1] == "N":
            self.objective = self.objective or words[1]

    def _column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1].strip("'").upper() == "MARKER" and words[1] not in self.rows:
            if words[2].strip("'").upper() not in ("INTORG", "INTEND"):
                raise _Fault(f"the marker {words[2]} is not supported")
            self.is_integer = "INTORG" in words[2].upper()
            return
        if self.is_integer:
            raise _Fault(f"the variable {words[0]!r} is integer; only continuous programs are supported")
        if len(words) % 2 == 0:
            raise _Fault("expected a variable, and then pairs of a row and a number")
        column = self.columns.setdefault(words[0], len(self.columns))
        for row, word in zip(words[1::2], words[2::2], strict=True):
            place = self._index(self.rows, row), column
            if place in self.entries:
                raise _Fault(f"{words[0]!r} has a second coefficient in {row!r}; readers sum these or drop one")
            self.entries[place] = _number(word)

    def _side(self, words: list[str]) -> None:
        if len(words) == 1 and words[0] in self.rows:
            raise _Fault(f"the row {words[0]!r} has no number")
        name, pairs = (words[0], words[1:]) if len(words) % 2 else ("", words)
        given = self.sides[self.section] if self.first_sets.setdefault(self.section, name) == name else {}
        for row, word in zip(pairs[::2], pairs[1::2], strict=True):
            i = self._index(self.rows, row)
            if i in given:
                raise _Fault(f"{row!r} has a second entry under {self.section}")
            given[i] = _number(word, self.kinds[i] != "N")
            self.lines["row", i] = self.line

    def _bound(self, words: list[str]) -> None:
        kind = words[0].upper()
        rest = words[1:]
        if kind in _NOT_CONTINUOUS:
            name = next((word for word in rest[1:2] + rest[:1] if word in self.columns), " ".join(rest))
            raise _Fault(f"the variable {name!r} is {_NOT_CONTINUOUS[kind]}; only continuous programs are supported")
        if kind in ("UP", "LO", "FX") and len(rest) in (2, 3):
            value = _number(rest.pop(), True)
        elif kind in ("FR", "MI", "PL") and len(rest) in (1, 2, 3):
            value = math.nan
            rest = rest[:2]
        else:
            raise _Fault("a bound is UP, LO or FX with a variable and a number, or FR, MI or PL with a variable")
        j = self._index(self.columns, rest[-1])
        self.lines["column", j] = self.line
        name = "".join(rest[:-1])
        for sign, bounds, kinds in ((-1, self.lower, ("LO", "MI")), (1, self.upper, ("UP", "PL"))):
            if kind in (*kinds, "FX", "FR"):
                if self.bound_sets.setdefault((j, sign), name) != name:
                    raise _Fault(
                        f"{rest[-1]!r} is bounded in two sets; readers take the first or the last, so keep one"
                    )
                bounds[j] = sign * math.inf if math.isnan(value) else value

    def _open_products(self, row: str) -> None:
        if self.section == "QCMATRIX" and not row:
            raise _Fault("QCMATRIX needs the name of its row")
        if self.section == "QSECTION" and row not in ("", self.objective):
            raise _Fault("readers scale a constraint's QSECTION differently; write it as QCMATRIX")
        self.curved_row = self._index(self.rows, row) if row and row != self.objective else -1
        self.lines["curved", self.curved_row] = self.line

    def _product(self, words: list[str]) -> None:
        if len(words) not in (3, 5):
            raise _Fault("expected two variables and a number")
        entries = self.curved[self.curved_row]
        i = self._index(self.columns, words[0])
        for other, word in zip(words[1::2], words[2::2], strict=True):
            j = self._index(self.columns, other)
            value = _number(word)
            entries[i, j] += value
            if self.section == "QCMATRIX" or (self.section != "QMATRIX" and i != j):
                entries[j, i] += value

    def _refuse(self, kind: str, index: int, cause: str) -> None:
        self.line = self.lines.get((kind, index), self.line)
        raise _Fault(cause)

    def _limits(self, name: str, i: int) -> tuple[float, float]:
        kind = self.kinds[i]
        side = self.sides["RHS"].get(i, 0.0)
        width = self.sides["RANGES"].get(i)
        if kind == "L":
            low = -math.inf if width is None else side - abs(width)
            high = side
        elif kind == "G":
            low = side
            high = math.inf if width is None else side + abs(width)
        else:
            low, high = sorted((side, side + (width or 0.0)))
        if not (low < math.inf and high > -math.inf):
            self._refuse("row", i, f"no finite value meets the limits of the row {name!r}")
        if i in self.curved and math.isfinite(low) and math.isfinite(high):
            self._refuse("curved", i, f"the quadratic row {name!r} has limits on both sides, so it is not convex")
        return low, high

    def _bounds(self, name: str, j: int) -> tuple[float, float]:
        high = self.upper.get(j, math.inf)
        low = self.lower.get(j, -math.inf if high < 0 else 0.0)
        if not (low <= high and low < math.inf and high > -math.inf):
            self._refuse("column", j, f"{name!r} has the bounds {low:g} and {high:g}, so no point is feasible")
        return low, high

    def program(self, name: str) -> ProgramData:
        size = len(self.columns)
        goal = self.rows.get(self.objective)
        if not size:
            raise _Fault("the file declares no variable under COLUMNS")
        if self.objective and (goal is None or self.kinds[goal] != "N"):
            self._refuse("objective", 0, f"the objective {self.objective!r} is not a row of type N")
        kept = {row: i for row, i in self.rows.items() if self.kinds[i] != "N"}
        limits = np.array([self._limits(*row) for row in kept.items()]).reshape(-1, 2)
        bounds = np.array([self._bounds(*column) for column in self.columns.items()])
        matrix = _matrix(self.entries, (len(self.rows), size)).tocsr()
        P = _matrix(self.curved.get(-1, {}), (size, size))
        if abs(P - P.T).max() > ASYMMETRY * abs(P).max():
            self._refuse("curved", -1, "QMATRIX must list both triangles alike; QUADOBJ takes one")
        q = np.zeros(size) if goal is None else matrix[[goal]].toarray()[0]
        constant = 0.0 if goal is None else 0.0 - self.sides["RHS"].get(goal, 0.0)
        curved = {k: _matrix(self.curved[i], P.shape) for k, i in enumerate(kept.values()) if i in self.curved}
        A = matrix[np.array(list(kept.values()), dtype=int)]
        P = sp.csr_array(P + P.T) / 2
        low, high, lower, upper = (np.ascontiguousarray(side) for side in (*limits.T, *bounds.T))
        return ProgramData(name, P, q, constant, A, low, high, lower, upper, curved, self.is_maximised)


def read_mps(text: str, name: str) -> ProgramData:
    """Return the program in an MPS or QPS file.

    The free format is tried first, and then the fixed one. If both fail, the one that got further names the fault.
    """
    lines = text.rstrip("\n").split("\n")
    faults = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(split)
        try:
            reader.read(lines)
            return reader.program(name)
        except _Fault as fault:
            faults.append((reader.section == "ENDATA", reader.line, str(fault)))
    _, line, cause = max(faults, key=lambda fault: fault[:2])
    raise InputError(f"{name}, line {line}: {cause}")
