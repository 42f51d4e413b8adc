"""A colour, a dash and a marker for each solver."""

import itertools
from collections import Counter
from typing import get_args

import pandas as pd

import solvers
from benchmarks.reports.charts import Dash, Look

# Okabe and Ito's colours for the colour-blind, with olive for their yellow, which is too pale on paper.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F19")
# Each of these is the colour that lies furthest from all before it, by CIEDE2000, and that can be seen on white.
_MORE_COLOURS = (
    *("#661199", "#880022", "#004400", "#553300", "#BBBBAA", "#77CC00", "#776666", "#FFAA99", "#FF0044"),
    *("#005555", "#BBBBDD", "#8866FF", "#BB1177", "#00CCCC", "#334466", "#778888", "#553344"),
)
PALETTE = COLOURS + _MORE_COLOURS
MOST_AT_ONCE = len(PALETTE)  # a plot of more solvers hides the rest at first
BLACK = "#000000"  # for the first plug-in
PLUGIN_WIDTH = 2.1  # points
DASHES: tuple[Dash, ...] = get_args(Dash)
MARKERS = (
    *("circle", "square", "triangle-up", "triangle-down", "diamond", "cross", "x"),
    *("triangle-left", "triangle-right", "pentagon", "star"),
)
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
_PLACES = {name: place for place, name in enumerate(dict.fromkeys([*_FIRST, *solvers.MODULES]))}


def _colours(wishes: dict[str, str]) -> dict[str, str]:
    """Give each label the colour that it wishes for, unless an earlier one has it. The rest get the free ones."""
    granted: dict[str, str] = {}
    for label, colour in wishes.items():
        if colour and colour not in granted.values():
            granted[label] = colour
    spare = itertools.chain([one for one in PALETTE if one not in granted.values()], itertools.cycle(PALETTE))
    return {label: granted.get(label) or next(spare) for label in wishes}


def looks(runs: pd.DataFrame, column: str = "label") -> dict[str, Look]:
    """Return the look of each label, in the order of the `runs`.

    A solver has the same look in any company, unless another solver has taken its colour. No colour is used twice
    until the palette is spent, and labels that then share one differ in their markers and dashes. A plug-in's line is
    thick.
    """
    solver_of = dict(runs.drop_duplicates(column)[[column, "solver"]].to_numpy().tolist())
    seen: Counter[str] = Counter()
    wishes = {}
    places = {}
    for label in sorted(solver_of, key=lambda label: _PLACES.get(solver_of[label], -1)):
        solver = solver_of[label] if solver_of[label] in _PLACES else ""  # all plug-ins count as one solver
        usual = COLOURS[_PLACES[solver] % len(COLOURS)] if solver else BLACK
        wishes[label] = "" if seen[solver] else usual
        places[label] = _PLACES.get(solver, 0) + seen[solver]
        seen[solver] += 1
    last_place: dict[str, int] = {}
    result = {}
    for label, colour in _colours(wishes).items():
        place = last_place[colour] = last_place[colour] + 1 if colour in last_place else places[label]
        width = Look.width if solver_of[label] in _PLACES else PLUGIN_WIDTH
        result[label] = Look(colour, DASHES[place % len(DASHES)], MARKERS[place % len(MARKERS)], width)
    return {label: result[label] for label in solver_of}
