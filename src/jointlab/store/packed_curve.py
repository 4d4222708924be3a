"""A curve in the form that the store keeps and that worker processes exchange."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointlab.reading.curve import Curve
from jointlab.store.packing import damaged, pack_array, unpack_array
from jointlab.units import find_unit


@dataclass(frozen=True)
class CurveFacts:
    """A curve's metadata: everything but its arrays."""

    source_sha256: str
    file_name: str
    position: int
    title: str
    options: Mapping[str, str]
    points: int
    digest: str
    load_column: str
    load_unit: str
    disp_column: str
    disp_unit: str
    warnings: tuple[str, ...]
    flags: tuple[str, ...]
    preamble: Mapping[str, str]


class PackedChannel(NamedTuple):
    role: str
    name: str
    unit: str
    data: bytes


class RawRecord(NamedTuple):
    """The raw record: mm, N and s."""

    disp: NDArray[np.float64]
    load: NDArray[np.float64]
    time: NDArray[np.float64] | None

    @property
    def digest(self) -> str:
        digest = hashlib.sha256(str(len(self.disp)).encode())
        for values in self:
            if values is not None:
                digest.update(np.ascontiguousarray(values, dtype="<f8").data)
        return digest.hexdigest()


@dataclass(frozen=True)
class PackedCurve:
    facts: CurveFacts
    channels: tuple[PackedChannel, ...]

    def record(self) -> RawRecord:
        return unpack_record(self.channels)


def unpack_record(channels: Iterable[PackedChannel]) -> RawRecord:
    arrays = {channel.role: unpack_array(channel.data) for channel in channels if channel.role != "other"}
    if "disp" in arrays and "load" in arrays:
        return RawRecord(arrays["disp"], arrays["load"], arrays.get("time"))
    raise damaged("a curve")


def _factor(unit: str) -> float:
    return known.factor if (known := find_unit(unit)) else 1.0


def pack_curve(curve: Curve, sha256: str, file_name: str, position: int, options: Mapping[str, str]) -> PackedCurve:
    channels = [
        PackedChannel("disp", curve.disp_column, "mm", pack_array(curve.disp, _factor(curve.disp_unit))),
        PackedChannel("load", curve.load_column, "N", pack_array(curve.load, _factor(curve.load_unit))),
    ]
    if curve.time is not None:
        channels.append(PackedChannel("time", "time", "s", pack_array(curve.time)))
    channels += [PackedChannel("other", other.name, other.unit, pack_array(other.values)) for other in curve.channels]
    facts = CurveFacts(
        source_sha256=sha256,
        file_name=file_name,
        position=position,
        title=curve.title,
        options=dict(options),
        points=len(curve.load),
        digest=RawRecord(curve.disp, curve.load, curve.time).digest,
        load_column=curve.load_column,
        load_unit=curve.load_unit,
        disp_column=curve.disp_column,
        disp_unit=curve.disp_unit,
        warnings=curve.warnings,
        flags=curve.flags,
        preamble=dict(curve.metadata),
    )
    return PackedCurve(facts, tuple(channels))
