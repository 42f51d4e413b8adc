"""Finding, downloading and reading data sets."""
