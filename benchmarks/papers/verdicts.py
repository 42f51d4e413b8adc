"""From a claim's findings to its verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.analysis.findings import Finding, Support
from benchmarks.analysis.rows import instance_seeds
from benchmarks.digits import span
from benchmarks.papers.declaration import Check, Claim, Paper
from benchmarks.reports.content import Data
from benchmarks.results.presentation import CLAIMS
from benchmarks.results.store import write_file
from benchmarks.results.tables import csv_text

CLAIM = "claim"
FURTHER = "further finding"
WITHOUT_A_VERDICT = ("not run", "too few rows")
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
# How much of a claim each verdict grants. Those that are missing here decide nothing.
_SUPPORT = {"not reproduced": 0, "smaller effect": 1, "partly": 2, "calibrated": 3, "reproduced": 3}


def verdict(findings: Sequence[Finding], share: float = 1.0) -> str:
    """Return the verdict on a claim, of whose decided rows this `share` must hold.

    Rows that a setting was fitted on confirm nothing. So where there are other rows, those decide.
    """
    count = Counter(finding.result for finding in findings)
    decided = [finding for finding in findings if finding.result not in (Support.MISSING, Support.UNDECIDED)]
    if count[Support.MISSING] == len(findings):
        return "not run"
    if 2 * len(decided) < len(findings):
        return "too few rows" if count[Support.MISSING] > count[Support.UNDECIDED] else "undecided"
    predictions = [finding for finding in decided if not finding.is_fitted]
    if not predictions:
        return "not reproduced" if count[Support.FAILS] == len(decided) else "calibrated"
    results = {finding.result for finding in predictions}
    if Support.HOLDS not in results:
        return "not reproduced" if Support.FAILS in results else "smaller effect"
    return "partly" if count[Support.HOLDS] < share * len(decided) else "reproduced"


def qualified(word: str, otherwise: str, condition: str) -> str:
    """Return the verdict `word`, which was reached under a `condition`, given the verdict without that condition.

    The condition is dropped only where the claim is known to do as well without it.
    """
    if not _SUPPORT.get(word) or _SUPPORT.get(otherwise, -1) >= _SUPPORT[word]:
        return word
    return f"{word} only {condition}" if otherwise in _SUPPORT else f"{word} {condition}"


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


def _figures(claim: Claim, findings: Sequence[Finding], studies: Sequence[Data]) -> str:
    measured = [finding for finding in findings if finding.result is not Support.MISSING]
    if not measured:
        return "–"
    text = f"{claim.figure}: {span(finding.value for finding in measured)}"
    if works := [finding.work for finding in measured if finding.work is not None]:
        text += f", with clock noise of {studies[0].noise}, and in work: {span(works) or 'not counted'}"
    return text


def _assumed(claim: Claim, studies: Sequence[Data]) -> str:
    texts = [claim.assumed(data) for data in studies] if callable(claim.assumed) else [claim.assumed]
    parts = [text for text in dict.fromkeys(texts) if text]
    if any((data.runs["data_origin"] == "stand-in").any() for data in studies):
        parts.append("stand-in data")
    if any(data.partial_note for data in studies):
        parts.append("a partial run")
    seeds = min((len(instance_seeds(data.runs)) for data in studies), default=claim.instances)
    if seeds < claim.instances:
        parts.append(f"{seeds} of the paper's {claim.instances} random instances")
    return "; ".join(parts)


def _findings(check: Check, experiments: Sequence[str], studies: Mapping[str, Data]) -> list[Finding]:
    present = [studies[name] for name in experiments if name in studies]
    findings = [finding for data in present for finding in check(data)]
    if present:  # an experiment that is absent has as many rows as the others, and none of them measured
        findings += [Finding()] * (len(findings) * len(experiments) // len(present) - len(findings))
    return findings


def _row(claim: Claim, studies: Mapping[str, Data]) -> dict[str, str]:
    present = [studies[name] for name in claim.experiments if name in studies]
    findings = _findings(claim.check, claim.experiments, studies)
    word = verdict(findings, claim.share)
    rows = tally(findings)
    if claim.caveat and word not in WITHOUT_A_VERDICT:
        others = _findings(claim.caveat.check, claim.caveat.experiments, studies)
        otherwise = verdict(others, claim.share)
        word = qualified(word, otherwise, claim.caveat.condition)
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


def verdicts(papers: Sequence[Paper], studies: Mapping[str, Data]) -> pd.DataFrame:
    rows = [{"paper": paper.name} | _row(claim, studies) for paper in papers for claim in paper.claims]
    return pd.DataFrame(rows, columns=COLUMNS)


def write_claims(folder: Path, judged: pd.DataFrame) -> None:
    write_file(folder / CLAIMS, csv_text(list(judged.columns), judged.to_numpy().tolist()))


def stored_verdicts(judged: pd.DataFrame) -> pd.Series:
    """Return the reference run's verdict on each of the `judged` claims, or an empty string where it has none."""
    theirs = {(row.paper, row.claim): row.verdict for row in pd.read_csv(REFERENCE / CLAIMS).itertuples()}
    return pd.Series([theirs.get((row.paper, row.claim), "") for row in judged.itertuples()], judged.index, object)


def with_reference(judged: pd.DataFrame) -> pd.DataFrame:
    """Add the verdict of the run that ships with splitbench, wherever this run has too few rows for its own."""
    return judged.assign(reference=stored_verdicts(judged).where(judged["verdict"].isin(WITHOUT_A_VERDICT), ""))


def count_verdicts(judged: pd.DataFrame) -> str:
    return ", ".join(f"{count} {word}" for word, count in judged["verdict"].value_counts().items())


def summary(judged: pd.DataFrame) -> str:
    """Count the verdicts on the papers' claims. Questions of our own are left out."""
    claims = judged[judged["kind"] == CLAIM]
    return f"{len(claims)} published claims: {count_verdicts(claims)}." if len(claims) else ""
