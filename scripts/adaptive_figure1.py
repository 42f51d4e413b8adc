"""Figure 1 of the adaptive paper. It takes the options of `splitbench run`."""

from splitbench import main

main("run", "adaptive_figure1")
