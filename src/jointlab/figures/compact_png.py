"""Compact palette PNGs, for the report's matplotlib figures."""

import io

from matplotlib.figure import Figure
from PIL import Image

from jointlab.figures.output import as_image

__all__ = ["compact_png"]


def compact_png(figure: Figure) -> bytes:
    """A PNG of 256 colours: enough for a line drawing, at a third of the size."""
    file = io.BytesIO()
    as_image(figure).quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()
