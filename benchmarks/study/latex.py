"""How a user's text becomes mathematics: under `latex:`, and between dollar signs in a title."""

import contextlib
import re
from functools import cache
from typing import NamedTuple

from problems.errors import InputError

LONGEST = 300  # characters
# The commands that take arguments. Any other must be a symbol or a function name that mathtext knows by itself.
_STRUCTURES = re.compile(
    "d?frac|sqrt|left|right|text|operatorname|boldsymbol|math(rm|bf|it|cal|bb|sf|tt|frak)"
    "|(wide)?(hat|tilde)|bar|vec|d?dot|overline"
)
_FORMULA = re.compile(r"(\\[A-Za-z]+|\\[,;:! {}|_%#]|(?!\^\^)[ !'-\[\]-_a-}])+")
_BETWEEN_DOLLARS = re.compile(r"(?<![\w\\$])\$([^\s$](?:[^$]*[^\s$\\])?)\$(?![\d$])")  # $5 or $6 is no formula
_RAISED = str.maketrans("-+0123456789", "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹")


class Piece(NamedTuple):
    text: str
    is_math: bool


class Caption(str):
    """A title or the name of an axis. It reads as plain text, and its `pieces` are there for what can typeset them."""

    pieces: list[Piece]


def for_matplotlib(pieces: list[Piece]) -> str:
    return "".join(f"${piece.text}$" if piece.is_math else piece.text.replace("$", r"\$") for piece in pieces)


@cache
def _fault(formula: str) -> str:
    """Say why mathtext cannot set the formula, or return an empty string."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(f"${formula}$")
    except (ValueError, RecursionError) as error:
        return str(error).strip().splitlines()[-1].partition("(at char")[0].rpartition("Exception: ")[2].strip()
    return ""


def _check(formula: str) -> None:
    """Refuse a formula that is unsafe or that mathtext cannot set.

    mathtext takes anything inside a text command, and LaTeX would obey it. So each command is checked by itself.
    """
    if not _FORMULA.fullmatch(formula):
        raise InputError(f"${formula}$ is empty, or has a character that LaTeX treats specially; write \\alpha for α")
    for command in re.findall(r"\\([A-Za-z]+)", formula):
        if not _STRUCTURES.fullmatch(command) and _fault(f"\\{command}"):
            raise InputError(f"Matplotlib's mathtext cannot set \\{command} in ${formula}$")
    depth = 0
    for brace in re.sub(r"\\.|[^{}]", "", formula):
        depth += 1 if brace == "{" else -1
        if depth < 0:
            break
    if reason := "its braces do not match" if depth else _fault(formula):
        raise InputError(f"Matplotlib's mathtext cannot set ${formula}$: {reason}")


def read_latex(text: str) -> list[Piece]:
    """Split the text into mathematics, which stands between dollar signs, and plain text, where \\$ is a dollar."""
    parts = re.split(r"(?<!\\)\$", text)
    if len(text) > LONGEST or len(parts) % 2 == 0:
        raise InputError(
            f"it must have at most {LONGEST} characters, with its $ signs in pairs, as in 'iFB ($\\alpha_k$)'"
        )
    for formula in parts[1::2]:
        _check(formula)
    if command := re.search(r"\\[A-Za-z]+", " ".join(parts[::2])):
        raise InputError(f"{command[0]} stands outside $…$, where text is plain")
    return [Piece(part, True) if k % 2 else Piece(part.replace(r"\$", "$"), False) for k, part in enumerate(parts)]


def _readable(formula: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    raised = re.sub(r"\^(\d|{[-+]?\d+})", lambda power: power[1].strip("{}").translate(_RAISED), formula)
    return str(LatexNodes2Text().latex_to_text(f"${raised}$"))


def read_caption(text: str) -> str:
    """Return the text as a `Caption` if it has a formula that can be set. All else in it stays as it was typed."""
    pieces = []
    end = 0
    for found in _BETWEEN_DOLLARS.finditer(text):
        with contextlib.suppress(InputError):
            if len(found[1]) <= LONGEST:
                _check(found[1])
                pieces += [Piece(text[end : found.start()], False), Piece(found[1], True)]
                end = found.end()
    if not pieces:
        return text
    pieces.append(Piece(text[end:], False))
    caption = Caption("".join(_readable(piece.text) if piece.is_math else piece.text for piece in pieces))
    caption.pieces = pieces
    return caption
