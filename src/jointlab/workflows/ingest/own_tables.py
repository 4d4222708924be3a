"""Recognise the tables that jointlab itself wrote, which are neither logs nor specimen sheets."""

import io
import re
import zipfile

from jointlab.tables.excel import WRITTEN_BY

#: Each is a set of columns that only one of our tables has together. A unit's place is taken by *.
_SIGNATURES = (
    ("needs_review", "flags"),
    ("needs_review", "stale"),
    ("specimen", "main_flags"),
    ("specimen", "source_sha256"),
    ("n", "n_needs_review"),
    ("n", "n_run_outs", "n_left_out"),
    ("configuration", "n", "*_mean"),
    ("configuration", "*_mean", "*_cov"),
    ("model", "predicted_over_tested"),
    ("method", "yield_by"),
    ("secant_stiffness_*", "tangent_stiffness_*", "extrapolated"),
    ("file", "load_column", "max_abs_load_*"),
    ("file", "campaign", "specimen", "status", "detail"),
    ("result", "before", "after", "change_pct"),
)
_PATTERNS = [[re.compile(rf"\b{name.replace('*', '[^ ]*')}\b".encode()) for name in names] for names in _SIGNATURES]
#: Enough for the header of our widest table.
_HEAD_BYTES = 2**14
#: Our headers are bare names, so most logs are known by their first line to be none of ours.
_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?([\w\x80-\xff][\w\x80-\xff,; ]*)\r?\n")
_FIRST_OBJECT = re.compile(rb'\[\r?\n(\{".*)')


def is_own_table(data: bytes) -> bool:
    return _has_our_columns(data) or _is_our_workbook(data) or _is_our_parquet(data)


def _has_our_columns(data: bytes) -> bool:
    head = data[:_HEAD_BYTES]
    if head.startswith(b"\xff\xfe"):  # as Windows PowerShell redirects it
        head = head.decode("utf-16", "replace").encode()
    if header := _HEADER.match(head):
        names = b" ".join(re.split(rb"[,;]", header[1]))
    elif row := _FIRST_OBJECT.match(head):
        names = b" ".join(re.findall(rb'"(\w+)": ', row[1]))
    else:
        return False
    return (b"_" in names or b"status" in names) and any(
        all(pattern.search(names) for pattern in patterns) for patterns in _PATTERNS
    )


def _is_our_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book, book.open("docProps/core.xml") as properties:
            return WRITTEN_BY.encode() in properties.read(_HEAD_BYTES)
    except Exception:  # the reader says what is wrong with it
        return False


def _is_our_parquet(data: bytes) -> bool:
    """Also a published file that was copied out of its version's folder."""
    if not data.startswith(b"PAR1"):
        return False
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        schema = pq.read_schema(pa.BufferReader(data))
    except (pa.ArrowException, OSError):
        return False
    names = set(schema.names)
    is_described = all(b"description" in (field.metadata or {}) for field in schema)
    is_ours = {"id", "campaign", "specimen"} <= names or _has_our_columns(",".join(schema.names).encode() + b"\n")
    return is_described and is_ours
