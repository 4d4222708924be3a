"""Identify a file's format from its bytes, since exports often carry the wrong extension."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from jointlab.errors import InputError
from jointlab.reading.vocabulary import vocabulary

Format = Literal["text", "workbook", "parquet", "tdms", "matlab"]

EXPORT_ADVICE = "Export the data as CSV, text or Excel."
_READABLE: dict[bytes, Format] = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1\x15": "parquet",
    b"TDSm": "tdms",
    b"MATLAB 5": "matlab",
}
_UNREADABLE = {
    (b"%PDF",): ("a PDF", EXPORT_ADVICE),
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): ("a picture", EXPORT_ADVICE),
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ"): ("a compressed file", "Unpack it, or pack it as a zip."),
    (b"MATLAB 7",): ("a MATLAB file of version 7.3", "Save it with save(…, '-v7'), or export it as CSV."),
    (b"\x89HDF",): ("an HDF5 file", EXPORT_ADVICE),
}


def format_of(data: bytes, name: str) -> Format:
    """The file's format. A file that can hold no table is refused here."""
    if not data.removeprefix(codecs.BOM_UTF8) or data.isspace():
        raise InputError("the file is empty.", "Export or copy it again.", name)
    for mark, readable in _READABLE.items():
        if data.startswith(mark):
            return readable
    for marks, (what, remedy) in _UNREADABLE.items():
        if data.startswith(marks):
            raise not_a_table(name, what, remedy)
    return "text"


def not_a_table(name: str, what: str, remedy: str = EXPORT_ADVICE) -> InputError:
    """The refusal of a file that is `what`, with the vendor's advice if its extension is a project file's."""
    for machine in vocabulary().machines:
        if name.lower().endswith(machine.project_files):
            return InputError(f"this looks like a project file of {machine.name}, not an export.", machine.export, name)
    return InputError(f"this is {what}, not a table.", remedy, name)


@contextmanager
def damage_refused(name: str, what: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into our own error."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        cause = f"this {what} is damaged or cut off ({detail})."
        raise InputError(cause, "Export or copy it again.", name) from error
