"""The size of text, from which a chart is laid out. Matplotlib's layout engines would draw each figure three times."""

import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

SIZE = 9  # points
POINTS_PER_INCH = 72
LINE_HEIGHT = 0.155  # inches
MOST_LINES = 3


class Words(NamedTuple):
    """A text as it will be set. It is never read as mathematics unless `is_typeset`."""

    text: str
    is_typeset: bool = False

    @property
    def options(self) -> dict[str, Any]:
        return {"fontsize": SIZE, "parse_math": self.is_typeset}

    @property
    def height(self) -> float:
        """In inches."""
        return LINE_HEIGHT * len(self.text.splitlines())

    @property
    def width(self) -> float:
        """In inches."""
        is_mathematics = self.is_typeset and "$" in self.text.replace(r"\$", "")
        font = FontProperties(size=SIZE)
        sizes = [
            text_to_path.get_text_width_height_descent(line, font, is_mathematics) for line in self.text.splitlines()
        ]
        return max((width for width, _, _ in sizes), default=0.0) / POINTS_PER_INCH


def fitted(text: str, inches: float, mathematics: Mapping[str, str]) -> Words:
    """Return a text's mathematics, or else the text itself in lines of about this width."""
    if text in mathematics:
        return Words(mathematics[text], is_typeset=True)
    words = Words(" ".join(text.split()))
    width = words.width
    if width <= inches:
        return words
    characters = max(int(len(words.text) * inches / width), 2)
    return Words(textwrap.fill(words.text, characters, max_lines=MOST_LINES, placeholder="…"))
