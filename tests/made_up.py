"""Tables of runs that no solver made, for the tests of rankings and verdicts."""

import pandas as pd

from benchmarks.analysis.ranking import Ranking
from benchmarks.reports.note import Note
from benchmarks.results.model import Results

_USUAL = {
    "seed": 0,
    "problem": "p",
    "instance": "",
    "solver": "mine",
    "latex": "",
    "residual": 0.0,
    "iterations": 1,
    "seconds": 0.0,
    "cpu_seconds": 0.0,
    "machine": "m",
    "threads": 1,
    "jobs": 1,
    "seeded": True,
    "tuned": 0,
    "optimum_kind": "",
    "below_optimum": 0.0,
    "maximised": False,
    "replayed": False,
    "at_rounding": False,
    "repeats": 1,
    "stopped_on_change": False,
}


def runs_of(rows):
    frame = pd.DataFrame([_USUAL | row for row in rows])
    return frame if "total_seconds" in frame else frame.assign(total_seconds=frame["work"] / 100)


def table(work):
    """Return the runs with these lists of work by solver. None is a failure, and "unsupported" is that status."""
    return runs_of(
        {
            "label": label,
            "instance_id": f"i{case}",
            "work": 1 if cost in (None, "unsupported") else cost,
            "status": {None: "unverified", "unsupported": "unsupported"}.get(cost, "converged"),
        }
        for label, costs in work.items()
        for case, cost in enumerate(costs)
    )


def study(runs, traces=None):
    """Return the data of an experiment with these rows, for the tests of verdicts."""
    defaults = {"seed": 0, "repeats": 1, "seconds": 0.0, "data_origin": "", "message": "", "status": "converged"}
    defaults |= {"machine": "first", "threads": 1, "stopped_at_cap": False, "at_rounding": False}
    defaults |= {"instance": "", "label": "", "departures": (), "setup_seconds": 0.0}
    runs = pd.DataFrame([defaults | {"run": f"r{i}", "stopped_on_change": False} | row for i, row in enumerate(runs)])
    runs = runs.assign(paper_label=runs["label"], cpu_seconds=runs.get("total_seconds", 0.0))
    return Results(runs, pd.DataFrame({"run": []}) if traces is None else traces, pd.DataFrame())


def rank(runs, by=None):
    return Ranking(runs, by).frame()


def kinds(notes):
    """Return the values of each note that has a kind, under that kind."""
    return {note.kind: note.values for note in notes if isinstance(note, Note)}
