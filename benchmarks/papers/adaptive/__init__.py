"""Latafat, Themelis, Stella and Patrinos, on adaptive proximal algorithms."""

from functools import partial

from benchmarks.papers.adaptive import figures, standings
from benchmarks.papers.adaptive.panels import FIGURES
from benchmarks.papers.adaptive.standings import against
from benchmarks.papers.declaration import Claim, Experiment, Paper
from benchmarks.reports.items import Layout

WITHIN_TWICE = 0.5  # the least ratio of a rival's cost to the method's, for the test _CLOSE
NO_DEARER = 1.0  # and for the test _FIRST
_SETTINGS = {"_authors": "authors' setting", "": "fair setting"}
EXPERIMENTS = (
    *(
        Experiment(f"adaptive_figure{number}{ending}", f"Adaptive: Figure {number}, {setting}")
        for number in FIGURES
        for ending, setting in _SETTINGS.items()
    ),
    Experiment("adaptive_figure4", "Adaptive: Figure 4"),
)
LAYOUTS = {
    f"adaptive_figure{number}{ending}": Layout(partial(figures.convergence, figure), figure.problems)
    for number, figure in FIGURES.items()
    for ending in _SETTINGS
} | {"adaptive_figure4": Layout(figures.figure4, ("logistic", "dual_svm", "sqrt_lasso"))}

_GRADIENT_METHODS = ("PGM", "PGM-ls", "Nesterov", "aGRAAL", "adaPGM-MM")
_COSTS = "best rival's cost / its own"
_EQUAL = "costs are compared at the accuracy where the less accurate run ends"
_CLOSE = f"at most twice the best rival's cost in each panel; {_EQUAL}"
_FIRST = f"no more than any rival's cost in each panel; {_EQUAL}"
_LASSO = "the lasso draws, and one stopping rule for all"
_GRID = "the grid of t, and the budget"
_NO_NUMBERS = "a figure, with no numbers"

_claim = partial(Claim, figure=_COSTS, tried="the fair setting, under Further findings", published=_NO_NUMBERS)
_question = partial(Claim, test=_FIRST, figure=_COSTS)

CLAIMS = (
    _claim(
        "adaPGM is effective compared to the state of the art",
        ("adaptive_figure1_authors",),
        partial(against, 1, "adaPGM", _GRADIENT_METHODS, WITHIN_TWICE),
        test=_CLOSE,
        source="Abstract, Figure 1",
        assumed=_LASSO,
    ),
    _claim(
        "adaPDM is effective compared to the state of the art",
        ("adaptive_figure2_authors",),
        partial(against, 2, "adaPDM", ("MP-ls", "Vũ-Condat"), WITHIN_TWICE),
        test=_CLOSE,
        source="Abstract, Figure 2",
        assumed=_GRID,
    ),
    *(
        _claim(
            f"{method} excels against PDHG",
            ("adaptive_figure3_authors",),
            partial(against, 3, method, ("PDHG",), NO_DEARER),
            test=_FIRST,
            source="§4.2.2, Figure 3",
            assumed=_GRID,
        )
        for method in ("adaPDM+", "MP-ls")
    ),
    Claim(
        "t = 1 often does well enough for adaPDM and adaPDM+",
        ("adaptive_figure2_authors", "adaptive_figure3_authors"),
        standings.ratio_one,
        test=f"at most twice the best t's cost, in at least half of the panels; {_EQUAL}",
        figure="cost at t = 1 / best",
        source="§4.2, Figures 2 and 3",
        published="“often”",
        assumed=_GRID,
        share=0.5,
    ),
    *(
        _question(f"{text} ({setting})", (f"adaptive_figure{number}{ending}",), check, assumed=assumed)
        for text, number, check, assumed in (
            ("adaPGM is first", 1, partial(against, 1, "adaPGM", _GRADIENT_METHODS, NO_DEARER), _LASSO),
            ("adaPGM is ahead of adaPGM-MM", 1, partial(against, 1, "adaPGM", ("adaPGM-MM",), NO_DEARER), _LASSO),
            (
                "adaPDM is first",
                2,
                partial(against, 2, "adaPDM", ("MP-ls", "Vũ-Condat", "Vũ-Condat tuned"), NO_DEARER),
                _GRID,
            ),
            ("adaPDM+ is ahead of MP-ls", 3, partial(against, 3, "adaPDM+", ("MP-ls",), NO_DEARER), _GRID),
        )
        for ending, setting in _SETTINGS.items()
    ),
    _question(
        "adaPDM+ is ahead of a tuned PDHG (fair setting)",
        ("adaptive_figure3",),
        partial(against, 3, "adaPDM+", ("PDHG", "PDHG tuned"), NO_DEARER),
        assumed=_GRID,
    ),
)

PAPER = Paper("Adaptive", EXPERIMENTS, LAYOUTS, CLAIMS, standings.ranking_changes, place=3)
