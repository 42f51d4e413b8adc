"""One cell of a grid, and what became of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from benchmarks.code import Code
from benchmarks.imports import digest, own_fingerprint
from benchmarks.stop import Stop
from problems.data.sources import Source

RETRIED = ("unavailable", "error", "crashed")
FAULTS = ("error", "crashed")


@dataclass(frozen=True)
class Call:
    """A solver or a problem with its parameters."""

    code: Code
    arguments: dict[str, Any]  # those given
    defaults: dict[str, Any]  # those of its signature that a table can show
    label: str
    takes_seed: bool

    @cached_property
    def identity(self) -> str:
        """Defaults are left out, so that spelling one out changes nothing, and neither does a new parameter."""
        chosen = {key: value for key, value in self.arguments.items() if self.defaults.get(key, ...) != value}
        named = [(k, (v.sha256, v.target, v.decimal) if isinstance(v, Source) else v) for k, v in chosen.items()]
        return digest(self.code.function, sorted(named))

    @cached_property
    def shown(self) -> dict[str, Any]:
        values = self.defaults | self.arguments
        for key, value in self.arguments.items():
            if isinstance(value, Source):
                values |= {key: value.name} | ({"target": value.target} if value.target else {})
        return {key: str(value) if isinstance(value, list | tuple | dict) else value for key, value in values.items()}


@dataclass(frozen=True)
class Settings:
    repeats: int = 1
    threads: int = 1
    trace: int = 10
    keep_solutions: bool = False
    audit: bool = False  # whether to report the arrays of the problem that the solver wrote into


@dataclass
class Outcome:
    row: dict[str, Any]
    trace: dict[str, list[float]] = field(default_factory=dict)
    solution: list[float] | None = None
    environment: dict[str, Any] | None = None


def failure(status: str, message: str, **known: Any) -> Outcome:
    return Outcome({"status": status, "message": message, **known})


@dataclass(frozen=True)
class Cell:
    problem: Call
    solver: Call
    seed: int
    stop: Stop
    settings: Settings
    verdict: tuple[str, str] | None = None  # its status and message, if they are known without a run

    @cached_property
    def instance_id(self) -> str:
        """The same in every run that solves the same instance."""
        code = self.problem.code
        seed = self.seed if self.problem.takes_seed or not code.is_bundled else None
        return "i" + digest(self.problem.identity, seed, "" if code.is_bundled else code.fingerprint)[:12]

    @cached_property
    def run(self) -> str:
        problem, solver = self.problem, self.solver
        # Functions from Python may share a name, and two files may hold the same data.
        origins = [call.code.fingerprint if call.code.pickled else call.code.name for call in (problem, solver)]
        files = [value.name for value in problem.arguments.values() if isinstance(value, Source)]
        return "r" + digest(origins, files, problem.identity, solver.identity, self.seed, self.stop.given())[:12]

    @cached_property
    def key(self) -> str:
        """Of everything that determines the outcome."""
        harness = own_fingerprint("benchmarks.execute", ("benchmarks", "problems"))
        return digest(self.run, self.problem.code.fingerprint, self.solver.code.fingerprint, harness, self.settings)

    def columns(self) -> dict[str, Any]:
        sources = [value for value in self.problem.arguments.values() if isinstance(value, Source)]
        return {
            "run": self.run,
            "problem": self.problem.code.name,
            "solver": self.solver.code.name,
            "seed": self.seed,
            "instance": self.problem.label,
            "label": self.solver.label,
            **{f"problem.{key}": value for key, value in self.problem.shown.items()},
            **{f"solver.{key}": value for key, value in self.solver.shown.items()},
            **{f"stop.{key}": value for key, value in self.stop.given().items()},
            "instance_id": self.instance_id,
            "data_origin": "; ".join(source.origin for source in sources),
            "data_sha256": "; ".join(source.sha256 for source in sources),
            **{key: getattr(self.settings, key) for key in ("repeats", "threads")},
        }
