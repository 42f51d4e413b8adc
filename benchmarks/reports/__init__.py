"""Tables, figures and pages, drawn from the CSVs alone."""
