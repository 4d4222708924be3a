"""Figures, drawn with matplotlib and without a screen."""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.figures.options import FigureOptions as FigureOptions
    from jointlab.figures.output import render as render
else:
    __getattr__ = lazy_exports(__name__)
