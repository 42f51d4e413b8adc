"""The problem as a solver sees it: its members, their copies, their counts and the clock."""
