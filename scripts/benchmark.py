"""Every speed and memory target, measured side by side in one run on one thread.

Usage: benchmark.py [SECTION ...], where the sections are kernels, harness, methods and logistic.
"""

import sys

from speed import harness, kernels, logistic, methods
from threadpoolctl import threadpool_limits

from benchmarks.environment import describe_environment
from benchmarks.worker import keep_freed_memory

SECTIONS = {"kernels": kernels, "harness": harness, "methods": methods, "logistic": logistic}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS):
        sys.exit(__doc__)
    print(describe_environment()["cpu"])
    keep_freed_memory()
    with threadpool_limits(1):
        for name in chosen:
            print(f"\n### {name.capitalize()}\n\n| Measure | Value | Target | Met |\n|---|--:|--:|---|")
            for figure in SECTIONS[name].measure():
                print(figure.row(), flush=True)
