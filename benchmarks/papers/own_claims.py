"""The verdicts on a config's `claims:`, by the rules of the bundled papers."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd

from benchmarks.analysis.budgets import met_rule_or_budget
from benchmarks.analysis.cases import attempted_runs, cases, with_distinct_labels
from benchmarks.analysis.costs import jitter_of
from benchmarks.analysis.findings import Finding, Support, gain, holds_if, lead, less, near, ratio_of
from benchmarks.analysis.ranking import OBJECTIVE_DIGITS
from benchmarks.analysis.rows import resolved, where
from benchmarks.digits import span
from benchmarks.measuring.columns import SOLVER_TIMES, column_of
from benchmarks.measuring.status import INTERRUPTED, met_its_rule
from benchmarks.papers.claims import count_verdicts, verdicts
from benchmarks.papers.declaration import Claim, Paper
from benchmarks.papers.verdict_tables import tests_table, verdict_table
from benchmarks.reports.cautions import limit_notes
from benchmarks.reports.content import Table
from benchmarks.reports.tables.published import source_note
from benchmarks.results.model import Results
from benchmarks.study.components import declaration_of
from benchmarks.study.own_paper import ClaimSpec, OwnPaper


def _mean(rows: pd.DataFrame, column: str) -> float:
    if rows.empty or column not in rows or rows["status"].isin(INTERRUPTED).any():
        return math.nan
    return float(rows[column].astype(float).mean(skipna=False))


def _is_counted(rows: pd.DataFrame, column: str) -> bool:
    """Tell whether the `column` measures these runs. A count misses what a library or an unpriced member does."""
    if column == "iterations":
        return not any(declaration_of("solver", name).is_one_shot for name in rows["solver"].unique())
    return column_of(column).kind != "count" or not (rows["uncounted"] != "").any()


def _close(spec: ClaimSpec, share: float, rows: pd.DataFrame, published: float) -> Finding:
    value = _mean(rows, spec.column)
    if published:
        finding = near(value, published, share)
    else:  # only 0 is within a share of 0
        finding = holds_if(value == 0, 1.0 if value == 0 else ratio_of(abs(value), 0.0))
    is_decided = (
        met_rule_or_budget(rows).all() and _is_counted(rows, spec.column) and column_of(spec.column).kind != "time"
    )
    if published and spec.column in rows and column_of(spec.column).kind == "measure":
        is_decided = is_decided and resolved(rows, spec.column).any()
    return finding.decided_if(is_decided)


def _lower_measure(column: str, low: pd.DataFrame, high: pd.DataFrame, published: tuple[float, float]) -> Finding:
    """Test a measure of the last point: by its ratio, or by its difference where it may be negative."""
    small, large = (_mean(rows, column) for rows in (low, high))
    if not math.isnan(small + large) and not resolved(pd.concat([low, high]), column).any():
        return Finding(Support.UNDECIDED, 1.0 if column_of(column).best else 0.0)
    if column_of(column).best:
        finding = lead(ratio_of(large, small), ratio_of(published[1], published[0]))
    else:
        finding = gain(large - small, published[1] - published[0])
    is_rounding = math.isclose(small, large, rel_tol=10.0**-OBJECTIVE_DIGITS) and small != large
    return finding.decided_if(met_rule_or_budget(low).all() and met_rule_or_budget(high).all() and not is_rounding)


def _lower(
    column: str, low: pd.DataFrame, high: pd.DataFrame, published: tuple[float, float], data: Results
) -> Finding:
    """Test whether the runs `low` are below the runs `high`, on the seeds that both have."""
    low, high = low[low["seed"].isin(high["seed"])], high[high["seed"].isin(low["seed"])]
    if low.empty or column not in low:
        return Finding()
    if column_of(column).kind == "measure":
        finding = _lower_measure(column, low, high, published)
    else:
        finding = less(low, high, column, data.noise.factor, ratio_of(published[1], published[0]))
    if jitter := jitter_of(pd.concat([low, high]), column):
        name = "total_seconds" if column in SOLVER_TIMES else column
        are_finished = met_its_rule(low).all() and met_its_rule(high).all()
        finding = finding.decided_if(not (are_finished and abs(high[name].sum() - low[name].sum()) < jitter))
    is_fair = set(cases(low)) == set(cases(high)) and _is_counted(pd.concat([low, high]), column)
    return finding.decided_if(is_fair)


def _sides(spec: ClaimSpec) -> list[tuple[str, str]]:
    """Return the pairs of labels of which the first is claimed to be the lower."""
    return [(spec.solver, rival) for rival in spec.below] + [(rival, spec.solver) for rival in spec.above]


def _findings(spec: ClaimSpec, data: Results) -> Iterator[Finding]:
    for instance in spec.instances:
        runs = where(data.runs, {"instance": instance})
        published = partial(data.paper.value, instance, column=spec.column)
        findings = [
            _lower(
                spec.column,
                where(runs, {"label": low}),
                where(runs, {"label": high}),
                (published(low), published(high)),
                data,
            )
            for low, high in _sides(spec)
        ]
        if spec.within is not None:
            findings.append(_close(spec, spec.within, where(runs, {"label": spec.solver}), published(spec.solver)))
        yield from (finding.fitted(instance in spec.fitted_on) for finding in findings)


def _assumed(spec: ClaimSpec, data: Results) -> str:
    """Return the config's own words, and whatever makes the two sides unequal."""
    runs = attempted_runs(
        where(data.runs, {"instance": spec.instances, "label": (spec.solver, *spec.below, *spec.above)})
    )
    parts = [spec.assumed, f"a setting fitted on {'; '.join(spec.fitted_on)}" if spec.fitted_on else ""]
    if spec.within is None and len(runs):
        is_unlike = (cases(runs).groupby([runs["instance"], runs["seed"]]).nunique() > 1).any()
        parts.append("the tolerances differ, so those rows are undecided" if is_unlike else "")
        parts.append("unequal tuning" if runs["tuned"].clip(lower=1).nunique() > 1 else "")
        parts.append("unequal limits" if limit_notes(runs) else "")
    if not _is_counted(runs, spec.column):
        parts.append(f"`{spec.column}` misses some of what a solver does, so those rows are undecided")
    return "; ".join(filter(None, parts))


def _claim(spec: ClaimSpec, paper: OwnPaper, study: str) -> Claim:
    name = "time, with set-up" if spec.column in SOLVER_TIMES else spec.column

    def published(label: str) -> list[float]:
        return [paper.value(instance, label, spec.column) for instance in spec.instances]

    if spec.within is not None:
        test = f"{name} within {100 * spec.within:g}% of the published value in each row"
        test += "; a time from another machine decides nothing" if column_of(spec.column).kind == "time" else ""
        figure = "ours / published"
        theirs = span(published(spec.solver), 6)
    else:
        is_signed = column_of(spec.column).kind == "measure" and not column_of(spec.column).best
        pairs = [pair for low, high in _sides(spec) for pair in zip(published(high), published(low), strict=True)]
        theirs = span(high - low if is_signed else ratio_of(high, low) for high, low in pairs)
        rivals = ", ".join(spec.below + spec.above)
        test = f"{name} of {spec.solver} {'below' if spec.below else 'above'} that of {rivals} in each row"
        test += ", by at least half of the published lead" if theirs else ""
        ends = ("rival's", "its own") if spec.below else ("its own", "rival's")
        figure = (" − " if is_signed else " / ").join(ends)
    source = spec.source or paper.file or "the config"
    return Claim(spec.text, (study,), partial(_findings, spec), test, figure, source, theirs, partial(_assumed, spec))


def judge(data: Results) -> pd.DataFrame:
    """Return the rows of claims.csv, of which there are none unless the run's config has claims."""
    study = str(data.runs["study"].iloc[0])
    claims = tuple(_claim(spec, data.paper, study) for spec in data.paper.claims)
    return verdicts([Paper(study, (), claims=claims)], {study: data.with_runs(with_distinct_labels(data.runs))})


def claim_tables(judged: pd.DataFrame, paper: OwnPaper) -> list[Table]:
    """Return the tables of a run's verdicts. The first has the tally as its title."""
    if judged.empty:
        return []
    table = verdict_table("claims", f"Verdicts on the claims: {count_verdicts(judged)}", judged)
    table.notes += [source_note(paper), *paper.notes] if paper.file else []
    return [table, tests_table(judged)]
