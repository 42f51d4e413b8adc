"""Figures as Matplotlib draws them. This imports nothing else of the harness, so a helper starts quickly."""

import io
import warnings

import matplotlib
import matplotlib.figure

from benchmarks.reports.charts import Chart, Figure, Gallery
from benchmarks.reports.output.drawing.charts import draw_chart
from benchmarks.reports.output.drawing.pictures import draw_gallery, draw_surfaces

DOTS_PER_INCH = 110


def draw(figure: Figure) -> matplotlib.figure.Figure:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        if isinstance(figure, Chart):
            return draw_chart(figure)
        return draw_gallery(figure) if isinstance(figure, Gallery) else draw_surfaces(figure)


def as_files(figure: Figure, fingerprint: str) -> dict[str, bytes]:
    """Return the figure's files by their suffixes. Each has the `fingerprint` among its keywords."""
    drawn = draw(figure)
    png = io.BytesIO()
    pdf = io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        warnings.filterwarnings("ignore", "Glyph")
        drawn.savefig(png, format="png", dpi=DOTS_PER_INCH, metadata={"Keywords": fingerprint})
        drawn.savefig(pdf, format="pdf", metadata={"CreationDate": None, "Keywords": fingerprint})
    return {".png": png.getvalue(), ".pdf": pdf.getvalue()}
