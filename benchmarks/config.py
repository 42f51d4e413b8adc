"""From a config to the cells of its grid. Everything that can be refused is refused here, before anything runs."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from benchmarks import CONFIGS
from benchmarks.cell import Cell, Settings
from benchmarks.components import built_class, mismatch
from benchmarks.entries import TEXT, Entry, Library, problem_calls, read_entry, solver_calls
from benchmarks.nodes import Node, from_python, from_yaml, nearest, spelled
from benchmarks.optimum import has_optimum
from benchmarks.parameters import Parameter
from benchmarks.stop import TOLERANCES, Stop
from problems.data.text import decode
from problems.errors import InputError
from problems.types import Count

Config = str | os.PathLike[str] | Mapping[str, Any]
SCALES = ("smoke", "default", "paper")
MAX_CELLS = 1_000_000

# The keys of PAPER_REPORTS, spelled out so that reading a config need not import Matplotlib.
Report = Literal[
    "afbf_table1", "afbf_table2", "afbf_figure1", "afbf_rates",
    "fbhf_table1", "fbhf_table2", "fbhf_tables34", "fbhf_table5", "fbhf_applications",
    "adaptive_figure1", "adaptive_figure1_authors", "adaptive_figure2", "adaptive_figure2_authors",
    "adaptive_figure3", "adaptive_figure3_authors", "adaptive_figure4",
]  # fmt: skip
_SEED = Parameter(Annotated[int, Field(ge=0, lt=2**32)])
_SETTINGS = {
    "repeats": Parameter(Count),
    "threads": Parameter(Count),
    "trace": Parameter(Annotated[int, Field(ge=1, le=1000)]),
    "keep_solutions": Parameter(bool),
}
_KEYS = ("name", "problems", "solvers", "seeds", "stop", "report", *_SETTINGS)


@dataclass(frozen=True)
class Study:
    name: str
    report: str
    cells: list[Cell]
    added: frozenset[str]  # the solvers that came from outside the config


def bundled_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CONFIGS.glob("*.yaml"))}


def _open(config: Config) -> tuple[Node, Path, str]:
    if isinstance(config, Mapping):
        return from_python(config, "the config"), Path.cwd(), "study"
    path, bundled = Path(config).expanduser(), bundled_configs()
    if not path.is_file():
        name = spelled(str(config).removesuffix(".yaml"), bundled)
        if name is None:
            raise InputError(
                f"there is no file {config}, and no bundled config of that name. {nearest(path.stem, bundled)}"
            )
        path = bundled[name]
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {config}: {error.strerror}") from None
    return from_yaml(decode(content, str(config)), str(config)), path.parent, path.stem


def _top_level(root: Node, scale: str) -> dict[str, Node]:
    """The config's keys, with those of the chosen scale in their place."""
    if scale not in SCALES:
        raise InputError(f"unknown scale `{scale}`. {nearest(scale, SCALES)}")
    keys = root.fields((*_KEYS, "scales"), "`problems:`, `solvers:` and `stop:`")
    if "scales" in keys:
        scales = keys["scales"].fields(SCALES, "{smoke: {seeds: [0]}}")
        keys |= {name: node.fields(_KEYS, "{seeds: [0]}") for name, node in scales.items()}.get(scale, {})
    if "problems" not in keys:
        raise root.error("`problems:` is missing; write, for example, `problems: [qcqp]`")
    return keys


def read_study(
    config: Config,
    scale: str = "default",
    added: Sequence[Any] = (),
    *,
    repeats: int | None = None,
    max_seeds: int | None = None,
    is_local: bool = True,
) -> Study:
    root, folder, name = _open(config)
    keys = _top_level(root, scale)
    if repeats is not None:
        keys["repeats"] = from_python(repeats, "the options", "repeats")
    settings = Settings(**{key: parameter.convert(keys[key]) for key, parameter in _SETTINGS.items() if key in keys})
    seeds = list(dict.fromkeys(map(_SEED.convert, keys["seeds"].as_list()))) if "seeds" in keys else [0]
    if max_seeds is not None:
        seeds = seeds[: Parameter(Count).convert(from_python(max_seeds, "the options", "max_seeds"))]
    stop = Stop().updated(keys.get("stop"))
    name = TEXT.convert(keys["name"]) if "name" in keys else name
    report = Parameter(Report).convert(keys["report"]) if "report" in keys else ""

    def solver_entries(node: Node | None) -> list[Entry]:
        return [read_entry("solver", item, folder) for item in node.as_list()] if node else []

    extra = [read_entry("solver", from_python(one, "--solver"), Path.cwd()) for one in added]
    common, plan = solver_entries(keys.get("solvers")), []
    for node in keys["problems"].as_list():
        entry = read_entry("problem", node, folder)
        plan.append((entry, (solver_entries(entry.options.get("solvers")) or common) + extra))
        if not plan[-1][1]:
            raise root.error("`solvers:` is missing; write, for example, `solvers: [afbf, tseng]`")
    size = len(seeds) * sum(entry.size * sum(solver.size for solver in solvers) for entry, solvers in plan)
    if size > MAX_CELLS:
        raise root.error(f"the grid has {size:,} cells, and the limit is {MAX_CELLS:,}; split it or shorten its lists")

    library, cells = Library(folder), list[Cell]()
    for is_fallback in (False, True):
        if is_fallback and not any(cell.verdict and cell.verdict[0] == "unavailable" for cell in cells):
            break
        for entry, solvers in plan:
            if ("fallback" in entry.options and Parameter(bool).convert(entry.options["fallback"])) == is_fallback:
                rule = stop.updated(entry.options.get("stop")), keys.get("stop", root)
                cells += _cells(entry, solvers, seeds, rule, settings, library, is_local)
    return Study(name, report, _distinct(cells, root), frozenset(entry.component.code.name for entry in extra))


def _cells(
    problem: Entry, solvers: list[Entry], seeds: list[int], rule: tuple[Stop, Node], settings: Settings,
    library: Library, is_local: bool,
) -> list[Cell]:  # fmt: skip
    kind, runs = built_class(problem.component.function), []
    for entry, call in solver_calls(solvers):
        stop, node = rule[0].updated(entry.options.get("stop")), problem.options.get("stop", rule[1])
        if not stop.given().keys() & {*TOLERANCES, "max_iterations", "max_seconds"}:
            raise node.error(
                "nothing ends a run; give a tolerance or a limit, as in `stop: {residual: 1e-6, max_seconds: 60}`"
            )
        if stop.gap and kind and not has_optimum(kind):
            raise node.error(
                f"`gap` needs an optimal value, and {problem.component.code.name} has none; use `residual`"
            )
        if "tolerance" in entry.component.parameters and "tolerance" not in call.arguments and stop.tolerance:
            call = replace(call, arguments=call.arguments | {"tolerance": stop.tolerance})
        reason = mismatch(entry.component.function, kind) if kind else None
        runs.append((call, stop, ("unsupported", reason) if reason else None))
    return [
        Cell(instance, call, seed, stop, settings, ("unavailable", missing) if missing else verdict)
        for instance, missing in problem_calls(problem, library, is_local)
        for seed in seeds
        for call, stop, verdict in runs
    ]


def _distinct(cells: list[Cell], root: Node) -> list[Cell]:
    """A cell that is listed twice runs once. Two that no report could tell apart are refused."""
    by_run: dict[str, Cell] = {}
    by_labels: dict[tuple[Any, ...], str] = {}
    for cell in cells:
        by_run.setdefault(cell.run, cell)
        labels = cell.problem.label, cell.solver.label, cell.seed, cell.stop
        if by_labels.setdefault(labels, cell.run) != cell.run:
            raise root.error(f"two different cells are both `{labels[1]}` on `{labels[0]}`; give each its own `label:`")
    if not by_run:
        raise root.error("every problem is a fallback; give one that is not")
    return list(by_run.values())
