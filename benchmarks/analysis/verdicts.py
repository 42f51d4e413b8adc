"""From a claim's findings to its verdict."""

from collections import Counter
from collections.abc import Sequence

from benchmarks.analysis.findings import Finding, Support

WITHOUT_A_VERDICT = ("not run", "too few rows")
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
