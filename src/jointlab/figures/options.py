"""The options that every figure takes: width, resolution, grey, title and axis ranges."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from jointlab.errors import InputError, UsageError
from jointlab.parsing.quantities import parse_quantity
from jointlab.parsing.ranges import split_range
from jointlab.units import INCH, Dimension

#: In mm. The least is what an axis with 7 pt numbers needs.
_WIDTHS, _DPIS = (60, 500), (50, 1200)
SCREEN_DPI, PRINT_DPI = 150, 600

#: A range as "0..8" or "..20kN", or as two numbers in the axis's unit, of which one may be None.
Limits = str | tuple[float | None, float | None] | None


@dataclass(frozen=True)
class FigureOptions:
    #: In inches. Without it, a figure has the size that suits a screen.
    width: float | None = None
    dpi: int = SCREEN_DPI
    grey: bool = False
    #: None keeps the figure's own title, and "" gives it none.
    title: str | None = None
    #: The text of each end of the range.
    xlim: tuple[str, str] | None = None
    ylim: tuple[str, str] | None = None

    @classmethod
    def parse(
        cls,
        width: str | float | None = None,
        dpi: int | None = None,
        grey: bool = False,
        title: str | None = None,
        xlim: Limits = None,
        ylim: Limits = None,
    ) -> "FigureOptions":
        if dpi is not None and not _DPIS[0] <= dpi <= _DPIS[1]:
            raise UsageError(f"A figure cannot have {dpi} dpi.", "Give {} to {}.".format(*_DPIS))
        inches = None if width is None else _inches(width)
        title = "" if title is not None and title.strip().lower() in ("", "none") else title
        return cls(inches, dpi or (PRINT_DPI if inches else SCREEN_DPI), grey, title, _ends(xlim), _ends(ylim))

    @contextmanager
    def applied(self) -> Iterator[None]:
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)


_CURRENT: ContextVar[FigureOptions | None] = ContextVar("figure_options", default=None)


def current() -> FigureOptions:
    return _CURRENT.get() or FigureOptions()


@contextmanager
def figure_options(
    *,
    width: str | float | None = None,
    dpi: int | None = None,
    grey: bool = False,
    title: str | None = None,
    xlim: Limits = None,
    ylim: Limits = None,
) -> Iterator[None]:
    """Figures drawn inside this `with` block take these options.

    `width` is like "90mm" or "3.5in"; `title=""` gives none; `xlim` and `ylim` are like (0, 8) or "0..20kN".
    """
    with FigureOptions.parse(width, dpi, grey, title, xlim, ylim).applied():
        yield


def _inches(width: str | float) -> float:
    remedy = "Give {} to {} mm, like 90mm or 3.5in.".format(*_WIDTHS)
    try:
        mm = parse_quantity(str(width), Dimension.LENGTH)
    except InputError:
        raise UsageError(f'"{width}" is not a width.', remedy) from None
    if not _WIDTHS[0] <= mm <= _WIDTHS[1]:
        raise UsageError(f"A figure cannot be {mm:g} mm wide.", remedy)
    return mm / INCH


def _ends(limits: Limits) -> tuple[str, str] | None:
    if limits is None:
        return None
    if not isinstance(limits, str):
        low, high = ("" if end is None else repr(float(end)) for end in limits)
        return low, high
    if not (ends := split_range(limits)):
        raise UsageError(f'"{limits}" is not an axis range.', "Write one like 0..8, ..20kN or 5..")
    return ends
