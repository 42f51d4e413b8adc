"""The first screen of a reproduction: whether this machine got our numbers, and whether each paper holds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from benchmarks.papers.claims import CLAIM
from benchmarks.papers.declaration import Paper
from benchmarks.papers.verdict_tables import evidence, verdicts_heading
from benchmarks.reports.agreement import agreement
from benchmarks.reports.content import Link, Linked
from benchmarks.reports.tables.citations import title_of_source

AGREEMENT = "Agreement with the reference run"  # the heading of that part
THE_REFERENCE = "the reference run"
# How a verdict begins, and the same as a verb, for one claim and for several. Any other verdict leaves a claim open.
_VERBS = {
    "reproduced": ("holds", "hold"),
    "partly": ("holds in part", "hold in part"),
    "smaller effect": ("holds with a smaller effect", "hold with a smaller effect"),
    "not reproduced": ("does not hold", "do not hold"),
}
_OPEN = ("remains open", "remain open")


class PaperVerdict(NamedTuple):
    """A sentence on a whole paper, and one on each claim that it `names`."""

    paper: Paper
    sentence: Linked
    names: list[Linked]


def _kind(verdict: str) -> str:
    return next((start for start in _VERBS if verdict.startswith(start)), "")


def _verb(verdict: str, count: int = 1) -> str:
    kind = _kind(verdict)
    return _VERBS[kind][count != 1] + verdict.removeprefix(kind) if kind else _OPEN[count != 1]


def _counted(claims: pd.DataFrame) -> str:
    counts = Counter(verdict if _kind(verdict) else "" for verdict in claims["verdict"])
    order = sorted(counts, key=lambda verdict: ([*_VERBS, ""].index(_kind(verdict)), verdict))
    *others, last = (f"{counts[verdict]} {_verb(verdict, counts[verdict])}" for verdict in order)
    return f"{', '.join(others)} and {last}" if others else last


def machine_sentence(cells: pd.DataFrame, is_partial: bool) -> Linked:
    """Say whether this machine got our numbers, from the rows of replication.csv."""
    agrees = cells["agrees"].dropna()
    if agrees.empty:
        why = "no cell has been compared yet" if is_partial else "no cell could be compared"
        return Linked(f"We cannot tell whether your machine gets our numbers, since {why}.")
    answer = "gets our numbers" if agrees.all() else "does not get all our numbers"
    start = Link(f"Your machine {answer}{' so far' * is_partial}.", AGREEMENT)
    return Linked(start, " ", agreement(cells, THE_REFERENCE))


def papers_sentence(judged: pd.DataFrame, is_reference: bool) -> str:
    """Count the claims that hold and those that fail, and say whose verdicts these are."""
    verdicts = judged["verdict"][judged["kind"] == CLAIM]
    held, failed = (int((verdicts == word).sum()) for word in ("reproduced", "not reproduced"))
    whose = "this run" if is_reference else "the reference run, which is our own full run and not yours"
    return (
        f"Do the papers hold? In {whose}, {held} of the {len(verdicts)} claims {_verb('reproduced', held)} as stated, "
        f"and {failed} {_verb('not reproduced', failed)}."
    )


def _paper_verdict(paper: Paper, claims: pd.DataFrame) -> PaperVerdict:
    decided = {verdict for verdict in claims["verdict"] if _kind(verdict)}
    whole = "partly" if len(decided) > 1 else next(iter(decided), "")
    sentence = Linked(
        f"The {paper.name} paper, “{title_of_source(paper.name.casefold())}”, ",
        Link(_verb(whole), verdicts_heading(paper)),
        f". Of its {len(claims)} claims, {_counted(claims)}.",
    )
    headlines = [one.name for one in paper.experiments if one.is_headline]
    is_qualified = claims["verdict"].map(_kind).astype(bool) & (claims["verdict"] != "reproduced")
    named = claims[(claims["verdict"] == "not reproduced") | (is_qualified & claims["study"].isin(headlines))]
    names = [
        Linked(f"“{row.claim}” ", Link(_verb(row.verdict), evidence(paper, row.study)), ".")
        for row in named.itertuples()
    ]
    return PaperVerdict(paper, sentence, names)


def paper_verdicts(papers: Sequence[Paper], judged: pd.DataFrame) -> Iterator[PaperVerdict]:
    """Name the claims that failed, and those on a headline table or figure that hold only in part."""
    for paper in papers:
        if len(claims := judged[(judged["paper"] == paper.name) & (judged["kind"] == CLAIM)]):
            yield _paper_verdict(paper, claims)


def differing_verdicts(own: pd.DataFrame, stored: pd.DataFrame) -> str:
    """Say so if this run has decided some claims otherwise than the reference run."""
    both = own[own["kind"] == CLAIM].merge(stored, on=["paper", "claim"])
    count = sum(
        bool(_kind(ours) and _kind(theirs)) and _kind(ours) != _kind(theirs)
        for ours, theirs in zip(both["verdict_x"], both["verdict_y"], strict=True)
    )
    return f"Your own run decides {count} of the claims otherwise; the page has both verdicts." if count else ""
