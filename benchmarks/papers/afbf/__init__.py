"""Chorobura, Necoara and Pesquet, on an adaptive forward-backward-forward splitting algorithm."""

from functools import partial

from benchmarks.papers.afbf import figure1, rates, table1, table2
from benchmarks.papers.declaration import Caveat, Claim, Experiment, Layout, Paper

EXPERIMENTS = (
    Experiment("afbf_table1", "AFBF: Table 1", is_headline=True),
    Experiment("afbf_table2", "AFBF: Table 2", is_headline=True),
    Experiment("afbf_table2_cut", "AFBF: Table 2 on cut sets"),
    Experiment("afbf_figure1", "AFBF: Figure 1", is_headline=True),
    Experiment("afbf_rates", "AFBF: rates"),
)
_EXAMPLES = ("pseudo_monotone", "norm_power", "minimax", "quadratic_fractional", "holder_regression")
LAYOUTS = {
    "afbf_table1": Layout(table1.table1, ("qcqp",)),
    "afbf_table2": Layout(table2.table2, ("mkl_svm",)),
    "afbf_figure1": Layout(figure1.figure1, ("linear_fractional",)),
    "afbf_rates": Layout(rates.rates, _EXAMPLES),
}

_TIMES = "rival's time / AFBF's"
_FASTER = "less time in each row, by at least half of the published lead"
_DENSITY = "five entries per column of Rᵢ (inferred)"
_SEARCH = f"{_DENSITY}; Tseng's β squared after each rejection (inferred)"
_SVM = "the split; the scaling and the grid of σ² (inferred)"
_SAME_VALUE = "less time to the value at which the slower method ends, for each η"
_SPLITS = f"a row with under {table2.SPLITS} splits needs a ratio beyond {table2.SPLIT_SPREAD:g}"
_WORK = "rival's work / AFBF's"

CLAIMS = (
    Claim(
        "AFBF outperforms Tseng on QCQPs",
        ("afbf_table1",),
        partial(table1.speed, table1.INFERRED),
        test=_FASTER,
        figure=_TIMES,
        source="§5.1, Table 1",
        published="2.1 to 10.7 times",
        assumed=_SEARCH,
        tried="the search as printed; the step multiplied by βʲ at the j-th rejection; the density 2/n",
        caveat=Caveat(
            "against the inferred rival",
            "against Tseng as printed",
            ("afbf_table1",),
            partial(table1.speed, table1.PRINTED),
        ),
    ),
    Claim(
        "AFBF's iterations on QCQPs",
        ("afbf_table1",),
        partial(table1.counts, table1.AFBF, "iterations", "afbf_iterations"),
        test="within 20% in each row, since the random draws differ",
        figure="ours / published",
        source="Table 1",
        published="3914 to 59762",
        assumed=_DENSITY,
        tried="the densities 2/n and 4/p",
    ),
    Claim(
        "Tseng's iterations on QCQPs",
        ("afbf_table1",),
        partial(table1.counts, table1.INFERRED, "iterations", "tseng_iterations"),
        test="within 20% in each row, since the random draws differ",
        figure="ours / published",
        source="Table 1",
        published="3351 to 63143",
        assumed=_SEARCH,
        tried="the search as printed; the step multiplied by βʲ at the j-th rejection; the densities 2/n and 4/p",
    ),
    Claim(
        "AFBF is faster than Tseng on kernel SVMs",
        ("afbf_table2",),
        partial(table2.speed, "Tseng"),
        test=f"{_FASTER}; {_SPLITS}",
        figure=_TIMES,
        source="Table 2",
        published="1.2 to 5.3 times",
        assumed=_SVM,
        tried="Table 1's squared search, which takes the same steps here; raw, standardised and [−1, 1] features",
    ),
    Claim(
        "AFBF is faster than Gurobi on kernel SVMs",
        ("afbf_table2",),
        partial(table2.speed, "Gurobi"),
        test=f"{_FASTER}; {_SPLITS}",
        figure=_TIMES,
        source="Table 2",
        published="1.8 to 280 times",
        assumed=f"{_SVM}; it needs a full licence",
    ),
    Claim(
        "The selected σ²",
        ("afbf_table2",),
        table2.variance,
        test="equal in each row, on every split",
        figure="ours / published",
        source="Table 2",
        published="2.575 to 100",
        assumed=_SVM,
        tried="raw, standardised and [−1, 1] features",
    ),
    Claim(
        "One kernel is active, with y* ≈ m",
        ("afbf_table2",),
        table2.multiplier,
        test="within 5% in each row",
        figure="y* / m",
        source="§5.2, Table 2",
        published="2.97 to 3.1, and 4.96 to 5.04",
        assumed=_SVM,
    ),
    Claim(
        "The learnt kernel is more accurate than the single one",
        ("afbf_table2",),
        table2.accuracy,
        test="higher in each row, by at least half of the published gain",
        figure="TSA − TSA0",
        source="§5.2, Table 2",
        published="by 1.3 to 39 points",
        assumed=f"{_SVM}; the unit trace in TSA0 (inferred)",
        tried="the standard SVM as TSA0",
    ),
    Claim(
        "AFBF is faster than FBF on the fractional program",
        ("afbf_figure1",),
        partial(figure1.speed, figure1.STARTS),
        test=f"{_SAME_VALUE} and from both kinds of start, which the paper's draw gives with equal chance",
        figure=_TIMES,
        source="§5.3, Figure 1",
        published="for η = 1 and 10",
        assumed="the rival's algorithm, and the time budget",
        tried="each start alone, under Further findings",
    ),
    Claim(
        "AFBF is faster than Tseng as printed, on QCQPs",
        ("afbf_table1",),
        partial(table1.speed, table1.PRINTED),
        test=_FASTER,
        figure=_TIMES,
        assumed=_DENSITY,
    ),
    Claim(
        "AFBF needs less work than Tseng with a warm search, on QCQPs",
        ("afbf_table1",),
        partial(table1.work, table1.WARM),
        test="fewer evaluations of F in each row",
        figure=_WORK,
        assumed=_DENSITY,
    ),
    Claim(
        "AFBF needs less work than Tseng with a warm search, on kernel SVMs",
        ("afbf_table2",),
        partial(table2.work, table1.WARM),
        test=f"fewer evaluations of F in each row; {_SPLITS}",
        figure=_WORK,
        assumed=_SVM,
    ),
    Claim(
        "AFBF is faster than Clarabel, on the whole sets",
        ("afbf_table2",),
        partial(table2.speed, "Clarabel"),
        test=f"less time in each row, where Clarabel has ten minutes; {_SPLITS}",
        figure=_TIMES,
        assumed=f"{_SVM}; one thread",
    ),
    Claim(
        "AFBF is faster than Gurobi, on sets cut to 199 rows",
        ("afbf_table2_cut",),
        partial(table2.speed, "Gurobi"),
        test=f"less time in each row; {_SPLITS}",
        figure=_TIMES,
        assumed=f"{_SVM}; the cut; one thread",
    ),
    Claim(
        "The learnt kernel is more accurate than a standard SVM",
        ("afbf_table2",),
        table2.accuracy_over_standard,
        test="higher in each row",
        figure="TSA − the standard SVM's accuracy",
        assumed=_SVM,
    ),
    *(
        Claim(
            f"AFBF is faster than FBF from a start {place} D",
            ("afbf_figure1",),
            partial(figure1.speed, (start,)),
            test=_SAME_VALUE,
            figure=_TIMES,
            assumed="the rival's algorithm, and the time budget",
        )
        for start, place in (("boundary", "on the boundary of"), ("inside", "inside"))
    ),
)

PAPER = Paper("AFBF", EXPERIMENTS, LAYOUTS, CLAIMS, place=1)
