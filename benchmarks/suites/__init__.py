"""`splitbench compare`: a new solver against stored baselines, on suites of problems that never change."""
