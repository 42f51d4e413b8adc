"""One file for each bundled problem, built from forms and terms."""
