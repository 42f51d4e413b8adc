"""The tables of a comparison. The page and the terminal show the same ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.analysis import robustness, scores
from benchmarks.analysis.cases import attempted_runs
from benchmarks.analysis.costs import COST_COLUMNS, shifted_geometric_mean
from benchmarks.analysis.ranking import Standings
from benchmarks.analysis.robustness import CONTROL, PERTURBATIONS
from benchmarks.analysis.scores import Scored
from benchmarks.digits import number
from benchmarks.measuring.status import FAULTS, GONE_WRONG, Status, is_solved
from benchmarks.reports.content import Heading, Table
from benchmarks.reports.note import caution
from benchmarks.reports.tables.listings import tracebacks
from benchmarks.suites.joined import SuiteRuns

RATIO = caution(
    "A ratio is the {by} of {label} over the rival's, so below 1 is better. It covers only the pairs of runs that both "
    "reached the accuracy, and wins and losses count the failures too."
)
UNDECIDED = caution("An instance is undecided if a cost is unknown, or if a limit cut a run short.")


def power_text(accuracy: float) -> str:
    return f"1e{math.log10(accuracy):.3g}"


def ratio_text(row: Any, suffix: str = "") -> str:
    """Write the ratio of a `row` of `scores.against_rivals`, with its interval if it has one."""
    value, low, high = (row[name + suffix] for name in scores.RATIO_COLUMNS[:3])
    if math.isnan(low):
        return number(value) + (" (one pair)" if row["pairs" + suffix] == 1 else "")
    return f"{number(value)} [{number(low, 2)}, {number(high, 2)}]"


def _share_text(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.0%}"


def _place_text(field: Standings, label: str, by: str) -> str:
    place = scores.place_in(field, label, by)
    return "?" if math.isnan(place) else f"{place:.0f}" + "=" * bool((field.rows["rank"] == place).sum() > 1)


def _extremes(contests: pd.DataFrame) -> dict[str, str]:
    """Name the best family and the worst, with the shares of their contests won."""
    shares = scores.on_families(contests)["share"].dropna()
    ends = {"Best family": 0, "Worst family": -1}
    return {
        key: f"{shares.index[end]} {shares.iloc[end]:.0%}" if shares.nunique() > 1 else "–" for key, end in ends.items()
    }


def _place_cells(joined: SuiteRuns, scored: Scored) -> dict[str, str]:
    reached = [is_solved(scores.at_accuracy(joined.own, accuracy)).sum() for accuracy in scored.fields]
    places = [_place_text(field, joined.label, scored.by) for field in scored.fields.values()]
    return {
        "Suite": str(joined.suite),
        "Accuracies": "/".join(map(power_text, joined.accuracies.values())),
        "Solved": f"{'/'.join(map(str, reached))} of {len(joined.own)}",
        "Place": f"{'/'.join(places)} of {len(scored.fields['fine'].rows)}",
    }


def _table(name: str, title: str, rows: list[dict[str, str]], notes: list[str]) -> Table:
    cells = [list(row.values()) for row in rows]
    return Table(name, title, list(rows[0]), cells, notes, len(rows[0]), keys=[row["Suite"] for row in rows])


def standing_table(suites: Sequence[tuple[SuiteRuns, Scored]]) -> Table:
    """Return one line for each suite, which `--watch` sets beside the last."""
    rows = []
    for joined, scored in suites:
        row = {key: cell for key, cell in _place_cells(joined, scored).items() if key != "Accuracies"}
        row["W-T-L, all rivals"] = "-".join(str(scored.rivals[name].sum()) for name in scores.RESULTS[:3])
        row[f"Mean ratio of {scored.by}"] = number(
            shifted_geometric_mean(scored.rivals["ratio"].dropna().to_numpy(float), 0.0)
        )
        rows.append(row)
    return replace(_table("standing", "", rows, []), text_columns=1)


def places_table(suites: Sequence[tuple[SuiteRuns, Scored]]) -> Table:
    by = suites[0][1].by
    rows = [_place_cells(joined, scored) | _extremes(scored.contests) for joined, scored in suites]
    notes = [
        "An accuracy is the residual over that of the start. One run gives the cost to all three.",
        f"The place is by the instances solved, and then by {by}, among the solvers that fit all of them. "
        "= is a shared place, and ? one that is unknown.",
        "Beside a family stands the share of its contests that your solver wins. A tie counts as half.",
    ]
    return _table(f"places_{by}", f"The place in each suite, by {by}", rows, notes)


def rivals_table(joined: SuiteRuns, rivals: pd.DataFrame, by: str) -> Table:
    suffixes = {value: scores.ACCURACIES[name] for name, value in joined.accuracies.items()}
    counts = ["instances", *scores.RESULTS[: 3 + bool(rivals["undecided"].any())]]
    header: list[Heading] = ["Rival", *map(str.capitalize, counts)]
    header += [(f"Ratio of {by} to {power_text(value)}", name) for value in suffixes for name in ("Ratio", "Pairs")]
    rows = [
        [row["rival"], *(str(row[name]) for name in counts)]
        + [text for suffix in suffixes.values() for text in (ratio_text(row, suffix), str(row["pairs" + suffix]))]
        for row in rivals.to_dict("records")
    ]
    notes = [
        RATIO(by=by, label=joined.label),
        "It is a geometric mean, with Student's 95% interval. That takes the instances as independent, although "
        "those of a family are alike, and has no correction for the number of rivals.",
        f"An instance is won at the finest accuracy that either solver reached. Costs within a factor of "
        f"{scores.MARGINS[by]:g} are a tie. If neither reached any, their last residuals decide likewise.",
    ]
    if rivals["undecided"].any():
        notes.append(UNDECIDED())
    title = f"{joined.label} against each rival on the suite {joined.suite}, by {by}"
    return Table(f"{joined.suite.key}_rivals_{by}", title, header, rows, notes)


def ranking_table(joined: SuiteRuns, fields: Mapping[str, Standings], by: str) -> Table:
    """Tabulate each solver's rank at the three accuracies, with the number of settings that it was tuned over."""
    ranks = {accuracy: field.rows.set_index("label") for accuracy, field in fields.items()}
    settings = scores.settings_tried(joined.runs)
    labels = list(dict.fromkeys([*ranks["fine"].index, *settings.index]))
    solved = {name: is_solved(scores.at_accuracy(joined.runs, name)).groupby(joined.runs["label"]) for name in fields}
    counts = {name: own.sum().astype(str) + "/" + own.size().astype(str) for name, own in solved.items()}
    rows = []
    for label in labels:
        row = [label, str(settings[label])]
        for accuracy, field in fields.items():
            row += [_place_text(field, label, by) if label in ranks[accuracy].index else "–", counts[accuracy][label]]
        rows.append(row)
    header: list[Heading] = ["Solver", "Settings tried"]
    header += [
        (f"To {power_text(value)}", name) for value in joined.accuracies.values() for name in ("Place", "Solved")
    ]
    notes = [
        "On each instance, a solver runs with the setting that did best on another instance of the same kind, which is "
        "not in the suite.",
        "A solver that fits only some of the instances has no place.",
    ]
    title = f"The ranking on the suite {joined.suite}, by {by}"
    return Table(f"{joined.suite.key}_ranking_{by}", title, header, rows, notes, own_rows={labels.index(joined.label)})


def families_table(joined: SuiteRuns, contests: pd.DataFrame) -> Table:
    solved = is_solved(joined.own).groupby(joined.own["family"])
    rows = [
        [
            family,
            f"{solved.sum()[family]}/{solved.size()[family]}",
            *(f"{row[name]:.0f}" for name in scores.RESULTS[:3]),
            _share_text(row["share"]),
        ]
        for family, row in scores.on_families(contests).iterrows()
    ]
    header = ["Family", "Solved", "Wins", "Ties", "Losses", "Share won"]
    title = f"{joined.label} on each family of the suite {joined.suite}"
    notes = ["A contest is one rival on one instance, by work. A tie counts as half a win."]
    return Table(f"{joined.suite.key}_families", title, header, rows, notes)


def effect_text(row: Any) -> str:
    if not row.instances:
        return "refused"
    return f"{row.solved}/{row.instances}" + (
        "" if row.probe == CONTROL or math.isnan(row.ratio) else _times(row.ratio)
    )


def _times(ratio: float) -> str:
    return f", work × {number(ratio)}"


def _median_text(rows: pd.DataFrame) -> str:
    rows = rows[rows["instances"] > 0]
    if rows.empty:
        return "–"
    ratios = rows["ratio"][rows["probe"] != CONTROL].dropna()
    return f"{(rows['solved'] / rows['instances']).median():.0%}" + (_times(ratios.median()) if len(ratios) else "")


def own_probe_rows(found: pd.DataFrame, label: str) -> list[list[str]]:
    """Return each probe of the solver `label` beside its rivals' median. Its parameters come last, worst first."""
    rivals = robustness.with_worst(found[found["solver"] != label])
    own = found[found["solver"] == label]
    rows = []
    for row in pd.concat([own[own["probe"].isin(robustness.PROBES)], robustness.parameter_effects(own)]).itertuples():
        is_parameter = row.probe not in robustness.PROBES
        median = _median_text(rivals[rivals["probe"] == (robustness.WORST if is_parameter else row.probe)])
        rows.append([row.probe, effect_text(row), median + " (its worst parameter)" * is_parameter])
    return rows


def probe_tables(joined: SuiteRuns) -> list[Table]:
    found = robustness.effects(joined.probes)
    instances = joined.probes["instance"][joined.probes["setting"] == CONTROL].unique()
    notes = [
        f"Each cell has the instances solved to {power_text(joined.accuracies['medium'])}, and the work over that on "
        "the problem as stated, where both runs solved it. The settings are not tuned again.",
        "Other units multiply the whole inclusion. The far start lies "
        f"{PERTURBATIONS['far start'].start:g} times the start's norm away, or that far if the norm is below 1, and is "
        "projected on the domain. Every run is held to the same residual, on the problem as stated.",
        f"The instances are the first of each family: {', '.join(instances)}.",
    ]
    key = joined.suite.key
    title = f"{joined.label} in other units, from a far start and with other parameters, on the suite {joined.suite}"
    header = ["Change", joined.label, "The median rival"]
    own = Table(f"{key}_probes", title, header, own_probe_rows(found, joined.label), notes, len(header))
    rows = []
    for solver, effects in robustness.with_worst(found).groupby("solver", sort=False):
        texts = {row.probe: f"{row.change}: " * bool(row.change) + effect_text(row) for row in effects.itertuples()}
        rows.append([solver, *(texts.get(probe, "–") for probe in robustness.PROBES)])
    header = ["Solver", *map(str.capitalize, robustness.PROBES)]
    title = f"Every solver in other units, from a far start and with other parameters, on the suite {joined.suite}"
    own_rows = {k for k, row in enumerate(rows) if row[0] == joined.label}
    return [own, Table(f"{key}_all_probes", title, header, rows, notes[:1], own_rows=own_rows)]


def failures(runs: pd.DataFrame, commands: Mapping[str, str]) -> pd.DataFrame:
    """Return the unsolved `runs` with their `command`. Faults come first, then the runs that went wrong."""
    failed = attempted_runs(runs[~is_solved(runs)])
    gravity = 2 * failed["status"].isin(FAULTS) + (failed["status"].isin(GONE_WRONG) | failed["stall_period"].notna())
    failed = failed[["run", "task", "instance", "setting", "status", "message"]]
    messages = failed["message"].str.replace(f"; {Status.MAX_WORK.advice}", "")  # a suite's budget is fixed
    failed = failed.assign(command=failed["run"].map(commands), message=messages)
    return failed.loc[(-gravity).sort_values(kind="stable").index]


def failures_table(joined: SuiteRuns, commands: Mapping[str, str]) -> Table:
    probed = joined.probes[(joined.probes["group"] == joined.label) & (joined.probes["setting"] != CONTROL)]
    rows = [
        [row.task.partition(" ")[2], row.setting if is_probe else "–", row.status, row.message, str(row.command)]
        for is_probe, runs in ((False, joined.own), (True, probed))
        for row in failures(runs, commands).itertuples()
    ]
    header = ["Instance", "Probe", "Status", "Cause", "To repeat it"]
    notes = ["Run a command from the folder in which you ran the comparison."]
    title = f"The {len(rows)} runs that {joined.label} did not solve"
    return Table("failures", title, header, rows, notes, len(header), first_rows=5, tracebacks=tracebacks(joined.own))


def runs_table(joined: SuiteRuns) -> Table:
    """Tabulate every run, with the setting that tuning chose for it."""
    runs = joined.runs.sort_values("task", kind="stable")
    columns = {}
    for by in ("work", "time") if joined.has_times else ("work",):
        for accuracy, value in joined.accuracies.items():
            ended = scores.at_accuracy(runs, accuracy)
            costs = ended[COST_COLUMNS[by]].astype(float).where(is_solved(ended))
            columns[by.capitalize(), f"to {power_text(value)}"] = costs.map(number)
    rows = pd.concat([runs[["instance", "label", "setting", "status"]], *columns.values()], axis=1).to_numpy().tolist()
    header: Sequence[Heading] = ["Instance", "Solver", "Setting", "Status", *columns]
    return Table(
        "runs", f"All {len(rows)} runs, with their tuned settings", header, rows, text_columns=4, look="folded"
    )
