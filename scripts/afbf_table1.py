"""Table 1 of the AFBF paper. It takes the options of `splitbench run`."""

from splitbench import main

main("run", "afbf_table1")
