"""The labels that a config gave mathematics, in figures and in LaTeX tables."""

from typing import TYPE_CHECKING

import pandas as pd

from benchmarks.study.latex import Piece, for_matplotlib, read_latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


def set_mathematics(figure: "Figure", typeset: Typeset) -> None:
    """Typeset a figure's legends and titles. Each knows its label by its gid, since its text may be shortened."""
    texts = [text for legend in figure.legends for text in legend.get_texts()] + [panel.title for panel in figure.axes]
    for text in texts:
        if pieces := typeset.get(text.get_gid() or ""):
            text.set(text=for_matplotlib(pieces), parse_math=True)
