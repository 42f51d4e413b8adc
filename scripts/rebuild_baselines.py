"""Tune and run the baselines of `splitbench compare` again, and store their counts beside their configs.

Usage: rebuild_baselines.py [SUITE ...] [RIVAL ...]
"""

import sys
from contextlib import closing

import solvers
from benchmarks.running.grid import Execution
from benchmarks.running.supervisor import usable_cores
from benchmarks.suites.baselines import rebuild
from benchmarks.suites.catalogue import bundled_suites, find_suite
from benchmarks.suites.studies import rivals_study
from problems.errors import InputError

if __name__ == "__main__":
    rivals = [word for word in sys.argv[1:] if word in solvers.MODULES]
    try:
        with closing(Execution(usable_cores(), is_brief=True)) as execution:
            for suite in [find_suite(word) for word in sys.argv[1:] if word not in rivals] or bundled_suites():
                rebuild(suite, rivals_study(suite, {}), execution, rivals)
    except InputError as error:
        sys.exit(str(error))
