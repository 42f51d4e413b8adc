"""The labels that a config gave mathematics, in figures and in LaTeX tables."""

import itertools
from dataclasses import replace

import pandas as pd

from benchmarks.reports.charts import Chart, Figure, HeatMap
from benchmarks.study.latex import Piece, for_matplotlib, read_latex

Typeset = dict[str, list[Piece]]
ON = " on "  # joins a solver and an instance in the title of a heat map


def _with_families(name: str, latex: str, swept: list[str]) -> Typeset:
    """Typeset a name that has these `swept` words, and its shorter forms in a figure or table over parameters."""
    pieces = read_latex(latex)
    drops = [set(words) for count in (0, 1, 2, len(swept)) for words in itertools.combinations(swept, count)]
    return {
        " ".join(word for word in name.split(" ") if word not in drop): [
            *pieces,
            Piece("".join(f" {word}" for word in swept if word not in drop), False),
        ]
        for drop in drops
    }


def typeset_labels(runs: pd.DataFrame) -> Typeset:
    """Return the mathematics of each label. The stored text is checked again, since a folder may come from anyone."""
    result: Typeset = {}
    for row in runs[runs["latex"] != ""].drop_duplicates("label").itertuples():
        result |= _with_families(row.label, row.latex, row.setting.split() if row.label != row.group else [])
    for latex, rows in runs[runs["instance_latex"] != ""].groupby("instance_latex"):
        names = rows["instance"].unique()
        shared = set.intersection(*(set(name.split()) for name in names))
        for name in names:
            result |= _with_families(name, latex, [word for word in name.split() if word not in shared])
    plain = {*runs["label"][runs["latex"] == ""], *runs["instance"][runs["instance_latex"] == ""]}
    own = {*runs["label"][runs["latex"] != ""], *runs["instance"][runs["instance_latex"] != ""]}
    return {name: pieces for name, pieces in result.items() if name in own or name not in plain}


def with_mathematics(figure: Figure, typeset: Typeset) -> Figure:
    """Return the figure with the mathematics of those labels that it shows."""
    if not isinstance(figure, Chart):
        return figure
    panels = [panel for panel in figure.panels if panel]
    texts = [panel.title for panel in panels] + [one.label for panel in panels for one in getattr(panel, "series", ())]
    own = {text: for_matplotlib(typeset[text]) for text in texts if text in typeset}
    for title in [panel.title for panel in panels if isinstance(panel, HeatMap)]:
        solver, _, instance = title.partition(ON)
        if solver in typeset or instance in typeset:
            parts = [typeset.get(text, [Piece(text, False)]) for text in (solver, ON, instance)]
            own[title] = "".join(map(for_matplotlib, parts))
    return replace(figure, mathematics=figure.mathematics | own)
