"""The tables that any run can have."""
