"""Read a log file's curves: the entry point of `logs`."""

import numpy as np

from jointlab.reading.curve import Curve
from jointlab.reading.limits import Limits
from jointlab.reading.options import ReadOptions

_NO_OPTIONS = ReadOptions()
_DEFAULT_LIMITS = Limits()


def read_curves(
    data: bytes, name: str, options: ReadOptions = _NO_OPTIONS, limits: Limits = _DEFAULT_LIMITS
) -> list[Curve]:
    """Every curve in the file, in the file's order, in N and mm. `name` is for messages.

    Raises InputError, and no other error, if there is none.

    >>> [curve] = read_curves(b"Weg [mm];Kraft [kN]\\n0;0\\n0,5;1,5\\n1;2\\n", "B-07.csv")
    >>> curve.disp.tolist(), curve.load.tolist()
    ([0.0, 0.5, 1.0], [0.0, 1500.0, 2000.0])
    """
    # Imported here, so that Arrow stays off the start-up path.
    from jointlab.reading.formats.joined import is_joined
    from jointlab.reading.logs.curve_selection import select_curves
    from jointlab.reading.logs.file_tables import read_contents
    from jointlab.reading.logs.joining import read_joined

    # Values near the largest float overflow on conversion; they are then left out like any gap.
    with np.errstate(all="ignore"):
        if is_joined(data):
            return [read_joined(data, name, options, limits)]
        return select_curves(read_contents(data, name, options, limits), name, options)
