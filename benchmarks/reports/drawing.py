"""One look for all figures: panels, legends, and a fixed colour, dash and marker for each solver."""

from __future__ import annotations

import itertools
import math
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

import solvers

NARROW_AXIS = 30  # a logarithmic axis that spans a smaller factor gets ticks at 1, 2 and 5
LONGEST_LEGEND_NAME = 70

if TYPE_CHECKING:  # Matplotlib is slow to import, so it waits until a figure is drawn
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Style = dict[str, Any]

# Okabe and Ito's colours, with olive for their yellow, which is too pale on paper. Black is kept for plug-ins.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F19")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^vDPX<>ph"
# Solvers that share a figure in the papers are fewer than seven places apart, so their colours differ.
_FIRST = (
    "afbf",
    "tseng",
    "fbhf",
    "auto",
    "agraal",
    "extragradient",
    "forward_reflected",
    "adapgm",
    "adapgm_mm",
    "proximal_gradient",
    "nesterov",
    "thong_vuong",
    "anderson",
    "forward_backward",
    "adapdm",
    "malitsky_pock",
    "vu_condat",
    "adapdm_plus",
)
_ORDER = list(dict.fromkeys([*_FIRST, *solvers.MODULES]))


def styles(runs: pd.DataFrame, column: str = "label") -> dict[str, Style]:
    """Return the style of each label. Variants of a solver keep its colour, and differ in dash and marker."""
    result: dict[str, Style] = {}
    plugins = itertools.count()
    for solver, rows in runs.groupby("solver", sort=False):
        place = _ORDER.index(solver) if solver in _ORDER else next(plugins)
        colour = COLOURS[place % len(COLOURS)] if solver in _ORDER else ("#000000", "#777777")[place % 2]
        for k, label in enumerate(rows[column].unique(), place):
            dash = _DASHES[k % len(_DASHES)]
            marker = _MARKERS[(k if solver in _ORDER else -1 - k) % len(_MARKERS)]
            result.setdefault(label, {"color": colour, "linestyle": dash, "marker": marker, "markersize": 4, "lw": 1.4})
    return result


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def panels(rows: int, columns: int, width: float = 3.3) -> tuple[Figure, list[Axes]]:
    figure = new_figure(max(width * columns, 5.0), 2.7 * rows + 0.5)
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.grid(color="0.9", linewidth=0.6)
        panel.tick_params(labelsize=9)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _power_of_ten(value: float, _: float) -> str:
    """Write a tick in plain text, since typesetting mathematics would take most of a report's time."""
    return "10" + str(round(math.log10(value))).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def caption(panel: Axes, title: str, x: str, y: str, log: str = "y", is_typeset: bool = False) -> None:
    """Give a panel its title, axis names and scales. Call this after plotting.

    `log` names the logarithmic axes. A title may be a user's, so it is plain text unless `is_typeset`.
    """
    from matplotlib.ticker import LogLocator, NullLocator

    panel.set_title(title if is_typeset else textwrap.fill(title, 44, max_lines=3), fontsize=9, parse_math=is_typeset)
    panel.title.set_gid(title)
    panel.set_xlabel(x, fontsize=9)
    panel.set_ylabel(y, fontsize=9)
    for name in log:
        axis, limits = (panel.xaxis, panel.dataLim.intervalx) if name == "x" else (panel.yaxis, panel.dataLim.intervaly)
        if limits[1] > 0:
            if axis.get_minpos() == limits[1]:  # one value spans no range
                panel.set(**{f"{name}lim": (limits[1] / 3, limits[1] * 3)})
            panel.set(**{f"{name}scale": "log"})
            low, high = axis.get_view_interval()
            if high < NARROW_AXIS * low:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter("{x:g}")
            else:
                axis.set_major_formatter(_power_of_ten)
            axis.set_minor_locator(NullLocator())
    if not panel.lines and not panel.texts:
        blank(panel, "no data")


def blank(panel: Axes, text: str) -> None:
    panel.text(0.5, 0.5, text, ha="center", va="center", color="0.4", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])


def curve(panel: Axes, x: Any, y: Any, label: str, style: Style, **more: Any) -> None:
    panel.plot(x, y, label=label, markevery=0.2 if len(x) > 2 else None, **style | more)


def sampled_curve(panel: Axes, x: pd.Series, y: pd.Series, label: str, style: Style) -> None:
    """Draw the best value so far, with the samples above it as dots.

    Joining the samples of a thinned oscillation would draw zigzags.
    """
    best = y.cummin()
    curve(panel, x, best, label, style)
    panel.scatter(x[y > best], y[y > best], s=4, color=style["color"], alpha=0.5, linewidths=0)


def _shortened(name: str) -> str:
    if " " in name:
        return textwrap.shorten(name, LONGEST_LEGEND_NAME, placeholder="…")
    return name[:LONGEST_LEGEND_NAME]


def legend(figure: Figure) -> Figure:
    """Put one legend below all panels."""
    lines = {str(line.get_label()): line for panel in figure.axes for line in panel.lines if line.get_gid() != "guide"}
    if lines:
        names = [_shortened(name) for name in lines]
        columns = max(1, min(len(lines), int(figure.get_figwidth() / (0.75 + 0.07 * max(map(len, names))))))
        figure.set_figheight(figure.get_figheight() + 0.2 * (len(lines) // columns))
        box = figure.legend(
            lines.values(),
            len(names) * ["x"],
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
            handlelength=3,
        )
        for text, name, label in zip(box.get_texts(), names, lines, strict=True):
            text.set(text=name, parse_math=False, gid=label)
    return figure
