"""Which decimal mark a sheet or one of its columns uses."""

import math
import re
from collections.abc import Iterable, Sequence
from statistics import median

from jointlab.parsing.numbers import split_number
from jointlab.units import find_unit


def marks_in(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some of these cells prove. A cell may have a unit."""
    numbers = (split_number(cell) for cell in {cell for cell in cells if isinstance(cell, str)})
    return {
        mark for number in numbers if number and (not number.unit or find_unit(number.unit)) if (mark := number.mark)
    }


def only_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that some of these cells prove, and none contradicts."""
    marks = marks_in(cells)
    return marks.pop() if len(marks) == 1 else None


def column_mark(cells: Sequence[object], sheet_mark: str | None) -> str | None:
    """The decimal mark that the column proves; if it proves none, the sheet's.

    One comma typed among points proves nothing: it would make the other numbers a thousand times itself.

    >>> column_mark(["950,5", "1.234"], None), column_mark(["15,2", "12.345"], None)
    (',', None)
    """
    marks = marks_in(cells)
    if len(marks) != 1:
        return None if marks else sheet_mark
    mark = marks.pop()
    typed = [number for cell in set(cells) if isinstance(cell, str) and (number := split_number(cell))]
    thousands = [float(re.sub(r"\D", "", number.digits)) for number in typed if number.is_grouped(mark)]
    if not thousands:
        return mark
    # A number such as 1.234,5 shows that this column does group its thousands.
    sure = [number for number in typed if not number.is_ambiguous and not number.fraction and number.is_well_formed]
    if any(len(re.findall("[.,]", number.digits)) > 1 for number in sure):
        return mark
    sizes = [number._replace(sign="", exponent="").value(mark) for number in sure]
    return None if median(thousands) > math.sqrt(1000) * median(sizes or [math.inf]) else mark
