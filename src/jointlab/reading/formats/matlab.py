"""Read a MATLAB file (.mat, versions 5 to 7) through SciPy: vectors, matrices and structs of them."""

import io
import struct
import warnings
import zlib
from typing import Any

import numpy as np

from jointlab.errors import InputError
from jointlab.reading.formats.arrays import NamedArrays, nested_tables
from jointlab.reading.formats.file_types import damage_refused
from jointlab.reading.limits import Limits

_HEADER_BYTES = 128
_COMPRESSED = 15
_CHUNK_BYTES = 2**14
#: Variables that name a matrix's columns. `importdata` writes the first.
_COLUMN_NAMES = ("colheaders", "columns", "headers", "header", "names", "labels", "channels")
_SAVE_PLAINLY = "Save its columns as vectors, as in save('test.mat', 'load_kN', 'slip_mm'), or export them as CSV."


def read_matlab(data: bytes, name: str, limits: Limits) -> list[NamedArrays]:
    """A table for each set of vectors, at the top or in a struct, and for each matrix."""
    from scipy.io import loadmat

    with damage_refused(name, "MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _check_size(data, name, limits)
        variables = loadmat(io.BytesIO(data), simplify_cells=True)  # type: ignore[arg-type]
        tables = nested_tables(_plain(variables, name, limits), name, limits)
    # SciPy leaves MATLAB's own objects undecoded, in this variable.
    if not tables and "__function_workspace__" in variables:
        raise InputError("it holds a MATLAB table or another object, which only MATLAB opens.", _SAVE_PLAINLY, name)
    return tables


def _check_size(data: bytes, name: str, limits: Limits) -> None:
    """Count the unpacked bytes before SciPy holds them all."""
    order, at, size = "<" if data[126:_HEADER_BYTES] == b"IM" else ">", _HEADER_BYTES, 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        start, at = at + 8, at + 8 + length
        if at > len(data):
            raise ValueError("its last variable is incomplete")
        unpacker = zlib.decompressobj()
        for piece in range(start, at, _CHUNK_BYTES) if kind == _COMPRESSED else ():
            size += len(unpacker.decompress(data[piece : min(piece + _CHUNK_BYTES, at)]))
            limits.check("max_unpacked_bytes", size, name)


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
