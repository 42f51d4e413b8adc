"""Each solver's colour, dash and marker."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from skimage.color import deltaE_ciede2000, rgb2lab

import solvers
from benchmarks.reports.figures.looks import looks


def look(*names):
    return looks(pd.DataFrame({"solver": [name.split()[0] for name in names], "label": names}))


def test_a_solver_keeps_its_look_in_other_company_and_in_any_order():
    assert look("afbf", "tseng")["tseng"] == look("mine.py:f", "tseng", "fbhf")["tseng"]
    names = list(solvers.MODULES)[:20]
    assert look(*names) == look(*reversed(names))


@pytest.mark.parametrize(
    "names",
    [
        [*list(solvers.MODULES)[:22], "mine.py:f", "mine.py:g"],
        ["afbf", *(f"tseng theta={k}" for k in range(12)), *(f"mine.py:f step={k}" for k in range(12))],
    ],
)
def test_two_dozen_solvers_have_colours_that_the_eye_tells_apart(names):
    colours = rgb2lab(np.array([to_rgb(one.colour) for one in look(*names).values()]))
    assert min(deltaE_ciede2000(a, b) for a, b in itertools.combinations(colours, 2)) > 15


def test_those_of_a_hundred_that_share_a_colour_differ_in_both_dash_and_marker():
    drawn = look(*(f"tseng theta={k}" for k in range(90)), *list(solvers.MODULES)[:10]).values()
    assert len({(one.colour, one.dash) for one in drawn}) == len({(one.colour, one.marker) for one in drawn}) == 100


def test_a_plugin_stands_out():
    drawn = look("afbf", "mine.py:f", "mine.py:g")
    assert drawn["mine.py:f"].colour == "#000000"
    assert drawn["mine.py:f"].width == drawn["mine.py:g"].width > drawn["afbf"].width
