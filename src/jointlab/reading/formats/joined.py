"""Pack two logs of one test into one zip, so that the pair is hashed, stored and read again like a single log."""

import io
import zipfile

from jointlab.reading.formats.file_types import damage_refused
from jointlab.reading.formats.markup import is_markup

#: The first member, which holds the second logger's delay in seconds, if one was given.
_DELAY_MEMBER = ".joined-logs"
#: Where a zip has its first member's name.
_NAME_OFFSET = 30
_ENDINGS = {b"PK": "xlsx", b"\xd0\xcf": "xls", b"PAR1": "parquet", b"TDSm": "tdms", b"MATLAB": "mat"}


def pack_logs(first: bytes, second: bytes, delay: float | None) -> bytes:
    """The zip. Its bytes go into a hash, so they depend on nothing but the arguments."""
    members = {_DELAY_MEMBER: b"" if delay is None else repr(float(delay)).encode()}
    for name, data in (("first", first), ("second", second)):
        ending = next((it for mark, it in _ENDINGS.items() if data.startswith(mark)), "txt")
        members[f"{name}.{'xls' if is_markup(data) else ending}"] = data
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, data)
    return stream.getvalue()


def is_joined(data: bytes) -> bool:
    """Whether the bytes come from `pack_logs`."""
    return data.startswith(b"PK\x03\x04") and data.startswith(_DELAY_MEMBER.encode(), _NAME_OFFSET)


def unpack_logs(data: bytes, name: str) -> tuple[list[tuple[str, bytes]], float | None]:
    """Each log's name for messages and its bytes, and the delay."""
    with damage_refused(name, "pair of logs"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if len(entries) != 3 or any(entry.compress_type != zipfile.ZIP_STORED for entry in entries):
            raise ValueError("it has been repacked")
        delay, first, second = map(archive.read, entries)
        # HTML is read only under a workbook's name.
        other = f"{name}, second file" + " as .xls" * is_markup(second)
        return [(name, first), (other, second)], float(delay) if delay else None
