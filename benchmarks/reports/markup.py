"""Tables as Markdown and LaTeX, in which any text stays as it was typed."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping

from benchmarks.reports.items import Table
from benchmarks.study.latex import Piece

LONGEST_UNWRAPPED = 60  # a column with a longer cell becomes a paragraph
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "{-}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "‖": r"$\|$",
    "²": "$^2$",
    "₀": "$_0$",
    "₁": "$_1$",
    "₂": "$_2$",
    "√": r"$\surd$",
    "†": r"\dag{}",
    "…": r"\dots{}",
    "§": r"\S{}",
    "·": r"$\cdot$",
    "∞": r"$\infty$",
    "’": "'",
    "‡": r"\ddag{}",
    "ᵢ": "$_i$",
    "ʲ": "$^j$",
    "“": "``",
    "”": "''",
    "ũ": r"\~u",
    "±": r"$\pm$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψω"


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii():
        return character if character.isprintable() else " "
    if character in _GREEK:
        return "$\\" + unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda") + "$"
    if re.fullmatch("[A-Za-z][\u0300-\u0303\u0308]|[cC]\u0327|[ßøæØÆ]", unicodedata.normalize("NFD", character)):
        return character
    # pdfLaTeX stops at a character that it does not know, so there it is shown by its code point.
    return rf"\ifdefined\Umathcode {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"


def latex_text(text: str) -> str:
    return "".join(map(_latex_character, text))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", " ".join(text.split()))


def spanning_rows(table: Table) -> list[list[tuple[str, int]]]:
    """Return the rows of titles above the columns' names. Each title comes with the number of columns that it spans."""
    count = len(table.header)
    own = count if table.added_from is None else table.added_from
    rows = [[("The paper's columns", own), ("Our additions", count - own)]] if own < count else []
    titles = [(title, j < own) for j, (title, _) in enumerate(table.headings)]
    if any(title for title, _ in titles):
        rows.append([(title, len(list(run))) for (title, _), run in itertools.groupby(titles)])
    return rows


def _cells(table: Table, text: Callable[[str], str], bold: str, italic: str) -> Iterator[list[str]]:
    """Yield the rows, each cell escaped by `text`. The templates `bold` and `italic` have %s where the cell goes."""
    templates = dict.fromkeys(table.bold, bold) | dict.fromkeys(table.stored, italic)
    for i, row in enumerate(table.rows):
        yield [templates.get((i, j), "%s") % text(cell) for j, cell in enumerate(row)]


def to_markdown(table: Table) -> str:
    header = [markdown_text(" ".join(heading)) for heading in table.headings]
    if table.added_from is not None:
        header[table.added_from :] = [f"Added: {name.strip()}" for name in header[table.added_from :]]
    lines = ["| " + " | ".join(cells) + " |" for cells in (header, *_cells(table, markdown_text, "**%s**", "*%s*"))]
    rule = "|" + "|".join("---" if j < table.text_columns else "--:" for j in range(len(header))) + "|"
    grid = "\n".join([lines[0], rule, *lines[1:]])
    notes = "\n".join(f"- {markdown_text(note)}" for note in table.written_notes)
    return f"**{markdown_text(table.title)}**\n\n{grid}\n\n{notes}".rstrip() + "\n"


def to_latex(table: Table, typeset: Mapping[str, list[Piece]] | None = None) -> str:
    """Return the table as a float that needs booktabs and graphicx. It shrinks to the line's width if it must."""

    def text(cell: str) -> str:
        pieces = (typeset or {}).get(cell, [Piece(cell, False)])
        return "".join(f"${piece.text}$" if piece.is_math else latex_text(piece.text) for piece in pieces)

    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    top = []
    for spans in spanning_rows(table):
        top.append(line([rf"\multicolumn{{{width}}}{{c}}{{{text(title)}}}" for title, width in spans]))
        start = 1
        for title, width in spans:
            top += [rf"\cmidrule(lr){{{start}-{start + width - 1}}}"] if title else []
            start += width
    longest = [max((len(row[j]) for row in table.rows), default=0) for j in range(len(table.header))]
    notes = latex_text(" ".join(table.written_notes))
    alignment = ""
    for j, length in enumerate(longest):
        if length > LONGEST_UNWRAPPED:
            alignment += "p{16em}"
        else:
            alignment += "l" if j < table.text_columns else "r"
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,graphicx}" + (r" and \usepackage{amsmath,amssymb}" if typeset else ""),
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{latex_text(table.title)}}}",
            rf"\label{{tab:{table.name or 'results'}}}",
            r"\smallskip",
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
