"""From a claim's findings to its verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.analysis.findings import Finding, Support
from benchmarks.analysis.rows import instance_seeds
from benchmarks.analysis.verdicts import WITHOUT_A_VERDICT, qualified, verdict
from benchmarks.digits import span
from benchmarks.papers import all_papers
from benchmarks.papers.declaration import Check, Claim, Paper
from benchmarks.papers.setting import is_changed, with_departures
from benchmarks.results.model import Results
from benchmarks.results.names import CLAIMS

CLAIM = "claim"
FURTHER = "further finding"
COLUMNS = (
    "paper",
    "claim",
    "verdict",
    "published",
    "ours",
    "test",
    "assumed",
    "study",
    "kind",
    "source",
    "tally",
    "figures",
    "reference",
    "tried",
)
# A question of our own has nothing to reproduce.
_OWN_WORDS = {"reproduced": "holds", "not reproduced": "does not hold"}


def tally(findings: Sequence[Finding]) -> str:
    count = Counter(finding.result for finding in findings)
    measured = len(findings) - count[Support.MISSING]
    if not measured:
        return "–"
    parts = [f"holds in {count[Support.HOLDS]} of {measured}"]
    if fitted := sum(finding.is_fitted and finding.result is not Support.MISSING for finding in findings):
        parts.append(f"{fitted} calibrated")
    parts += [f"{count[r]} {r.value}" for r in (Support.SMALLER, Support.UNDECIDED, Support.MISSING) if count[r]]
    return "; ".join(parts)


def _figures(claim: Claim, findings: Sequence[Finding], studies: Sequence[Results]) -> str:
    measured = [finding for finding in findings if finding.result is not Support.MISSING]
    if not measured:
        return "–"
    text = f"{claim.figure}: {span(finding.value for finding in measured) or 'unknown'}"
    if works := [finding.work for finding in measured if finding.work is not None]:
        text += f", with clock noise of {studies[0].noise}, and in work: {span(works) or 'not counted'}"
    return text


def _assumed(claim: Claim, studies: Sequence[Results]) -> str:
    texts = [claim.assumed(data) for data in studies] if callable(claim.assumed) else [claim.assumed]
    parts = [text for text in dict.fromkeys(texts) if text]
    if any((data.runs["data_origin"] == "stand-in").any() for data in studies):
        parts.append("stand-in data")
    if any(data.partial for data in studies):
        parts.append("a partial run")
    seeds = min((len(instance_seeds(data.runs)) for data in studies), default=claim.instances)
    if seeds < claim.instances:
        parts.append(f"{seeds} of the paper's {claim.instances} random instances")
    return "; ".join(parts)


def _findings(check: Check, experiments: Sequence[str], studies: Mapping[str, Results]) -> list[Finding]:
    present = [studies[name] for name in experiments if name in studies]
    findings = [finding for data in present for finding in check(data)]
    if present:  # an experiment that is absent has as many rows as the others, and none of them measured
        findings += [Finding()] * (len(findings) * len(experiments) // len(present) - len(findings))
    return findings


def _row(claim: Claim, studies: Mapping[str, Results]) -> dict[str, str]:
    present = [studies[name] for name in claim.experiments if name in studies]
    findings = _findings(claim.check, claim.experiments, studies)
    word = verdict(findings, claim.share)
    rows = tally(findings)
    if claim.caveat:
        others = _findings(claim.caveat.check, claim.caveat.experiments, studies)
        otherwise = verdict(others, claim.share)
        word = qualified(word, otherwise, claim.caveat.condition)
        if {word, otherwise} != {"not run"}:
            rows += f"; {claim.caveat.otherwise}: {otherwise if otherwise == 'not run' else tally(others)}"
    figures = _figures(claim, findings, present)
    return {
        "claim": claim.text,
        "verdict": word if claim.source else _OWN_WORDS.get(word, word),
        "published": claim.published,
        "ours": figures if word == "not run" else f"{rows}; {figures}",
        "test": claim.test,
        "assumed": _assumed(claim, present),
        "study": ", ".join(claim.experiments),
        "kind": CLAIM if claim.source else FURTHER,
        "source": claim.source,
        "tally": rows,
        "figures": figures,
        "reference": "",
        "tried": "" if word == "reproduced" else claim.tried,
    }


def _unchanged(data: Results) -> Results:
    """Leave out the changed runs with their other seeds, so that no mean is taken over the easy seeds alone."""
    runs = with_departures(data.runs)
    is_left_out = is_changed(runs).groupby([runs["instance"], runs["label"]]).transform("any")
    return replace(data, runs=runs[~is_left_out], tuning=data.tuning and _unchanged(data.tuning))


def verdicts(papers: Sequence[Paper], studies: Mapping[str, Results]) -> pd.DataFrame:
    """Judge the claims. Of a paper's own experiments, only the runs that have its setting count."""
    names = {one.name for paper in papers for one in paper.experiments}
    kept = {name: _unchanged(data) if name in names else data for name, data in studies.items()}
    studies = {name: data for name, data in kept.items() if len(data.runs)}
    rows = [{"paper": paper.name} | _row(claim, studies) for paper in papers for claim in paper.claims]
    return pd.DataFrame(rows, columns=COLUMNS)


def stored_verdicts(papers: Sequence[Paper]) -> pd.DataFrame:
    """Return the reference run's verdicts on these `papers`."""
    stored = pd.read_csv(REFERENCE / CLAIMS, dtype=str, keep_default_na=False)
    return stored[stored["paper"].isin([paper.name for paper in papers])]


def with_stored_verdicts(judged: pd.DataFrame) -> pd.DataFrame:
    """Add the verdict of the run that ships with splitbench, wherever this run has too few rows for its own."""
    theirs = {(row.paper, row.claim): row.verdict for row in stored_verdicts(all_papers()).itertuples()}
    stored = pd.Series([theirs.get((row.paper, row.claim), "") for row in judged.itertuples()], judged.index, object)
    return judged.assign(reference=stored.where(judged["verdict"].isin(WITHOUT_A_VERDICT), ""))


def count_verdicts(judged: pd.DataFrame) -> str:
    return ", ".join(f"{count} {word}" for word, count in judged["verdict"].value_counts().items())
