"""The verdicts as tables of a report."""

import pandas as pd

from benchmarks.papers.declaration import Paper
from benchmarks.reports.content import Link, Linked, Table

MEANING = [
    "Reproduced: the test holds in every row that it decides. Partly: it holds in some. Smaller effect: every row has "
    "the right sign, but under half of the published size. Not reproduced: no row holds, and some have the wrong sign.",
    "A verdict that names a rival or a setting was reached with it. With “only”, the claim does worse without it.",
    "Too few rows: under half of the paper's rows were run. Undecided: they were, but too many ratios of times lie "
    "inside the clock's noise, or rest on a run that ended short of its target.",
    "Calibrated: an unstated setting was chosen to fit those very rows, so they confirm nothing. The other rows are "
    "predictions, and decide the verdict.",
    "A verdict is about our implementation, under the settings that we had to assume. The authors' may differ.",
]


def verdicts_heading(paper: Paper) -> str:
    return f"{paper.name}: verdicts"


def evidence(paper: Paper, experiments: str) -> str:
    """Return the heading of the first of the `experiments` that a claim names."""
    return next((one.title for one in paper.experiments if one.name == experiments.partition(",")[0]), "")


def verdict_table(name: str, title: str, judged: pd.DataFrame, paper: Paper | None = None) -> Table:
    """Tabulate some verdicts. Each claim of a `paper` leads to its experiment."""
    columns = {"claim": "Claim", "verdict": "Verdict", "tally": "Rows", "figures": "Ours"}
    if judged["source"].any():
        columns |= {"published": "Published", "source": "Where"}
    rows = judged[list(columns)].to_numpy().tolist()
    for row, experiments in zip(rows, judged["study"], strict=True):
        row[0] = Linked(Link(row[0], evidence(paper, experiments))) if paper else row[0]
    return Table(name, title, list(columns.values()), rows, text_columns=len(columns), look="verdicts")


def tests_table(judged: pd.DataFrame) -> Table:
    header = ["Claim or question", "Test", "Assumed", "Also tried"]
    rows = judged[["claim", "test", "assumed", "tried"]].to_numpy().tolist()
    return Table("tests", "How each was tested", header, rows, list(MEANING), len(header), look="folded")
