"""What a paper's folder declares."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks import CONFIGS
from benchmarks.analysis.findings import Finding
from benchmarks.reports.content import Item
from benchmarks.results.model import Results


@dataclass(frozen=True)
class Experiment:
    name: str  # of its config, and of its folder in a reproduction
    title: str
    is_headline: bool = False  # whether it opens the page, before the verdicts
    sample: tuple[str, ...] = ()  # terms of `--only` for the cells that a reproduction runs at the default scale
    folder: Path = CONFIGS

    @property
    def config(self) -> Path:
        return self.folder / f"{self.name}.yaml"


class Layout(NamedTuple):
    """A paper's table or figure, and the problems whose runs it draws.

    Attributes:
        keys: The problems' parameters that name its rows or panels. Another value of one is another row.
        name_of: It gives the paper's name for a label of the config.
    """

    draw: Callable[[Results], Iterable[Item]]
    problems: tuple[str, ...]
    keys: tuple[str, ...] = ()
    name_of: Callable[[str], str] = str


Check = Callable[[Results], Iterable[Finding]]  # one finding for each of the paper's rows, whether it was run or not


@dataclass(frozen=True)
class Caveat:
    """A condition that favours a claim, and the same test without it.

    Attributes:
        condition: The words that qualify the verdict, such as "in the authors' setting".
        otherwise: The words for the test without it, such as "in the fair setting".
    """

    condition: str
    otherwise: str
    experiments: tuple[str, ...]
    check: Check


@dataclass(frozen=True)
class Claim:
    """Something that a paper says, or, without a `source`, a question of our own."""

    text: str
    experiments: tuple[str, ...]
    check: Check
    test: str
    figure: str  # what the findings' values are
    source: str = ""  # the section or table that says it
    published: str = ""
    assumed: str | Callable[[Results], str] = ""  # a function, where it depends on how the runs were made
    tried: str = ""  # the other readings that were tried, shown unless it is reproduced
    instances: int = 1  # how many the paper averages over
    share: float = 1.0  # of the rows that must hold; less for a claim that says "often"
    caveat: Caveat | None = None


def claims_on(*experiments: str, **usual: Any) -> Callable[..., Claim]:
    """Return a function that declares a claim on these `experiments`, with the `usual` fields unless it has others."""
    return lambda text, check, **own: Claim(text, experiments, check, **usual | own)


@dataclass(frozen=True)
class Paper:
    name: str
    experiments: tuple[Experiment, ...]
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    summary: Callable[[Mapping[str, Results]], Iterable[Item]] | None = None  # drawn from several experiments
    place: int = 50  # its place among the papers


def published(module_file: str, name: str) -> pd.DataFrame:
    """Return a table of published numbers, from the folder of the module that asks."""
    return pd.read_csv(Path(module_file).with_name(f"{name}.csv"), comment="#")
