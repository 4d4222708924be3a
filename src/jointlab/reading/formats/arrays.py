"""Read files of named arrays: Parquet, TDMS and JSON."""

import io
import json
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from jointlab.errors import InputError
from jointlab.reading.formats.file_types import damage_refused
from jointlab.reading.limits import Limits
from jointlab.reading.vocabulary import kinds_of
from jointlab.units import Dimension, find_unit

_BYTES_PER_VALUE = 8
#: Exports nest their arrays a few levels down at most.
_MAX_JSON_DEPTH = 8
#: The objects and lists that may stand round a table's rows.
_JSON_CONTAINERS = 1000
_VALUE_KEYS = ("values", "data", "value")
_TDMS_UNIT_KEYS = ("unit_string", "NI_UnitDescription", "unit", "Unit")
_NAME_KEYS = ("specimen", "name", "id", "title")


@dataclass(frozen=True)
class NamedArrays:
    """One table. The arrays are Arrow's, and may differ in length; a unit is "" unless stated apart from the name."""

    title: str
    names: list[str]
    units: list[str]
    arrays: list[Any]
    metadata: dict[str, str] = field(default_factory=dict)
    #: Whether the file says that the arrays share one rate, whatever their lengths.
    has_one_rate: bool = False


def _check_size(rows: int, columns: int, name: str, limits: Limits) -> None:
    limits.check("max_rows", rows, name)
    limits.check("max_columns", columns, name)
    limits.check("max_unpacked_bytes", rows * columns * _BYTES_PER_VALUE, name)


def read_parquet(data: bytes, name: str, limits: Limits, max_rows: int | None = None) -> list[NamedArrays]:
    """The file's table, with the units of its fields' metadata."""
    import pyarrow.parquet as pq

    with damage_refused(name, "Parquet file"):
        # Buffering would hand Python's bytes to Arrow's threads, which must hold none when Python exits.
        file = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
        _check_size(rows, file.metadata.num_columns, name, limits)
        limits.check("max_unpacked_bytes", sum(group.total_byte_size for group in groups), name)
        if max_rows and rows:
            table = pa.Table.from_batches([next(file.iter_batches(max_rows, use_threads=False))])
        else:
            table = file.read(use_threads=False)
        table.validate(full=True)
        flat = [index for index, column in enumerate(table.schema) if not pa.types.is_nested(column.type)]
        table = table.select(flat)
        units = [(column.metadata or {}).get(b"unit", b"").decode() for column in table.schema]
        return [NamedArrays("", table.column_names, units, [column.combine_chunks() for column in table.columns])]


def read_tdms(data: bytes, name: str, limits: Limits) -> list[NamedArrays]:
    """A table for each group of channels and each rate in it, with a time column if they are waveforms."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    # nptdms would print its complaints. The one that matters, a cut-off file, is refused below.
    log_manager.set_level(logging.ERROR)
    tables = []
    with damage_refused(name, "TDMS file"):
        outline = TdmsFile.read_metadata(io.BytesIO(data))
        lengths = [len(channel) for group in outline.groups() for channel in group.channels()]
        _check_size(max(lengths, default=0), len(lengths), name, limits)
        if outline.file_status.incomplete_final_segment or sum(lengths) > len(data):
            remedy = "Copy it again, or open it in LabVIEW or Excel and export what it holds."
            raise InputError("this TDMS file is cut off.", remedy, name)
        file = TdmsFile.read(io.BytesIO(data))
        for group in file.groups():
            channels = [channel for channel in group.channels() if len(channel) and channel.dtype.kind in "fiuM"]
            steps = dict.fromkeys(channel.properties.get("wf_increment") for channel in channels)
            if len(steps) > 1 and len(steps) == len(channels):
                cause = f'the channels of "{group.name}" were sampled at different rates.'
                raise InputError(cause, "Export them on one time base.", name)
            metadata = {key: str(value) for key, value in (file.properties | group.properties).items()}
            for step in steps:
                alike = [channel for channel in channels if channel.properties.get("wf_increment") == step]
                tables.append(_tdms_table(group.name, alike, metadata))
    return tables


def _tdms_table(title: str, channels: list[Any], metadata: dict[str, str]) -> NamedArrays:
    names = [channel.name for channel in channels]
    units = [str(next(filter(None, map(channel.properties.get, _TDMS_UNIT_KEYS)), "")) for channel in channels]
    arrays = [pa.array(channel[:].astype(channel.dtype.newbyteorder("="))) for channel in channels]
    if {"wf_increment", "wf_start_offset"} <= channels[0].properties.keys():
        names, units, arrays = [*names, "Time"], [*units, "s"], [*arrays, pa.array(channels[0].time_track())]
    return NamedArrays(title, names, units, arrays, metadata, "wf_increment" in channels[0].properties)


def is_json(text: bytes) -> bool:
    """Whether the text opens as JSON does, and not as a header like `[mm]` or a section like `[Data]`."""
    return re.match(rb'\s*(\{\s*["}]|\[\s*[{\[])', text[:1000]) is not None


def read_json(text: bytes, name: str, limits: Limits) -> list[NamedArrays]:
    """A table for each object of named arrays, and each list of like objects, wherever they are nested."""
    _check_json_rows(text, name, limits)
    _check_json_columns(text, name, limits)
    with damage_refused(name, "JSON file"):
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                place = f"{name}, line {error.lineno}"
                raise InputError(f"this JSON is damaged or cut off ({error.msg}).", "Export it again.", place) from None
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        return nested_tables(document, name, limits)


def nested_tables(document: Any, name: str, limits: Limits) -> list[NamedArrays]:
    """The tables in nested dicts and lists, as a JSON or MATLAB file holds them."""
    tables = []
    for title, columns, context in _json_tables(document, "", {}, _MAX_JSON_DEPTH):
        _check_size(max(map(len, columns.values())), len(columns), name, limits)
        units = [_json_unit(key, list(columns), context) for key in columns]
        metadata = {key: str(value) for key, value in context.items() if isinstance(value, str | int | float)}
        tables.append(NamedArrays(title, list(columns), units, list(map(_json_array, columns.values())), metadata))
    return tables


def _check_json_rows(text: bytes, name: str, limits: Limits) -> None:
    """Count the rows before they are parsed into objects, which take ten times the memory of their text."""
    if text.count(b",") < limits.max_rows:
        return
    limits.check("max_rows", max(text.count(b"{"), text.count(b"[")) - _JSON_CONTAINERS, name)
    for numbers in re.finditer(rb'\[[^\[\]{"]++', text):
        limits.check("max_rows", text.count(b",", *numbers.span()) + 1, name)


def _check_json_columns(text: bytes, name: str, limits: Limits) -> None:
    """As `_check_json_rows`, for an object of too many arrays, and for a first record or row of too many values."""
    if text.count(b",") < limits.max_columns:
        return
    key = rb'\s*+"[^"]*+"\s*+:\s*+'
    plain = rb'(?:"[^"]*+"|[-+.\w]++)\s*+'
    array = rb"(?:%s%s,)*+%s\[[^\[\]{]*+\]\s*+" % (key, plain, key)
    for opening, item in ((rb"\{", array), (rb"\[\s*+\{", key + plain), (rb"\[\s*+\[", rb"\s*+" + plain)):
        if re.search(rb"%s(?:%s,){%d}+%s" % (opening, item, limits.max_columns, item), text):
            limits.check("max_columns", limits.max_columns + 1, name)


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and {list, dict}.isdisjoint(map(type, node))


def _is_record(node: Any) -> bool:
    return isinstance(node, dict) and _is_flat(list(node.values()))


def _values_in(node: Any) -> list[Any] | None:
    """The array of a channel written as `[…]`, or as `{"unit": "kN", "values": […]}`."""
    if isinstance(node, dict) and all(map(str.isdigit, node)):  # as pandas writes a column
        # A program that sorts keys as text puts row 10 before row 2.
        node = [node[key] for key in (sorted(node, key=len) if list(node) == sorted(node) else node)]
    inner = [node.get(key) for key in _VALUE_KEYS] if isinstance(node, dict) else [node]
    return next(filter(_is_flat, inner), None)


def _json_tables(
    node: Any, title: str, context: dict[str, Any], depth: int
) -> Iterator[tuple[str, dict[str, list[Any]], dict[str, Any]]]:
    """Each table's title and columns, with the scalar values and units of the objects that enclose it."""
    if depth == 0 or not node or not isinstance(node, list | dict):
        return
    if isinstance(node, list):
        if all(map(_is_record, node)):
            keys = dict.fromkeys(key for record in node for key in record)
            if len(keys) * len(node) <= _MAX_JSON_DEPTH * sum(map(len, node)):  # else they are not alike
                yield title, {key: [record.get(key) for record in node] for key in keys}, context
        elif all(map(_is_flat, node)) and len(set(map(len, node))) == 1:
            names = context.get("columns")
            if not (isinstance(names, list) and len(names) == len(node[0])):
                headed = all(isinstance(cell, str) for cell in node[0])
                names, node = (node[0], node[1:]) if headed else (range(1, len(node[0]) + 1), node)
            yield title, {str(key): [row[index] for row in node] for index, key in enumerate(names)}, context
        elif all(isinstance(item, dict) and "name" in item and _values_in(item) for item in node):
            yield from _json_tables({str(item["name"]): item for item in node}, title, context, depth - 1)
        else:
            for item in node:
                yield from _json_tables(item, "", context, depth - 1)
        return
    title = next((str(node[key]) for key in _NAME_KEYS if isinstance(node.get(key), str | int)), title)
    columns = {
        key: values
        for key, value in node.items()
        if (values := _values_in(value)) and key != "columns" and "unit" not in kinds_of(key)
    }
    context = dict(context)
    for key, value in node.items():
        if isinstance(value, dict) and key in columns:
            context[f"{key} unit"] = value.get("unit") or value.get("units") or ""
        elif isinstance(value, dict) and "unit" not in kinds_of(key):
            context |= {inner: item for inner, item in value.items() if _is_context(inner, item)}
    context |= {key: value for key, value in node.items() if _is_context(key, value)}
    if len(columns) > 1:
        yield title, columns, context
    for key, value in node.items():
        if key not in columns:
            yield from _json_tables(value, key, context, depth - 1)


def _is_context(key: str, value: Any) -> bool:
    return not isinstance(value, list | dict) or key == "columns" or "unit" in kinds_of(key)


def _json_unit(key: str, keys: list[str], context: dict[str, Any]) -> str:
    """The unit under `<key>_unit`, or in `units`: a map by name, or a list in which the dimension decides."""
    own = (context.get(key + ending) for ending in (" unit", "_unit", "_units", "Unit"))
    if unit := next(filter(None, own), None):
        return str(unit)
    units = context.get("units")
    if isinstance(units, dict) and key in units:
        return str(units[key] or "")
    if isinstance(units, list | dict):
        listed = [str(unit) for unit in (units.values() if isinstance(units, dict) else units)]
        for kinds, dimension in (({"load"}, Dimension.FORCE), ({"displacement", "travel"}, Dimension.LENGTH)):
            fitting = {text for text in listed if (found := find_unit(text)) and found.dimension is dimension}
            if kinds & kinds_of(key) and len(fitting) == 1:
                return fitting.pop()
    return str(units[keys.index(key)] or "") if isinstance(units, list) and len(units) == len(keys) else ""


def _json_array(values: list[Any]) -> Any:
    if {int, float, type(None)}.issuperset(map(type, values)):
        return pa.array([None if value is None else float(value) for value in values], pa.float64())
    return pa.array([None if value is None else str(value) for value in values], pa.string())
