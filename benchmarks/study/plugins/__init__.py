"""Finding, loading and packing the user's code."""
