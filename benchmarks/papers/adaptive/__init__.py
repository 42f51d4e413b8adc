"""Latafat, Themelis, Stella and Patrinos, on adaptive proximal algorithms."""

from functools import partial
from typing import Any

from benchmarks.papers.adaptive import figures, first_steps, standings
from benchmarks.papers.adaptive.panels import FIGURES, FISTA, OTHER_SCALES, OTHER_WEIGHTS, PANEL_KEYS
from benchmarks.papers.adaptive.standings import against
from benchmarks.papers.declaration import Caveat, Check, Claim, Experiment, Layout, Paper

WITHIN_TWICE = 0.5  # the least ratio of a rival's cost to the method's, for the test _CLOSE
NO_DEARER = 1.0  # and for the test _FIRST
_SETTINGS = {"_authors": "authors' setting", "": "fair setting"}
# The experiments that run in both settings: the end of each one's name, its title, its panels, and what draws them.
_IN_BOTH_SETTINGS = (
    *((str(number), f"Figure {number}", figure, figures.convergence) for number, figure in FIGURES.items()),
    ("3_weights", "Figure 3 at other λ", OTHER_WEIGHTS, figures.convergence),
    ("1_variants", "Figure 1 at other M and ρ", OTHER_SCALES, figures.cost_table),
)
# The samples leave out the panels on which another processor's rounding moves aGRAAL's results, and tune few methods.
_SAMPLES = {
    "1": ("lasso", "cubic"),
    "1_variants": ("magnitude=10",),
    "2": ("adapdm",),
    "3": ("sqrt_lasso",),
    "3_weights": ("adapdm_plus", "weight=1"),
}
EXPERIMENTS = (
    *(
        Experiment(
            f"adaptive_figure{name}{ending}",
            f"Adaptive: {title}, {setting}",
            sample=_SAMPLES[name],
        )
        for name, title, _, _ in _IN_BOTH_SETTINGS
        for ending, setting in _SETTINGS.items()
    ),
    Experiment("adaptive_figure4", "Adaptive: Figure 4"),
    Experiment("adaptive_first_steps", "Adaptive: other first steps"),
)
LAYOUTS = {
    f"adaptive_figure{name}{ending}": Layout(partial(draw, figure), figure.problems, PANEL_KEYS)
    for name, _, figure, draw in _IN_BOTH_SETTINGS
    for ending in _SETTINGS
} | {
    "adaptive_figure4": Layout(figures.figure4, ("logistic", "dual_svm", "sqrt_lasso"), PANEL_KEYS),
    "adaptive_first_steps": Layout(first_steps.table, FIGURES[1].problems + FIGURES[3].problems, PANEL_KEYS),
}

_GRADIENT_METHODS = ("PGM", "PGM-ls", "Nesterov", "aGRAAL", "adaPGM-MM")
# A rival that one setting lacks, such as a tuned one in the authors', is passed over there.
_SVM_METHODS = ("MP-ls", "Vũ-Condat", "Vũ-Condat tuned")
_PDHG = ("PDHG", "PDHG tuned")
_COSTS = "best rival's cost / its own"
_EQUAL = "costs are compared at the accuracy where the less accurate run ends"
_CLOSE = f"at most twice the best rival's cost in each panel; {_EQUAL}"
_FIRST = f"no more than any rival's cost in each panel; {_EQUAL}"
_LASSO = "the lasso draws, and one stopping rule for all"
_GRID = "the grid of t, and the budget"
_NO_NUMBERS = "a figure, with no numbers"

_question = partial(Claim, test=_FIRST, figure=_COSTS)


def _as_authors(text: str, experiments: tuple[str, ...], check: Check, **details: Any) -> Claim:
    """Return a claim that is judged in the authors' setting, and tested again in the fair one."""
    caveat = Caveat("in the authors' setting", "in the fair setting", experiments, check)
    details = {"figure": _COSTS, "published": _NO_NUMBERS} | details
    return Claim(text, tuple(f"{name}_authors" for name in experiments), check, caveat=caveat, **details)


CLAIMS = (
    _as_authors(
        "adaPGM is effective compared to the state of the art",
        ("adaptive_figure1",),
        partial(against, FIGURES[1], "adaPGM", _GRADIENT_METHODS, WITHIN_TWICE),
        test=_CLOSE,
        source="Abstract, Figure 1",
        assumed=_LASSO,
    ),
    _as_authors(
        "adaPGM does as well at other values of M and ρ",
        ("adaptive_figure1_variants",),
        partial(against, OTHER_SCALES, "adaPGM", _GRADIENT_METHODS, WITHIN_TWICE),
        test=_CLOSE,
        source="§4.1.2, §4.1.3",
        published="“similar”",
        assumed=f"the values 0.1 and 10; {_LASSO}",
    ),
    *(
        Claim(
            text,
            ("adaptive_first_steps",),
            partial(first_steps.insensitive, sweep),
            test=f"within a factor of {first_steps.INSENSITIVE} of the default's cost, in each panel; {_EQUAL}",
            figure="largest factor",
            source=source,
            published="“not sensitive”",
            assumed=f"the values {values}; the fair setting",
        )
        for text, sweep, source, values in (
            (
                "adaPGM is not sensitive to γ₀",
                first_steps.FIRST_STEP,
                "§4.1",
                "0.01 to 100, or 1e-6 to 0.01 on the lasso",
            ),
            ("adaPDM+ is not sensitive to η₀ and γ₀", first_steps.FIRST_NORM, "§4.2", "1 to 10000, with t = 1"),
        )
    ),
    _as_authors(
        "adaPDM is effective compared to the state of the art",
        ("adaptive_figure2",),
        partial(against, FIGURES[2], "adaPDM", _SVM_METHODS, WITHIN_TWICE),
        test=_CLOSE,
        source="Abstract, Figure 2",
        assumed=_GRID,
    ),
    *(
        _as_authors(
            f"{method} excels against PDHG{words}",
            (experiment,),
            partial(against, figure, method, _PDHG, NO_DEARER),
            test=_FIRST,
            source="§4.2.2, Figure 3",
            published=published,
            assumed=_GRID,
        )
        for words, experiment, figure, published in (
            ("", "adaptive_figure3", FIGURES[3], _NO_NUMBERS),
            (" at λ = 0.1 and 1 too", "adaptive_figure3_weights", OTHER_WEIGHTS, "“very similar”"),
        )
        for method in ("adaPDM+", "MP-ls")
    ),
    _as_authors(
        "t = 1 often does well enough for adaPDM and adaPDM+",
        ("adaptive_figure2", "adaptive_figure3"),
        standings.ratio_one,
        test=f"at most twice the best t's cost, in at least half of the panels; {_EQUAL}",
        figure="cost at t = 1 / best",
        source="§4.2, Figures 2 and 3",
        published="“often”",
        assumed=_GRID,
        share=0.5,
    ),
    *(
        _question(
            f"{text} ({setting})",
            (f"adaptive_figure{number}{ending}",),
            partial(against, FIGURES[number], method, rivals, NO_DEARER),
            assumed=assumed,
        )
        for text, number, method, rivals, assumed in (
            ("adaPGM is first", 1, "adaPGM", _GRADIENT_METHODS, _LASSO),
            ("adaPGM is ahead of adaPGM-MM", 1, "adaPGM", ("adaPGM-MM",), _LASSO),
            ("adaPDM is first", 2, "adaPDM", _SVM_METHODS, _GRID),
            ("adaPDM+ is ahead of MP-ls", 3, "adaPDM+", ("MP-ls",), _GRID),
        )
        for ending, setting in _SETTINGS.items()
    ),
    _question(
        "adaPGM is ahead of restarted FISTA (fair setting)",
        ("adaptive_figure1",),
        partial(against, FIGURES[1], "adaPGM", (FISTA,), NO_DEARER),
        assumed=_LASSO,
    ),
    _question(
        "adaPDM+ is ahead of a tuned PDHG (fair setting)",
        ("adaptive_figure3",),
        partial(against, FIGURES[3], "adaPDM+", _PDHG, NO_DEARER),
        assumed=_GRID,
    ),
)

PAPER = Paper("Adaptive", EXPERIMENTS, LAYOUTS, CLAIMS, standings.ranking_changes, place=3)
