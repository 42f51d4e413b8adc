"""Other libraries as solvers."""
