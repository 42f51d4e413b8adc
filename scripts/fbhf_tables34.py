"""Tables 3 and 4 of the FBHF paper. It takes the options of `splitbench run`."""

from splitbench import main

main("run", "fbhf_tables34")
