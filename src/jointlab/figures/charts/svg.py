"""A chart laid out as an `<svg>` element: axes, plots, legend and note. Lengths are in points."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from html import escape

import numpy as np

from jointlab.figures.charts.parts import Chart, Part, Plot
from jointlab.figures.charts.paths import plot_paths, sample_path
from jointlab.figures.labels import axis_labels, plain
from jointlab.figures.palette import GREY, GRID, INK

__all__ = ["to_svg"]

#: The size of the type, the height of its line, and how far its baseline lies under its middle.
_SIZE, _LINE, _DROP = 8.5, 12, 3
_TICK, _SAMPLE, _GAP = 3, 18, 6
#: Under a plot, for its numbers and its label; and beside it, for its label and the last number's overhang.
_BELOW, _LEFT, _RIGHT = 34, 22, 12
_MOST_INTERVALS, _MOST_COLUMNS = 7, 3
#: In font sizes. The browser chooses the font, so these hold for a wide one.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz0123456789_", 0.64),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZ", 0.78),
    **dict.fromkeys(" .,:;/()-Iijlftr", 0.38),
}


def to_svg(chart: Chart, width: int, plot_height: int) -> str:
    """The height follows from what the legend and the note need. The same chart gives the same text."""
    top, each = _LINE + 4 if any(plot.heading for plot in chart.plots) else _GAP, width // len(chart.plots)
    labels = axis_labels(chart.units, chart.disp_label)
    drawn = [_plot(plot, labels, at * each, top, each, plot_height) for at, plot in enumerate(chart.plots)]
    legend, height = _legend(chart.legend, top + plot_height + _BELOW, width)
    for line in _wrap(chart.note, width - _LEFT):
        legend += _text(line, _LEFT, height + _LINE / 2 + 2, f' fill="{chart.note_colour}"')
        height += _LINE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height + 3}" fill="{INK}" font-size="{_SIZE}" '
        f'font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">'
        f"{''.join(drawn)}{legend}</svg>"
    )


def _plot(plot: Plot, labels: tuple[str, str], start: int, top: int, room: int, height: int) -> str:
    bottom, right = top + height, start + room - _RIGHT
    up = {round(bottom - share * height, 1): number for share, number in _ticks(*plot.ylim, _MOST_INTERVALS)}
    left = start + _LEFT + math.ceil(max(map(_width, up.values())))
    for most in range(_MOST_INTERVALS, 1, -1):
        across = {round(left + share * (right - left), 1): number for share, number in _ticks(*plot.xlim, most)}
        if max(map(_width, across.values())) + _GAP < (right - left) / most:
            break
    # A long number at the end would reach into the next plot, or off the figure.
    across = {x: number for x, number in across.items() if x + _width(number) / 2 <= start + room}
    grid = "".join([*(f"M{x} {top}V{bottom}" for x in across), *(f"M{left} {y}H{right}" for y in up)])
    ticks = "".join([*(f"M{x} {bottom}v{_TICK}" for x in across), *(f"M{left} {y}h-{_TICK}" for y in up)])
    larger = f' font-size="{_SIZE + 1}" text-anchor="middle"'
    return "".join(
        [
            f'<g class="plot"><path d="{grid}" stroke="{GRID}" stroke-width=".5"/>',
            f'<path d="M{left} {top}V{bottom}H{right}{ticks}" fill="none" stroke="{GREY}" stroke-width=".6"/>',
            plot_paths(plot, left, top, right - left, height),
            '<g class="across" text-anchor="middle">',
            *(_text(number, x, bottom + _TICK + _GAP + 1) for x, number in across.items()),
            '</g><g class="up" text-anchor="end">',
            *(_text(number, left - _TICK - 2, y) for y, number in up.items()),
            "</g>",
            _text(labels[0], (left + right) / 2, bottom + 23, larger),
            _text(labels[1], -(top + bottom) / 2, start + 9, f'{larger} transform="rotate(-90)"'),
            _text(plot.heading, left, top - 8, f' fill="{GREY}"') if plot.heading else "",
            "</g>",
        ]
    )


def _ticks(low: float, high: float, most: int) -> Iterator[tuple[float, str]]:
    """Round numbers that cut the range into at most so many intervals, each after its share of the way.

    >>> list(_ticks(-0.25, 0.75, 4))
    [(0.0, '−0.25'), (0.25, '0.00'), (0.5, '0.25'), (0.75, '0.50'), (1.0, '0.75')]
    """
    least = (high - low) / most
    power = math.floor(math.log10(least))
    digits, power = next(
        (digits, power + shift)
        for digits, shift in ((1, 0), (2, 0), (25, -1), (5, 0), (1, 1), (2, 1))
        if digits * 10.0 ** (power + shift) >= least * (1 - 1e-9)
    )
    step = digits * 10.0**power
    is_plain = 1e-4 < max(abs(low), abs(high)) < 1e8
    for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1):
        value = count * step
        number = f"{value:.{max(-power, 0)}f}" if is_plain else np.format_float_scientific(value, 12, trim="-")
        yield (value - low) / (high - low), number.replace("-", "−") if value or is_plain else "0"


def _legend(entries: Mapping[str, Part], top: int, width: int) -> tuple[str, int]:
    """In as many columns as fit, and where it ends."""
    room, indent = width - _LEFT, _SAMPLE + _GAP
    wrapped = [(_wrap(label, room - indent), part) for label, part in entries.items()]
    for count in range(min(_MOST_COLUMNS, len(wrapped)), 0, -1):
        columns = [[wrapped[at] for at in own] for own in np.array_split(range(len(wrapped)), count)]
        widths = [indent + max(_width(line) for lines, _ in column for line in lines) for column in columns]
        if sum(widths) + _GAP * (count - 1) <= room:
            break
    drawn, left, bottom = [], _LEFT, top
    for column, taken in zip(columns, widths, strict=True):
        y = top
        for lines, part in column:
            drawn.append(sample_path(part, left, y, _SAMPLE, _LINE))
            drawn += [_text(line, left + indent, y + (at + 0.5) * _LINE) for at, line in enumerate(lines)]
            y += len(lines) * _LINE
        left, bottom = left + math.floor(taken) + _GAP, max(bottom, y)
    return f'<g class="legend">{"".join(drawn)}</g>', bottom


def _text(text: str, x: float, middle: float, attributes: str = "") -> str:
    return f'<text x="{x:g}" y="{middle + _DROP:g}"{attributes}>{escape(text)}</text>'


def _width(text: str) -> float:
    return _SIZE * sum(_WIDTHS.get(character, 1.0) for character in text)


def _wrap(text: str, width: float) -> list[str]:
    lines, characters = [plain(text, len(text))] if text else [], len(text)
    while lines and (widest := max(map(_width, lines))) > width:
        characters = min(characters - 1, int(characters * width / widest))
        lines = textwrap.wrap(plain(text, len(text)), characters)
    return lines
