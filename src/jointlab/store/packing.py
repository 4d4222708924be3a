"""Bytes and arrays, compressed without loss. Needs no database, so worker processes can do it."""

import hashlib
import struct
import threading
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

from jointlab.errors import StoreError

#: Neither database takes a value of 1 GB, so a file is kept in parts.
PART_BYTES = 64 * 2**20

#: Every array starts with its encoding, its length and a checksum of its values.
_HEADER = struct.Struct("<BQI")
_FLOATS, _STEPS = 1, 2
#: Steps go on with the decimals, the unit's factor, the first step, the bytes a change takes, and the exceptions.
_STEPS_HEADER = struct.Struct("<BdqBQ")
#: More digits than this are a float's own, and gain nothing as whole numbers.
_SCALES = np.array([float(10**decimals) for decimals in range(11)])
_SAMPLE = 32
#: A float holds every whole number below this.
_MAX_EXACT_INTEGER = 2.0**53


class _Zstandard(threading.local):
    """Setting one up costs as much as a small array does, and it may serve only one thread."""

    def __init__(self) -> None:
        # Readings repeat only by chance, so a short search for repeats packs them as well, and sooner.
        brief = zstandard.ZstdCompressionParameters.from_level(1, hash_log=6, min_match=6)
        self.compress = zstandard.ZstdCompressor(compression_params=brief).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_ZSTD = _Zstandard()


@dataclass(frozen=True)
class PackedFile:
    """A file's original bytes, as (size, compressed) parts."""

    sha256: str
    name: str
    size: int
    parts: tuple[tuple[int, bytes], ...]


def pack_file(name: str, data: bytes) -> PackedFile:
    pieces = (memoryview(data)[start : start + PART_BYTES] for start in range(0, len(data), PART_BYTES))
    parts = tuple((len(piece), _ZSTD.compress(piece)) for piece in pieces)
    return PackedFile(hashlib.sha256(data).hexdigest(), name, len(data), parts)


def pack_array(values: NDArray[np.float64], factor: float = 1.0) -> bytes:
    """Bit for bit. `factor` is a hint: what the file's numbers were multiplied by."""
    values = np.ascontiguousarray(values, dtype="<f8")
    with np.errstate(all="ignore"):
        steps = _pack_steps(values, factor)
    header = _HEADER.pack(_STEPS if steps else _FLOATS, len(values), zlib.crc32(values.data))
    return header + (steps or _ZSTD.compress(_to_planes(values)))


def unpack_array(data: bytes) -> NDArray[np.float64]:
    try:
        encoding, length, checksum = _HEADER.unpack_from(data)
        body = data[_HEADER.size :]
        if encoding == _STEPS:
            values = _unpack_steps(body, length)
        else:
            values = _from_planes(decompress(body, 8 * length), length, 8).view("<f8")
    except (struct.error, ValueError, IndexError, TypeError):
        raise damaged("an array") from None
    if zlib.crc32(values.data) != checksum:
        raise damaged("an array")
    return values


def _pack_steps(values: NDArray[np.float64], factor: float) -> bytes | None:
    """A logger writes few decimals, so its numbers are whole steps, and the changes between them are small."""
    sample = values[:: len(values) // _SAMPLE + 1]
    sample, scales = sample[np.isfinite(sample)], _SCALES[:, None]
    enough = (np.rint(sample / factor * scales) / scales * factor == sample).all(axis=1)
    decimals = int(enough.argmax())
    if not (len(sample) and enough[decimals]):
        return None
    rounded = np.rint(values * (_SCALES[decimals] / factor))
    if not -_MAX_EXACT_INTEGER < rounded.min() <= rounded.max() < _MAX_EXACT_INTEGER:
        rounded = np.where(np.abs(rounded) < _MAX_EXACT_INTEGER, rounded, 0)
    steps = rounded.astype("<i8")
    # What the steps cannot say: a gap, a −0, a value with more decimals.
    (exceptions,) = (_from_steps(steps, decimals, factor).view("<i8") != values.view("<i8")).nonzero()
    if len(exceptions) > len(values) // 4:
        return None
    changes = steps[1:] - steps[:-1]
    width = np.min_scalar_type(min(changes.min(initial=0), ~changes.max(initial=0))).itemsize
    changes = changes.astype(f"<i{width}")
    # The sign goes to the lowest bit, so that a small change of either sign leaves its high bytes zero.
    zigzag = (changes + changes) ^ (changes >> (8 * width - 1))
    body = _to_planes(zigzag) + exceptions.astype("<i8").tobytes() + values[exceptions].tobytes()
    return _STEPS_HEADER.pack(decimals, factor, steps[0], width, len(exceptions)) + _ZSTD.compress(body)


def _unpack_steps(data: bytes, length: int) -> NDArray[np.float64]:
    decimals, factor, first, width, count = _STEPS_HEADER.unpack_from(data)
    size = width * (length - 1)
    body = decompress(data[_STEPS_HEADER.size :], size + 16 * count)
    unsigned = _from_planes(body, length - 1, width)
    steps = np.empty(length, "<i8")
    steps[0], steps[1:] = first, ((unsigned >> 1) ^ -(unsigned & 1)).view(f"<i{width}")
    with np.errstate(all="ignore"):
        values = _from_steps(np.add.accumulate(steps, out=steps), decimals, factor)
    if count:
        values[np.frombuffer(body, "<i8", count, size)] = np.frombuffer(body, "<f8", count, size + 8 * count)
    return values


def _from_steps(steps: NDArray[np.int64], decimals: int, factor: float) -> NDArray[np.float64]:
    # One division and one product, which every processor rounds alike.
    values = steps.astype(np.float64)
    values /= _SCALES.item(decimals)
    return values if factor == 1 else np.multiply(values, factor, out=values)


def _to_planes(numbers: NDArray[Any]) -> bytes:
    """The first bytes of all the numbers, then the second, and so on: like bytes side by side pack well."""
    # Without the copy, NumPy 2.0 takes ten times as long over a strided view.
    return numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.copy().tobytes()


def _from_planes(data: bytes, length: int, width: int) -> NDArray[Any]:
    planes = np.frombuffer(data, np.uint8, length * width)
    numbers = planes[:length].astype(f"<u{width}")
    for at in range(1, width):
        numbers.view(np.uint8)[at::width] = planes[at * length : (at + 1) * length]
    return numbers


def decompress(data: bytes, size: int) -> bytes:
    try:
        if zstandard.frame_content_size(data) == size:
            return _ZSTD.decompress(data)
    except (zstandard.ZstdError, MemoryError, OverflowError):
        pass
    raise damaged("a compressed value")


def damaged(what: str) -> StoreError:
    return StoreError(f"{what} in the store is damaged.", "Go back to a backup, or ingest the file into a new store.")
