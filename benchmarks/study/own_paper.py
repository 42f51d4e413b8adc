"""`published:` and `claims:`: any paper's numbers, and what it says of them. They take no part in a cell's identity."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator

from benchmarks.measuring.columns import SOLVER_TIMES
from benchmarks.study.cell import Cell
from benchmarks.study.entries import DECIMAL, DECIMAL_MARKS, STAND_IN, TEXT
from benchmarks.study.inputs import BaseFolder
from benchmarks.study.nodes import Node, nearest
from benchmarks.study.parameters import Parameter
from benchmarks.study.plugins.imports import SourceFile
from benchmarks.study.presentation import number_column
from benchmarks.study.published import PublishedTable, read_published
from benchmarks.study.tuning import Tuning, contests
from problems.data.cells import folded
from problems.data.fetching import file_bytes
from problems.errors import InputError
from problems.types import NonNegative

TESTS = ("below", "above", "within")
MOST_UNMATCHED = 5  # rows that a note names
CHANGED = "An option changed a parameter or a tolerance, so no published value is shown and no claim is judged."
_EXAMPLE = "{text: Ours needs less work, column: work, solver: mine, below: tseng}"
ColumnName = Annotated[str, AfterValidator(number_column)]


@dataclass(frozen=True)
class ClaimSpec:
    """An entry under `claims:`. Its solvers and instances have the names that runs.csv gives them."""

    text: str
    column: ColumnName
    solver: str
    below: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    within: float | None = None
    instances: tuple[str, ...] = ()
    fitted_on: tuple[str, ...] = ()
    source: str = ""
    assumed: str = ""


@dataclass(frozen=True)
class OwnPaper:
    """What a config says of a paper.

    Attributes:
        values: The published numbers, by instance, label and column.
        file: The name of the file that has them.
        about: Its title or its first comments, which say where they are from.
        notes: What of that file was not used.
    """

    claims: tuple[ClaimSpec, ...] = ()
    values: dict[str, dict[str, dict[ColumnName, float]]] = field(default_factory=dict)
    file: str = ""
    about: str = ""
    notes: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.values.values() for own in row.values() for name in own))

    def value(self, instance: str, label: str, column: str) -> float:
        """Return a published number, or NaN if there is none."""
        own = self.values.get(instance, {}).get(label, {})
        names = (column, *SOLVER_TIMES) if column in SOLVER_TIMES else (column,)
        return next((own[name] for name in names if name in own), math.nan)


def _key(name: str) -> tuple[str, ...]:
    """Return a form of a name in which letter case, spacing and the order of the parameters do not matter."""
    return tuple(sorted(re.sub(r"\s*=\s*", "=", folded(name)).replace(STAND_IN, "").split()))


class _Names:
    """The names of the solvers or the instances in runs.csv, each with the other names that may stand for it."""

    def __init__(self, role: str, names: Iterable[tuple[str, ...]]) -> None:
        self._role = role
        self._own: dict[tuple[str, ...], dict[str, None]] = {}
        self._other: dict[tuple[str, ...], dict[str, None]] = {}
        for name, *others in dict.fromkeys(names):
            self._own.setdefault(_key(name), {})[name] = None
            for other in others:
                self._other.setdefault(_key(other), {})[name] = None

    def matches(self, word: str) -> list[str]:
        found = list(self._own.get(_key(word)) or self._other.get(_key(word), {}))
        return [word] if word in found else found

    def one(self, word: str) -> str:
        """Return the name that the `word` means, or the word itself if it means none."""
        first, *others = self.matches(word) or [word]
        if others:
            raise InputError(f"`{word}` may mean {first} or {others[0]}; write one of those")
        return first

    def unknown(self, word: str) -> str:
        return (
            f"there is no {self._role} `{word}`. {nearest(word, [name for own in self._own.values() for name in own])}"
        )


class _Grid(NamedTuple):
    """The names in a config's cells. Unless it `is_whole`, another scale or option may have further ones."""

    solvers: _Names
    instances: _Names
    pairs: dict[tuple[str, str], None]  # of an instance and a label
    is_whole: bool


def _grid(cells: list[Cell], tuning: Tuning | None, is_whole: bool) -> _Grid:
    tuned = {cell.run for contest in (contests(cells, tuning) if tuning else ()) for cell in contest.candidates}
    named = [(cell, cell.solver.group if cell.run in tuned else cell.solver.label) for cell in cells]
    solvers = ((label, cell.solver.group, cell.solver.code.name, cell.solver.code.function) for cell, label in named)
    instances = ((cell.instance, cell.problem.group, cell.problem.code.function) for cell in cells)
    pairs = dict.fromkeys((cell.instance, label) for cell, label in named)
    return _Grid(_Names("solver", solvers), _Names("instance", instances), pairs, is_whole)


def _matched(table: PublishedTable, name: str, grid: _Grid) -> OwnPaper:
    """Return the `table` under the names that runs.csv will have."""
    values: dict[str, dict[str, dict[str, float]]] = {}
    lines: dict[tuple[str, str], int] = {}
    for row in table.rows:
        try:
            pair = grid.instances.one(row.instance), grid.solvers.one(row.label)
        except InputError as error:
            raise InputError(f"{name}, line {row.line}: {error}") from None
        if lines.setdefault(pair, row.line) != row.line:
            raise InputError(f"{name}, lines {lines[pair]} and {row.line}: both are {pair[1]} on {pair[0]}; keep one")
        values.setdefault(pair[0], {})[pair[1]] = row.values
    unmatched = [pair for pair in lines if pair not in grid.pairs]
    if grid.is_whole and len(unmatched) == len(lines):
        instance, label = unmatched[0]
        cause = grid.solvers.unknown(label) if grid.instances.matches(instance) else grid.instances.unknown(instance)
        raise InputError(f"no row of {name} is a cell of this config. On line {lines[unmatched[0]]}, {cause}")
    notes = [f"{name}: these columns are not used: {', '.join(table.ignored)}."] if table.ignored else []
    if unmatched:
        named = [f"{label} on {instance} (line {lines[instance, label]})" for instance, label in unmatched]
        more = f"; and {len(named) - MOST_UNMATCHED} more" if len(named) > MOST_UNMATCHED else ""
        notes.append(f"{name}: these rows are no cells of this config: {'; '.join(named[:MOST_UNMATCHED])}{more}.")
    return OwnPaper((), values, name, table.about, tuple(notes))


def _read_values(node: Node, base: BaseFolder, grid: _Grid) -> OwnPaper:
    keys = node.fields(("file", "decimal"), "{file: table1.csv}") if isinstance(node.value, dict) else {"file": node}
    if "file" not in keys:
        raise node.error("`file:` is missing; write, for example, `published: table1.csv`")
    name = TEXT.convert(keys["file"])
    decimal = DECIMAL_MARKS[DECIMAL.convert(keys["decimal"])] if "decimal" in keys else None
    with node.locate_errors():
        path = base.path(name)
        content = file_bytes(path)
        base.inputs.attachments[name] = SourceFile(str(path.absolute()), content)
        table = read_published(
            content, name, decimal, lambda word: grid.instances.matches(word) or grid.solvers.matches(word)
        )
        return _matched(table, name, grid)


def _share(node: Node) -> float:
    """Read a share, such as 0.2 or 20%."""
    percent = re.fullmatch(r"(.*)%\s*", node.value) if isinstance(node.value, str) else None
    share: float = Parameter(NonNegative).convert(replace(node, value=percent[1]) if percent else node)
    if share >= 1 and not percent:
        raise node.error(f"this is a share, so {share:g} would allow {share:.0%}; write it like 0.2 or 20%")
    return share / 100 if percent else share


def _claim_value(key: str, node: Node, grid: _Grid) -> Any:
    if key == "within":
        return _share(node)
    if key in ("text", "source", "assumed", "column"):
        return number_column(TEXT.convert(node)) if key == "column" else TEXT.convert(node)
    names = grid.instances if key in ("instances", "fitted_on") else grid.solvers
    words = [TEXT.convert(item) for item in ([node] if key == "solver" else node.as_list())]
    for word in words:
        if grid.is_whole and not names.matches(word):
            raise InputError(names.unknown(word))
    if key == "solver":
        return names.one(words[0])
    return tuple(dict.fromkeys(name for word in words for name in names.matches(word) or [word]))


def _read_claim(node: Node, paper: OwnPaper, grid: _Grid) -> ClaimSpec:
    values = {}
    for key, item in node.fields([one.name for one in fields(ClaimSpec)], _EXAMPLE).items():
        with item.locate_errors():
            values[key] = _claim_value(key, item, grid)
    if not all(map(values.get, ("text", "column", "solver"))) or sum(key in values for key in TESTS) != 1:
        raise node.error(f"a claim needs `text`, `column`, `solver`, and one of {', '.join(TESTS)}, as in {_EXAMPLE}")
    claim = ClaimSpec(**values)
    if claim.solver in claim.below + claim.above:
        raise node.error(f"{claim.solver} is on both sides of this claim")
    published = [instance for instance, row in paper.values.items() if claim.solver in row]
    instances = claim.instances or [*(instance for instance, label in grid.pairs if label == claim.solver), *published]
    if claim.within is not None:
        instances = [one for one in instances if not math.isnan(paper.value(one, claim.solver, claim.column))]
        if not instances and (grid.is_whole or not paper.file):
            raise node.error(
                f"`within` needs published values, and `published:` has no {claim.column} of {claim.solver}"
            )
    return replace(claim, instances=tuple(dict.fromkeys(instances)))


def read_own_paper(
    keys: dict[str, Node], base: BaseFolder, cells: list[Cell], tuning: Tuning | None, is_whole: bool, is_changed: bool
) -> OwnPaper:
    """Read `published:` and `claims:` among the `keys`.

    Their names must be those of the `cells`, if these are the config's whole grid. Neither holds for an experiment
    that `is_changed` by an option.
    """
    given = {
        key: keys[key] for key in ("published", "claims") if key in keys and keys[key].value not in (None, "null", [])
    }
    if not given:
        return OwnPaper()
    if is_changed:
        return OwnPaper(notes=(CHANGED,))
    grid = _grid(cells, tuning, is_whole)
    paper = _read_values(given["published"], base, grid) if "published" in given else OwnPaper()
    claims = given["claims"].as_list() if "claims" in given else []
    return replace(paper, claims=tuple(_read_claim(node, paper, grid) for node in claims))
