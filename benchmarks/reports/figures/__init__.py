"""The figures that any run can have."""
