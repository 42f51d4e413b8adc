"""Tune and run the baselines of `splitbench compare` again, and store their counts in benchmarks/suites/stored/.

Usage: rebuild_baselines.py [SUITE ...]
"""

import sys
from contextlib import closing

from benchmarks.results.folder import Folder
from benchmarks.running.grid import Execution
from benchmarks.running.supervisor import usable_cores
from benchmarks.suites.baselines import rebuild
from benchmarks.suites.catalogue import SUITES, find_suite
from problems.errors import InputError

if __name__ == "__main__":
    try:
        with closing(Execution(usable_cores(), is_brief=True)) as execution:
            for suite in [find_suite(word) for word in sys.argv[1:]] or SUITES:
                rebuild(suite, Folder(f"results/baselines/{suite.key}"), execution)
    except InputError as error:
        sys.exit(str(error))
