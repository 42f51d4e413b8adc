"""Every speed and memory target, measured side by side in one run on one thread.

Usage: benchmark.py [SECTION ...]
"""

import sys

from speed import (
    compare,
    composite,
    edit_loop,
    harness,
    kernels,
    logistic,
    methods,
    peers,
    programs,
    qcqps,
    ranking,
    reports,
    suites,
    sums,
    tables,
    terms,
    threads,
)
from threadpoolctl import threadpool_limits

from benchmarks.running.environment import describe_environment
from benchmarks.running.worker import keep_freed_memory

SECTIONS = {
    "kernels": kernels,
    "threads": threads,
    "harness": harness,
    "loop": edit_loop,
    "methods": methods,
    "suites": suites,
    "terms": terms,
    "sums": sums,
    "programs": programs,
    "qcqps": qcqps,
    "peers": peers,
    "composite": composite,
    "logistic": logistic,
    "tables": tables,
    "ranking": ranking,
    "reports": reports,
    "compare": compare,
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS):
        sys.exit(f"{__doc__}The sections are {', '.join(SECTIONS)}.")
    print(describe_environment()["cpu"])
    keep_freed_memory()
    with threadpool_limits(1):
        for name in chosen:
            print(f"\n### {name.capitalize()}\n\n| Measure | Value | Target | Met |\n|---|--:|--:|---|")
            for figure in SECTIONS[name].measure():
                print(figure.row(), flush=True)
