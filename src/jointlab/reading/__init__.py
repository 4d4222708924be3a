"""Read files into curves and specimen rows. `formats` decodes bytes, `logs` finds curves, `sheets` finds specimens."""

from jointlab.reading.curve import Channel, Curve
from jointlab.reading.flags import READING_FLAGS
from jointlab.reading.limits import Limits
from jointlab.reading.logs.reader import read_curves
from jointlab.reading.options import ReadOptions, load_profile

__all__ = ["READING_FLAGS", "Channel", "Curve", "Limits", "ReadOptions", "load_profile", "read_curves"]
