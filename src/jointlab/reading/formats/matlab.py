"""Read a MATLAB file (.mat, versions 5 to 7) through SciPy: vectors, matrices and structs of them."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from jointlab.errors import InputError
from jointlab.reading.formats.arrays import NamedArrays, nested_tables
from jointlab.reading.formats.file_types import damage_refused
from jointlab.reading.limits import Limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED, _DATA_TYPES = 14, 15, (*range(1, 8), 9, 12, 13, 16, 17, 18)
#: Classes of array. The containers are cell, struct, object, function and opaque.
_SPARSE, _OPAQUE, _CONTAINER_CLASSES = 5, 17, (1, 2, 3, 16, 17)
_COMPLEX = 0x800
#: Variables that name a matrix's columns. `importdata` writes the first.
_COLUMN_NAMES = ("colheaders", "columns", "headers", "header", "names", "labels", "channels")
_SAVE_PLAINLY = "Save its columns as vectors, as in save('test.mat', 'load_kN', 'slip_mm'), or export them as CSV."


def read_matlab(data: bytes, name: str, limits: Limits) -> list[NamedArrays]:
    """A table for each set of vectors, at the top or in a struct, and for each matrix."""
    from scipy.io import loadmat

    with damage_refused(name, "MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _check_file(data, name, limits)
        variables = loadmat(io.BytesIO(data), simplify_cells=True)  # type: ignore[arg-type]
        tables = nested_tables(_plain(variables, name, limits), name, limits)
    # SciPy leaves MATLAB's own objects undecoded, in this variable.
    if not tables and "__function_workspace__" in variables:
        raise InputError("it holds a MATLAB table or another object, which only MATLAB opens.", _SAVE_PLAINLY, name)
    return tables


def _check_file(data: bytes, name: str, limits: Limits) -> None:
    """Check the size and the structure first: SciPy trusts both, and a damaged file can crash the interpreter.

    The layout is that of MathWorks' "MAT-File Format", level 5.
    """
    order, size = "<" if data[126:_HEADER_BYTES] == b"IM" else ">", 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        variables = [(kind, body)]
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, limits.max_unpacked_bytes - size + 1)
            limits.check("max_unpacked_bytes", size := size + len(unpacked), name)
            variables = list(_elements(memoryview(unpacked), order))
        for variable in variables:
            _check_matrix(*variable, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element."""
    at = 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        # An element of up to four bytes shares its tag's eight.
        kind, length, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, length, at + 8)
        if start + length > len(data) or (start < at + 8 and length > 4):
            raise ValueError("a variable is incomplete")
        yield kind, data[start : start + length]
        at = start + length + (0 if kind == _COMPRESSED else -(start - at + length) % 8)


def _check_matrix(kind: int, body: memoryview, order: str) -> None:
    if kind != _MATRIX:
        raise ValueError("an element is no variable")
    if not (parts := list(_elements(body, order))):
        return
    [flags, _] = struct.unpack(f"{order}II", parts[0][1])
    array_class, is_complex = flags & 0xFF, bool(flags & _COMPLEX)
    if array_class in _CONTAINER_CLASSES:
        count = math.prod(np.frombuffer(parts[1][1], f"{order}u4").tolist()) if array_class != _OPAQUE else 1
        is_sound = count <= len(body)
        for part in (part for part in parts if part[0] not in _DATA_TYPES):
            _check_matrix(*part, order)
    else:
        count = (6 if array_class == _SPARSE else 4) + is_complex
        is_sound = len(parts) == count and len(parts[1][1]) >= 8 and all(kind in _DATA_TYPES for kind, _ in parts)
    if not is_sound:
        raise ValueError("a variable does not match its description")


def _plain(node: Any, name: str, limits: Limits) -> Any:
    """A variable as JSON would hold it: dicts, lists, numbers and text. None for anything else."""
    if isinstance(node, dict):
        plain = {key: _plain(value, name, limits) for key, value in node.items() if not key.startswith("__")}
        for key in [key for key in _COLUMN_NAMES if _is_words(plain.get(key))][:1]:
            plain["columns"] = plain.pop(key)
        return plain
    if isinstance(node, np.ndarray) and node.dtype.kind in "fiub" and node.ndim in (1, 2):
        limits.check("max_rows", max(node.shape), name)
        # A log has more readings than channels.
        return (node.T if node.shape[0] < node.shape[-1] else node).tolist()
    if isinstance(node, list) or (isinstance(node, np.ndarray) and node.dtype.kind in "OU" and node.ndim):
        return [_plain(item, name, limits) for item in node]
    if isinstance(node, str):
        return node.strip()
    return node if isinstance(node, int | float) else None


def _is_words(node: Any) -> bool:
    return isinstance(node, list) and len(node) > 1 and all(isinstance(item, str) for item in node)
