"""Tables as Markdown and LaTeX, in which any text stays as it was typed."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping

from pylatexenc.latexencode import RULE_DICT, RULE_REGEX, UnicodeToLatexEncoder
from pylatexenc.latexencode import UnicodeToLatexConversionRule as Rule

from benchmarks.reports.content import Link, Linked, StoredCell, Table
from benchmarks.study.latex import Caption, Piece

LONGEST_UNWRAPPED = 60  # a column with a longer cell becomes a paragraph
MOST_SPACED = 7  # a table with more columns sets them closer, so that it shrinks less
# pylatexenc leaves the first of these alone, although LaTeX would read them as options, ligatures or other signs.
_ESCAPES = {character: f"{{{character}}}" for character in "[]*-"} | {
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "ᵢ": "$_i$",
    "ʲ": "$^j$",
}
# Its commands for other characters need packages or font encodings that a paper may not load.
_NEEDS_PACKAGE = re.compile(r"[^ -ſΑ-ω–—‘’“”†‡…‖−√∞≈≤≥→€₀-₉]|[«»ÐÞðþĄąĐđĘęĦħĮįĸŉŊŋŦŧŲų]")


def _code_point(character: str) -> str:
    """pdfLaTeX stops at a character that it does not know, so there it is shown by its code point."""
    return rf"\ifdefined\Umathcode {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"


_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[
        Rule(RULE_DICT, {ord(character): escape for character, escape in _ESCAPES.items()}),
        Rule(
            RULE_REGEX, [(re.compile(r"[\x00-\x1f\x7f]"), " "), (_NEEDS_PACKAGE, lambda match: _code_point(match[0]))]
        ),
        "defaults",
    ],
    replacement_latex_protection="braces-after-macro",
    unknown_char_policy=_code_point,
    unknown_char_warning=False,
)


def latex_text(text: str) -> str:
    return str(_ENCODER.unicode_to_latex(text))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", " ".join(text.split()))


def anchor(heading: str) -> str:
    """Return the name by which a link finds a heading of a Markdown file."""
    return re.sub(r"[^\w -]", "", heading.casefold()).replace(" ", "-")


def pieces_of(text: str, headings: Collection[str]) -> list[str | Link]:
    """Return the pieces of a `text`. A link to none of the `headings` is plain text."""
    pieces = text.pieces if isinstance(text, Linked) else [text]
    return [piece if isinstance(piece, str) or piece.heading in headings else piece.text for piece in pieces]


def linked_markdown(text: str, headings: Collection[str]) -> str:
    def written(piece: str | Link) -> str:
        if isinstance(piece, Link):
            return f"[{markdown_text(piece.text)}](#{anchor(piece.heading)})"
        return " ".join(map(markdown_text, re.split(r"\s+", piece)))

    return "".join(map(written, pieces_of(text, headings))).strip()


def spanning_titles(table: Table) -> list[tuple[str, int]]:
    """Return the titles above the columns' names, if any, each with the number of columns that it spans."""
    titles = [title for title, _ in table.headings]
    return [(title, len(list(run))) for title, run in itertools.groupby(titles)] if any(titles) else []


def _cells(table: Table, text: Callable[[str], str], bold: str, italic: str) -> Iterator[list[str]]:
    """Yield the rows, each cell escaped by `text`. The templates `bold` and `italic` have %s where the cell goes."""
    for i, row in enumerate(table.rows):
        plain = [italic % text(cell) if isinstance(cell, StoredCell) else text(cell) for cell in row]
        yield [bold % cell if (i, j) in table.bold else cell for j, cell in enumerate(plain)]


def to_markdown(table: Table, headings: Collection[str] = ()) -> str:
    """Return the table for a file that has these `headings`."""
    rows = _cells(table, lambda cell: linked_markdown(cell, headings), "**%s**", "*%s*")
    header = [markdown_text(" ".join(heading)) for heading in table.headings]
    lines = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    rule = "|" + "|".join("---" if j < table.text_columns else "--:" for j in range(len(header))) + "|"
    grid = "\n".join([lines[0], rule, *lines[1:]])
    notes = "\n".join(f"- {markdown_text(note)}" for note in table.written_notes)
    return f"**{markdown_text(table.title)}**\n\n{grid}\n\n{notes}".rstrip() + "\n"


def to_latex(table: Table, typeset: Mapping[str, list[Piece]] | None = None) -> str:
    """Return the table as a float that needs booktabs and graphicx. It shrinks to the line's width if it must."""

    def text(cell: str) -> str:
        pieces = cell.pieces if isinstance(cell, Caption) else (typeset or {}).get(cell, [Piece(cell, False)])
        return "".join(f"${piece.text}$" if piece.is_math else latex_text(piece.text) for piece in pieces)

    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    top = []
    if spans := spanning_titles(table):
        top.append(line([rf"\multicolumn{{{width}}}{{c}}{{{text(title)}}}" for title, width in spans]))
        start = 1
        for title, width in spans:
            top += [rf"\cmidrule(lr){{{start}-{start + width - 1}}}"] if title else []
            start += width
    longest = [max((len(row[j]) for row in table.rows), default=0) for j in range(len(table.header))]
    notes = latex_text(" ".join(table.written_notes))
    has_mathematics = typeset or isinstance(table.title, Caption)
    alignment = ""
    for j, length in enumerate(longest):
        if length > LONGEST_UNWRAPPED:
            alignment += "p{16em}"
        else:
            alignment += "l" if j < table.text_columns else "r"
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,graphicx}"
            + (r" and \usepackage{amsmath,amssymb}" if has_mathematics else ""),
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{text(table.title)}}}",
            rf"\label{{tab:{table.name or 'results'}}}",
            r"\smallskip",
            *([r"\setlength{\tabcolsep}{3pt}"] if len(table.header) > MOST_SPACED else []),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *top,
            line([text(name) for _, name in table.headings]),
            r"\midrule",
            *map(line, _cells(table, text, r"\textbf{%s}", r"\textit{%s}")),
            r"\bottomrule",
            r"\end{tabular}}",
            *([rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {notes}}}"] if notes else []),
            r"\end{table}",
            "",
        ]
    )
