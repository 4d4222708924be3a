"""Render a figure as PNG, SVG or PDF."""

import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from jointlab.errors import UsageError

__all__ = ["FORMATS", "as_image", "render"]

# Without dates, the same figure always gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
FORMATS = tuple(_METADATA)
#: A larger image would take most of a gigabyte to draw.
_MAX_PIXELS = 80_000_000

# matplotlib's settings and font cache are global, and a server renders from several threads.
_RENDERING_LOCK = threading.Lock()


def render(figure: Figure, format: str) -> bytes:
    """The figure as `png`, `svg` or `pdf`. Text stays text: a PDF embeds its fonts as TrueType, as publishers ask."""
    if format not in FORMATS:
        raise UsageError(f'a figure cannot be saved as "{format}".', f"Choose one of {', '.join(FORMATS)}.")
    if figure.bbox.width * figure.bbox.height > _MAX_PIXELS:
        raise UsageError("The figure would have too many pixels.", "Lower --dpi or --width.")
    return _saved(figure, format=format, metadata=_METADATA[format])


def as_image(figure: Figure) -> Image.Image:
    """The figure's pixels, without the cost of packing them into a PNG."""
    return Image.open(io.BytesIO(_saved(figure, format="tiff"))).convert("RGB")


def _saved(figure: Figure, **options: Any) -> bytes:
    file = io.BytesIO()
    with (
        _RENDERING_LOCK,
        matplotlib.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "jointlab"}),
        warnings.catch_warnings(),
    ):
        # A name in a script that no installed font has is drawn as boxes, which says so already.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(file, dpi="figure", **options)
    return file.getvalue()
