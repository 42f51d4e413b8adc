"""Briceño-Arias and Davis, on the forward-backward-half forward algorithm."""

from functools import partial

from benchmarks.papers.declaration import Claim, Experiment, Layout, Paper
from benchmarks.papers.fbhf import applications, entropy, linear, table5
from benchmarks.papers.fbhf.labels import with_search

EXPERIMENTS = (
    Experiment("fbhf_table1", "FBHF: Table 1"),
    Experiment("fbhf_table2", "FBHF: Table 2"),
    Experiment("fbhf_table3", "FBHF: Table 3"),
    Experiment("fbhf_tables34", "FBHF: Table 4"),
    Experiment("fbhf_table5", "FBHF: Table 5"),
    Experiment("fbhf_applications", "FBHF: applications"),
)
LAYOUTS = {
    "fbhf_table1": Layout(partial(linear.linear_table, 1), ("linear_inequalities",)),
    "fbhf_table2": Layout(partial(linear.linear_table, 2), ("linear_inequalities",)),
    "fbhf_table3": Layout(entropy.table3, ("entropy",)),
    "fbhf_tables34": Layout(entropy.tables, ("entropy",)),
    "fbhf_table5": Layout(table5.table5, ("entropy",)),
    "fbhf_applications": Layout(applications.applications, ("obstacle", "hinge_risk", "consensus")),
}

_CV = "CV dual_step=0.0008"
_AGAINST_TSENG = (("FBHF delta=3.99", "Tseng delta=0.99"), ("FBHF-LS", "Tseng-LS"))
_LARGER_DELTA = (
    ("Tseng delta=0.9", "Tseng delta=0.8"),
    ("Tseng delta=0.99", "Tseng delta=0.9"),
    ("FBHF delta=3.99", "FBHF delta=3.2"),
    ("FBHF delta=4.4", "FBHF delta=3.99"),
)
_LARGEST_DELTA = tuple(("FBHF delta=4.7", rival) for rival in ("FBHF delta=3.999", _CV, "FBHF-LS"))

_TIMES = "rival's time / its time"
_COUNTS = "rival's iterations / its own"
_FASTER = "less time in each row, by at least half of the published lead"
_FEWER = "fewer iterations in each row, by at least half of the published lead"
_ALIKE = "times within a factor of 1.5"
_LINEAR = partial(with_search, "standard normal data; a start at zero (inferred)")
_ENTROPY = partial(with_search, "standard normal data; a uniform start")
_SCIPY = partial(with_search, "standard normal data; a uniform start; SciPy in place of fmincon")
_UNIFORM = "a uniform start; uniform data"
_STARTS = "starts at the lower and at the upper corner of the box; uniform data"
_ACCURATE = f"{_FASTER}; a SciPy run that is less accurate than the paper's can lose, but not win"

_linear = partial(Claim, assumed=_LINEAR, tried=_UNIFORM)
_entropy = partial(Claim, assumed=_ENTROPY, tried=_STARTS, instances=20)

CLAIMS = (
    _linear(
        "Tseng's methods take considerably more time than FBHF's",
        ("fbhf_table1",),
        partial(linear.ahead, 1, "seconds", _AGAINST_TSENG),
        test=_FASTER,
        figure=_TIMES,
        source="§7.1, Table 1",
        published="3.2 and 7.7 times",
    ),
    _linear(
        "Tseng's methods take considerably more iterations than FBHF's",
        ("fbhf_table1",),
        partial(linear.ahead, 1, "iterations", _AGAINST_TSENG),
        test=_FEWER,
        figure=_COUNTS,
        source="§7.1, Table 1",
        published="1.9 and 1.4 times",
    ),
    _linear(
        "A larger δ does better, also beyond the theory",
        ("fbhf_table1",),
        partial(linear.ahead, 1, "iterations", _LARGER_DELTA),
        test=_FEWER,
        figure="iterations before / after",
        source="§7.1, Table 1",
        published="by 8 to 23% per step",
    ),
    _linear(
        "FBHF, FBHF-LS and Condat-Vũ are comparable in time",
        ("fbhf_table1",),
        partial(linear.alike, (("FBHF delta=3.99", _CV), ("FBHF delta=3.99", "FBHF-LS"))),
        test=_ALIKE,
        figure=_TIMES,
        source="§7.1, Table 1",
        published="0.92 and 1.18",
    ),
    _linear(
        "FBHF at δ = 3.999 is comparable with Condat-Vũ on average",
        ("fbhf_table2",),
        partial(linear.alike, (("FBHF delta=3.999", _CV),)),
        test=_ALIKE,
        figure=_TIMES,
        source="§7.1, Table 2",
        published="0.99",
        instances=20,
    ),
    _linear(
        "δ = 4.7 does best in iterations",
        ("fbhf_table2",),
        partial(linear.ahead, 2, "iterations", _LARGEST_DELTA),
        test=_FEWER,
        figure=_COUNTS,
        source="§7.1, Table 2",
        published="1.15 to 1.28 times",
        instances=20,
    ),
    _linear(
        "δ = 4.7 does best in time",
        ("fbhf_table2",),
        partial(linear.ahead, 2, "seconds", _LARGEST_DELTA),
        test=_FASTER,
        figure=_TIMES,
        source="§7.1, Table 2",
        published="1.13 to 1.29 times",
        instances=20,
    ),
    _entropy(
        "All four methods reach almost the same value",
        ("fbhf_tables34", "fbhf_table3"),
        entropy.values,
        test="all within 1e-4 of f*, relative; a run that our tolerance or limit ended cannot fail",
        figure="largest error",
        source="§7.2, Table 3",
        published="to 7 digits",
        assumed="standard normal data; a uniform start; SciPy in place of fmincon; one of the instances is chosen",
        instances=1,
    ),
    _entropy(
        "FBHF-LS is faster than Tseng-LS on an instance of the published kind",
        ("fbhf_table3",),
        entropy.speed_in_table3,
        test=_FASTER,
        figure=_TIMES,
        source="§7.2, Table 3",
        published="4.3 to 13 times",
        assumed=partial(with_search, "standard normal data; a uniform start; the instance (chosen)"),
        instances=1,
    ),
    _entropy(
        "FBHF-LS is faster than Tseng-LS with the entropy constraint",
        ("fbhf_tables34",),
        partial(entropy.speed, "Tseng-LS"),
        test=_FASTER,
        figure=_TIMES,
        source="§7.2, Table 4",
        published="2.9 to 14 times",
    ),
    _entropy(
        "FBHF-LS is faster than the interior-point code",
        ("fbhf_tables34",),
        partial(entropy.speed, "FIP"),
        test=_ACCURATE,
        figure=_TIMES,
        source="§7.2, Table 4",
        published="3.7 to 97 times",
        assumed=_SCIPY,
    ),
    _entropy(
        "FBHF-LS is faster than the SQP code",
        ("fbhf_tables34",),
        partial(entropy.speed, "SQP"),
        test=_ACCURATE,
        figure=_TIMES,
        source="§7.2, Table 4",
        published="3.9 to 261 times",
        assumed=_SCIPY,
    ),
    *(
        _entropy(
            f"Tseng-LS is faster than the {name} code",
            ("fbhf_tables34",),
            partial(entropy.speed, rival, method="Tseng-LS"),
            test=f"{_ACCURATE}; only the rows in which the paper has a lead count",
            figure=_TIMES,
            source="§7.2, Tables 3 and 4",
            published=published,
            assumed=_SCIPY,
        )
        for rival, name, published in (
            ("FIP", "interior-point", "1.02 to 6.9 times, in 8 of 12 rows"),
            ("SQP", "SQP", "1.04 to 18 times, in 10 of 12 rows"),
        )
    ),
    _entropy(
        "FBHF-LS's lead grows with the size",
        ("fbhf_tables34",),
        entropy.growing_lead,
        test="a larger lead at m = 300 than at 100 for each rival and each r, by at least half of the published "
        "growth; the clock's noise counts twice",
        figure="lead at m = 300 / at m = 100",
        source="§7.2, Table 4",
        published="by 1.08 to 23 times",
        assumed=_SCIPY,
    ),
    _entropy(
        "FBHF-LS is faster at larger sizes",
        ("fbhf_table5",),
        partial(table5.ahead, "seconds"),
        test=_FASTER,
        figure=_TIMES,
        source="§7.2, Table 5",
        published="7.4 to 9.5 times",
    ),
    _entropy(
        "FBHF-LS takes fewer iterations at larger sizes",
        ("fbhf_table5",),
        partial(table5.ahead, "iterations"),
        test=_FEWER,
        figure=_COUNTS,
        source="§7.2, Table 5",
        published="1.24 to 1.36 times",
    ),
    _entropy(
        "FBHF-LS stops at a better value",
        ("fbhf_table5",),
        table5.values,
        test="a lower h in each row, by at least half of the published improvement",
        figure="% improvement",
        source="§7.2, Table 5",
        published="by 0.1 to 20.1%",
        tried=f"{_STARTS}; all 20 instances at 500 × 1000; the ratio of the means in place of the mean of the ratios",
    ),
    _entropy(
        "FBHF-LS's improvement of the value is larger at small sizes",
        ("fbhf_table5",),
        table5.shrinking_improvement,
        test="larger at each size than at the next, by at least half of the published ratio",
        figure="improvement / that at the next size",
        source="§7.2, Table 5",
        published="3.1 to 33 times",
        assumed=partial(
            with_search,
            "standard normal data; a uniform start; unchosen instances, though the published figures seem to rest on a "
            "few with h near 0",
        ),
    ),
    *(
        _entropy(
            f"FBHF-LS is faster than the {name} code, at equal residual",
            ("fbhf_tables34",),
            partial(entropy.speed_at_equal_residual, rival),
            test="in each row, FBHF-LS reaches the rival's last residual in less time",
            figure=_TIMES,
            assumed=_SCIPY,
            tried="",
        )
        for rival, name in (("FIP", "interior-point"), ("SQP", "SQP"))
    ),
)

PAPER = Paper("FBHF", EXPERIMENTS, LAYOUTS, CLAIMS, place=2)
