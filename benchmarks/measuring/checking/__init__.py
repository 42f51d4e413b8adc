"""The measures of a point, and whether they meet the tolerances."""
