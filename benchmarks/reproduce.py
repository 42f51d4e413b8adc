"""All the papers' experiments, and the verdicts on their claims."""

from pathlib import Path

import pandas as pd

from benchmarks import CONFIGS
from benchmarks.api import run
from benchmarks.cell import FAULTS
from benchmarks.results import Folder
from benchmarks.store import write_file

EXPERIMENTS = (
    "afbf_table1", "afbf_table2", "afbf_table2_cut", "afbf_figure1", "afbf_rates",
    "fbhf_table1", "fbhf_table2", "fbhf_tables34", "fbhf_table5", "fbhf_applications",
    "adaptive_figure1", "adaptive_figure1_authors", "adaptive_figure2", "adaptive_figure2_authors",
    "adaptive_figure3", "adaptive_figure3_authors", "adaptive_figure4", "cross_paper",
)  # fmt: skip


def reproduce(
    scale: str = "default",
    out: Folder | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    max_seeds: int | None = None,
    force: bool = False,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run every experiment into `out`, by default results/SCALE, and return the verdict on each claim.

    The frame's `attrs` hold the `folder`, and the number of `faults`: rows that are `error` or `crashed`.
    """
    from benchmarks.reports.overview import build_overview

    folder, faults = Path("results", scale) if out is None else Path(out), 0
    for name in EXPERIMENTS:
        runs = run(
            CONFIGS / f"{name}.yaml", folder / name, scale=scale, jobs=jobs, scheduler=scheduler, max_seeds=max_seeds,
            force=force, quiet=quiet,
        )  # fmt: skip
        faults += int(runs["status"].isin(FAULTS).sum())
    write_file(folder / "scale.txt", f"{scale}\n")
    judged = build_overview(folder, list(EXPERIMENTS))
    judged.attrs |= {"folder": str(folder), "faults": faults}
    return judged
