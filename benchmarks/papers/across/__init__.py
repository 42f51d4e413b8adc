"""Each paper's methods on the other papers' problems."""

from benchmarks.papers.declaration import Experiment, Paper

PAPER = Paper("Across", (Experiment("cross_paper", "Each paper's methods on the others' problems"),), place=99)
