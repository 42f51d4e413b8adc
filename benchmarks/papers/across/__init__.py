"""Each paper's methods on the other papers' problems."""

from benchmarks.papers.declaration import Experiment, Paper

EXPERIMENT = Experiment("cross_paper", "Each paper's methods on the others' problems", sample=("qcqp", "logistic"))
PAPER = Paper("Across", (EXPERIMENT,), place=99)
