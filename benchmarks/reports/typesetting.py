"""The labels that a config gave mathematics, in figures and in LaTeX tables."""

from dataclasses import replace

import pandas as pd

from benchmarks.reports.figures import Chart, Figure
from benchmarks.study.latex import Piece, for_matplotlib, read_latex

Typeset = dict[str, list[Piece]]


def typeset_labels(runs: pd.DataFrame) -> Typeset:
    """Return the mathematics of each label. The stored text is checked again, since a folder may come from anyone."""
    result: Typeset = {}
    for row in runs[runs["latex"] != ""].drop_duplicates("label").itertuples():
        setting = f" {row.setting}" if row.label != row.group else ""
        result[row.label] = [*read_latex(row.latex), Piece(setting, False)]
    for latex, rows in runs[runs["instance_latex"] != ""].groupby("instance_latex"):
        names = rows["instance"].unique()
        shared = set.intersection(*(set(name.split()) for name in names))
        for name in names:
            swept = "".join(f" {word}" for word in name.split() if word not in shared)
            result[name] = [*read_latex(latex), Piece(swept, False)]
    return result


def with_mathematics(figure: Figure, typeset: Typeset) -> Figure:
    """Return the figure with the mathematics of those labels that it shows."""
    if not isinstance(figure, Chart):
        return figure
    panels = [panel for panel in figure.panels if panel]
    texts = [panel.title for panel in panels] + [one.label for panel in panels for one in getattr(panel, "series", ())]
    own = {text: for_matplotlib(typeset[text]) for text in texts if text in typeset}
    return replace(figure, mathematics=figure.mathematics | own)
