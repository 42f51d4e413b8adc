"""Chorobura, Necoara and Pesquet, on an adaptive forward-backward-forward splitting algorithm."""

from functools import partial

from benchmarks.papers.afbf import figure1, rates, table1, table2
from benchmarks.papers.declaration import Caveat, Experiment, Layout, Paper, claims_on
from benchmarks.papers.methods import renaming

EXPERIMENTS = (
    Experiment("afbf_table1", "AFBF: Table 1", is_headline=True, sample=("m=250",)),
    Experiment("afbf_table2", "AFBF: Table 2", is_headline=True, sample=("m=3", "isolet", "digits_3_8")),
    Experiment("afbf_table2_cut", "AFBF: Table 2 on cut sets", sample=("isolet", "digits_3_8")),
    Experiment("afbf_figure1", "AFBF: Figure 1", is_headline=True, sample=("eta=1", "start=boundary")),
    Experiment("afbf_rates", "AFBF: rates"),
)
_EXAMPLES = ("pseudo_monotone", "norm_power", "minimax", "quadratic_fractional", "holder_regression")
LAYOUTS = {
    "afbf_table1": Layout(table1.table1, ("qcqp",), ("n", "p", "m"), renaming(table1.METHODS)),
    "afbf_table2": Layout(table2.table2, ("mkl_svm",), ("data", "m"), renaming(table2.METHODS)),
    "afbf_figure1": Layout(figure1.figure1, ("linear_fractional",), ("eta", "start"), renaming(figure1.METHODS)),
    "afbf_rates": Layout(rates.rates, _EXAMPLES, ("q",), renaming({"afbf": "AFBF"})),
}

_TIMES = "rival's time / AFBF's"
_FASTER = "less time in each row, by at least half of the published lead"
_DENSITY = "five entries per column of Rᵢ (inferred)"
_SEARCH = f"{_DENSITY}; Tseng's β squared after each rejection (inferred)"
_SVM = "the split; the scaling and the grid of σ² (inferred)"
_SAME_VALUE = "less time to the value at which the slower method ends, for each η"
_SPLITS = f"a row with under {table2.SPLITS} splits needs a ratio beyond {table2.SPLIT_SPREAD:g}"
_WORK = "rival's work / AFBF's"
_READINGS = "the search as printed; the step multiplied by βʲ at the j-th rejection"
_SCALINGS = "raw, standardised and [−1, 1] features"
_AS_PRINTED = partial(table1.speed, table1.PRINTED)

_qcqps = claims_on("afbf_table1", test=_FASTER, figure=_TIMES, assumed=_DENSITY)
_count = partial(
    _qcqps, test="within 20% in each row, since the random draws differ", figure="ours / published", source="Table 1"
)
_svms = claims_on("afbf_table2", test=f"{_FASTER}; {_SPLITS}", figure=_TIMES, assumed=_SVM)
_cut_svms = claims_on("afbf_table2_cut", figure=_TIMES, assumed=f"{_SVM}; the cut; one thread")
_fractional = claims_on(
    "afbf_figure1", test=_SAME_VALUE, figure=_TIMES, assumed="the rival's algorithm, and the time budget"
)

CLAIMS = (
    _qcqps(
        "AFBF outperforms Tseng on QCQPs",
        partial(table1.speed, table1.INFERRED),
        source="§5.1, Table 1",
        published="2.1 to 10.7 times",
        assumed=_SEARCH,
        tried=f"{_READINGS}; the density 2/n",
        caveat=Caveat("against the inferred rival", "against Tseng as printed", ("afbf_table1",), _AS_PRINTED),
    ),
    _count(
        "AFBF's iterations on QCQPs",
        partial(table1.counts, table1.AFBF, "iterations", "afbf_iterations"),
        published="3914 to 59762",
        tried="the densities 2/n and 4/p",
    ),
    _count(
        "Tseng's iterations on QCQPs",
        partial(table1.counts, table1.INFERRED, "iterations", "tseng_iterations"),
        published="3351 to 63143",
        assumed=_SEARCH,
        tried=f"{_READINGS}; the densities 2/n and 4/p",
    ),
    _svms(
        "AFBF is faster than Tseng on kernel SVMs",
        partial(table2.speed, "Tseng"),
        source="Table 2",
        published="1.2 to 5.3 times",
        tried=f"Table 1's squared search, which takes the same steps here; {_SCALINGS}",
    ),
    _svms(
        "AFBF is faster than Gurobi on kernel SVMs",
        partial(table2.speed, "Gurobi"),
        source="Table 2",
        published="1.8 to 280 times",
        assumed=f"{_SVM}; it needs a full licence",
    ),
    _svms(
        "The selected σ²",
        table2.variance,
        test="equal in each row, on every split",
        figure="ours / published",
        source="Table 2",
        published="2.575 to 100",
        tried=_SCALINGS,
    ),
    _svms(
        "One kernel is active, with y* ≈ m",
        table2.multiplier,
        test="within 5% in each row",
        figure="y* / m",
        source="§5.2, Table 2",
        published="2.97 to 3.1, and 4.96 to 5.04",
    ),
    _svms(
        "The learnt kernel is more accurate than the single one",
        table2.accuracy,
        test="higher in each row, by at least half of the published gain",
        figure="TSA − TSA0",
        source="§5.2, Table 2",
        published="by 1.3 to 39 points",
        assumed=f"{_SVM}; the unit trace in TSA0 (inferred)",
        tried="the standard SVM as TSA0",
    ),
    _fractional(
        "AFBF is faster than FBF on the fractional program",
        partial(figure1.speed, figure1.STARTS),
        test=f"{_SAME_VALUE} and from both kinds of start, which the paper's draw gives with equal chance",
        source="§5.3, Figure 1",
        published="for η = 1 and 10",
        tried="each start alone, under Further findings",
    ),
    _qcqps("AFBF is faster than Tseng as printed, on QCQPs", _AS_PRINTED),
    _qcqps(
        "AFBF needs less work than Tseng with a warm search, on QCQPs",
        partial(table1.work, table1.WARM),
        test="fewer evaluations of F in each row",
        figure=_WORK,
    ),
    _svms(
        "AFBF needs less work than Tseng with a warm search, on kernel SVMs",
        partial(table2.work, table1.WARM),
        test=f"fewer evaluations of F in each row; {_SPLITS}",
        figure=_WORK,
    ),
    _svms(
        "AFBF is faster than Clarabel, on the whole sets",
        partial(table2.speed, "Clarabel"),
        test=f"less time in each row, where Clarabel has ten minutes; {_SPLITS}",
        assumed=f"{_SVM}; one thread",
    ),
    _cut_svms(
        "AFBF is faster than Gurobi, on sets cut to 199 rows",
        partial(table2.speed, "Gurobi"),
        test=f"less time in each row; {_SPLITS}",
    ),
    _svms(
        "The learnt kernel is more accurate than a standard SVM",
        table2.accuracy_over_standard,
        test="higher in each row",
        figure="TSA − the standard SVM's accuracy",
    ),
    _fractional("AFBF is faster than FBF from a start on the boundary of D", partial(figure1.speed, ("boundary",))),
    _fractional("AFBF is faster than FBF from a start inside D", partial(figure1.speed, ("inside",))),
)

PAPER = Paper("AFBF", EXPERIMENTS, LAYOUTS, CLAIMS, place=1)
