"""The numbers of a report: cases, costs, rankings, scores and verdicts."""
