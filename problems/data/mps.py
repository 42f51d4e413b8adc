"""MPS and QPS files, in free or fixed format. docs/programs.md has the conventions."""

import math
import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from problems.arrays import uncrossed
from problems.data.program import INFINITE, ProgramData
from problems.errors import InputError
from problems.types import Matrix

ASYMMETRY = 1e-9  # the two triangles of a QMATRIX may differ by this share of its largest entry
# In the fixed format, the columns of each field and the columns that must be blank.
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|(?i:inf|infinity))", re.ASCII)
_NOT_CONTINUOUS = {"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous", "SI": "semi-integer"}
_UNSUPPORTED = ("SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS", "SCENARIOS")
_SENSES = {"MIN": False, "MINIMIZE": False, "MINIMISE": False, "MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSE_COMMENT = re.compile(r"\*\s*SENSE\s*:\s*(\w+)", re.IGNORECASE)  # the only place where PuLP states it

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


def _has_both_triangles(entries: Entries) -> bool:
    crossed = {(i, j): value for (i, j), value in entries.items() if i != j and value}
    return bool(crossed) and all(crossed.get((j, i)) == value for (i, j), value in crossed.items())


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.line = 0
        self.section = self.objective = ""
        self.is_maximised: bool | None = None
        self.is_integer = False
        self.notes: dict[str, int] = {}  # each with the first line that it is about
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.columns: dict[str, int] = {}
        self.entries: Entries = {}
        self.sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.side_sets: dict[str, dict[str, dict[int, float]]] = {section: {} for section in self.sides}
        self.products: dict[int, Entries] = defaultdict(dict)  # the entries of Q as the file gives them, by row
        self.triangle: Entries = {}  # those of them that stand for their mirror image too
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
            if (sense := _SENSE_COMMENT.match(text)) and not self.rows:
                self._sense([sense[1]])
            if self._is_comment(text):
                continue
            if not text[0].isspace() and self._opens_a_section(text):
                continue
            if self.section in self.handlers:
                self.handlers[self.section](self._without_comment(self.split(text)))
            elif self.section == "ENDATA":
                self._note("the text after ENDATA is left out")
            else:
                raise _Fault(f"expected a section such as ROWS, but found {text.strip()[:40]!r}")
        if self.section != "ENDATA":
            raise _Fault("the file ends without ENDATA, so it may be cut short")

    def _note(self, text: str, line: int | None = None) -> None:
        self.notes.setdefault(text, line or self.line)

    def _is_comment(self, text: str) -> bool:
        """Tell a comment from data whose first name begins with $ or *. A * in the first column is always a comment."""
        if text.lstrip()[:1] not in ("*", "$") or text[0] == "*":
            return text[:1] == "*" or not text.strip()
        words = self.split(text)
        names = self.columns if self.section.startswith("Q") else self.rows
        is_named = len(words) > 2 and len(words[0]) > 1 and words[1] in names and _NUMBER.fullmatch(words[2])
        is_bare = self.section in self.sides and len(words) > 1 and words[0] in self.rows
        return not (is_named or is_bare or words[0] in self.columns)

    def _opens_a_section(self, text: str) -> bool:
        first, *rest = text.split(None, 1)
        word = first.upper()
        argument = "".join(rest).strip()
        if word == "CSECTION":
            raise _Fault("CSECTION states a cone, and cone constraints are not supported")
        if word in _UNSUPPORTED:
            raise _Fault(f"the section {word} is not supported; only plain, continuous programs are")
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
        if self.is_maximised not in (None, _SENSES[words[0].upper()]):
            raise _Fault("the file gives both senses, to maximise and to minimise; keep one")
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
            if words[1] != self.objective:
                self._note("the rows of type N other than the objective limit nothing, and are left out")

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
        sets = self.side_sets[self.section]
        if sets and name not in sets:
            self.lines[self.section, len(sets)] = self.line
        given = sets.setdefault(name, {})
        for row, word in zip(pairs[::2], pairs[1::2], strict=True):
            i = self._index(self.rows, row)
            if i in given:
                raise _Fault(f"{row!r} has a second entry under {self.section}")
            given[i] = _number(word, self.kinds[i] != "N")
            self.lines["row", i] = self.line
            if self.section == "RANGES" and self.kinds[i] == "N":
                self._note("a range on a row of type N is left out")

    def _join_sets(self, section: str) -> None:
        """Take the first set of a section, and each later one that names only other rows, as HiGHS and Gurobi do."""
        taken = self.sides[section]
        for k, (name, given) in enumerate(self.side_sets[section].items()):
            if given.keys() <= taken.keys():
                self._note(
                    f"the {section} set {name!r} repeats rows of an earlier one, and is left out",
                    self.lines.get((section, k)),
                )
            elif given.keys() & taken.keys():
                self._refuse(
                    section,
                    k,
                    f"the {section} set {name!r} has both new rows and those of an earlier one; keep one set",
                )
            elif k:
                self._note(f"the {section} set {name!r} is read as a part of the first", self.lines[section, k])
            taken |= given | taken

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
                bound = sign * math.inf if math.isnan(value) else value
                if bounds.setdefault(j, bound) != bound:
                    raise _Fault(
                        f"{rest[-1]!r} has a bound given twice; readers take the first or the last, so keep one"
                    )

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
            is_triangle = self.section not in ("QMATRIX", "QCMATRIX")
            given = self.products[self.curved_row]
            if (i, j) in given or (is_triangle and (j, i) in given):
                self._note("a product of two variables is given twice, and the two are summed")
            given[i, j] = value
            if is_triangle:
                self.triangle[i, j] = value
                self.lines["triangle", 0] = self.lines["curved", self.curved_row]
            entries[i, j] += value
            if self.section == "QCMATRIX" or (is_triangle and i != j):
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
        if high < 0 and j not in self.lower:
            self._note("a negative upper bound is taken to remove the lower bound of 0", self.lines["column", j])
        if low > high:
            low = float(uncrossed(np.array(low), np.array(high)))
        if not (low <= high and low < math.inf and high > -math.inf):
            self._refuse("column", j, f"{name!r} has the bounds {low:g} and {high:g}, so no point is feasible")
        return low, high

    def program(self, name: str, names_lines: bool) -> ProgramData:
        size = len(self.columns)
        goal = self.rows.get(self.objective)
        if not size:
            raise _Fault("the file declares no variable under COLUMNS")
        if self.objective and (goal is None or self.kinds[goal] != "N"):
            self._refuse("objective", 0, f"the objective {self.objective!r} is not a row of type N")
        for section in self.sides:
            self._join_sets(section)
        kept = {row: i for row, i in self.rows.items() if self.kinds[i] != "N"}
        limits = np.array([self._limits(*row) for row in kept.items()]).reshape(-1, 2)
        bounds = np.array([self._bounds(*column) for column in self.columns.items()])
        matrix = _matrix(self.entries, (len(self.rows), size)).tocsr()
        P = _matrix(self.curved.get(-1, {}), (size, size))
        if abs(P - P.T).max() > ASYMMETRY * abs(P).max():
            self._refuse("curved", -1, "QMATRIX must list both triangles alike; QUADOBJ takes one")
        if _has_both_triangles(self.triangle):  # readers would double them
            self._refuse("triangle", 0, "QUADOBJ takes one triangle, but has both; write QMATRIX for a whole matrix")
        q = np.zeros(size) if goal is None else matrix[[goal]].toarray()[0]
        constant = 0.0 if goal is None else 0.0 - self.sides["RHS"].get(goal, 0.0)
        curved = {k: _matrix(self.curved[i], P.shape) for k, i in enumerate(kept.values()) if i in self.curved}
        A = matrix[np.array(list(kept.values()), dtype=int)]
        P = sp.csr_array(P + P.T) / 2
        low, high, lower, upper = (np.ascontiguousarray(side) for side in (*limits.T, *bounds.T))
        notes = tuple(f"line {line}: {text}" if names_lines else text for text, line in self.notes.items())
        is_maximised = bool(self.is_maximised)
        return ProgramData(name, P, q, constant, A, low, high, lower, upper, curved, is_maximised, notes=notes)


def read_mps(text: str, name: str, names_lines: bool = True) -> ProgramData:
    """Return the program in an MPS or QPS file.

    The free format is tried first, and then the fixed one. If both fail, the one that got further names the fault.
    Messages give the line unless `names_lines` is off, as it is for a text that the user has not seen.
    """
    lines = text.rstrip("\n").split("\n")
    faults = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(split)
        try:
            reader.read(lines)
            return reader.program(name, names_lines)
        except _Fault as fault:
            faults.append((reader.section == "ENDATA", reader.line, str(fault)))
    _, line, cause = max(faults, key=lambda fault: fault[:2])
    raise InputError(f"{name}, line {line}: {cause}" if names_lines else f"{name}: {cause}")
