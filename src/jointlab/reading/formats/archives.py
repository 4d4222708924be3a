"""Zip archives: list the members once, then unpack any of them in memory without the directory."""

import bz2
import re
import struct
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from jointlab.errors import InputError
from jointlab.reading.formats.encoding import known_words
from jointlab.reading.limits import Limits

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_UNICODE_PATH_FIELD = 0x7075
_LOCAL_HEADER = struct.Struct("<4s22xHH")
# The end record is followed by a comment of at most 64 KiB, and preceded by its 64-bit twin.
_END_RECORD_REACH = 2**16 + 128
# A directory entry is 46 bytes and a path. Far more than this for each allowed member means too many members.
_MAX_ENTRY_BYTES = 1024
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2)
_COPY_AGAIN = "Copy or download the archive again, or unpack it and give the folder."


@dataclass(frozen=True)
class ArchiveMember:
    """A file in a zip archive, with all that is needed to unpack it."""

    parts: tuple[str, ...]
    size: int
    packed_size: int
    offset: int
    method: int
    crc: int
    encrypted: bool


def list_members(path: Path, label: str, limits: Limits) -> list[ArchiveMember]:
    """The archive's files. `read_member` holds each to its declared size, so the limits bind the real bytes."""
    try:
        with path.open("rb") as stream:
            count, directory_bytes = _directory_extent(stream)
            limits.check("max_members", max(count, directory_bytes // _MAX_ENTRY_BYTES), label)
            with zipfile.ZipFile(stream) as archive:
                entries = archive.infolist()
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"the archive cannot be read ({error.strerror}).", _COPY_AGAIN, label) from error
    except (zipfile.BadZipFile, ValueError, NotImplementedError, struct.error) as error:
        raise InputError("this is not a zip archive, or it is cut off or damaged.", _COPY_AGAIN, label) from error
    limits.check("max_members", len(entries), label)
    limits.check("max_unpacked_bytes", sum(entry.file_size for entry in entries), label)
    members = []
    for entry, name in zip(entries, _names(entries), strict=True):
        parts = tuple(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))
        if parts and not name.endswith(("/", "\\")):
            sizes = (entry.file_size, entry.compress_size, entry.header_offset)
            members.append(
                ArchiveMember(parts, *sizes, entry.compress_type, entry.CRC, bool(entry.flag_bits & _ENCRYPTED))
            )
    return members


def read_member(path: Path, member: ArchiveMember, label: str) -> bytes:
    """The member's bytes, checked against its size and checksum. Raises OSError if the archive cannot be opened."""
    if member.encrypted:
        raise InputError("the file is locked with a password.", "Unpack the archive and give the folder.", label)
    if member.method not in _METHODS:
        method = zipfile.compressor_names.get(member.method, f"method {member.method}")  # type: ignore[attr-defined]
        raise InputError(f"the file is packed with {method}.", "Unpack the archive and give the folder.", label)
    with path.open("rb") as stream:
        try:
            data = _unpack(_packed_bytes(stream, member, path.stat().st_size), member)
        except (OSError, ValueError, EOFError, OverflowError, struct.error, zlib.error):
            data = None
    if data is None or len(data) != member.size or zlib.crc32(data) != member.crc:
        raise InputError("the file is damaged: it does not match the archive's own record of it.", _COPY_AGAIN, label)
    return data


def _packed_bytes(stream: BinaryIO, member: ArchiveMember, archive_size: int) -> bytes:
    stream.seek(member.offset)
    signature, name_length, extra_length = _LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))
    # Packing can swell incompressible bytes a little, never double them.
    if signature != b"PK\x03\x04" or member.packed_size > min(archive_size, 2 * member.size + 1024):
        raise ValueError("no such member here")
    stream.seek(name_length + extra_length, 1)
    return stream.read(member.packed_size)


def _unpack(packed: bytes, member: ArchiveMember) -> bytes:
    if member.method == zipfile.ZIP_STORED:
        return packed
    unpacker = bz2.BZ2Decompressor() if member.method == zipfile.ZIP_BZIP2 else zlib.decompressobj(-zlib.MAX_WBITS)
    return unpacker.decompress(packed, member.size + 1)


def _directory_extent(stream: BinaryIO) -> tuple[int, int]:
    """How many entries and bytes the directory declares, so that a huge one is refused before it is parsed."""
    stream.seek(max(0, stream.seek(0, 2) - _END_RECORD_REACH))
    tail = stream.read()
    end = tail.rfind(b"PK\x05\x06")
    if end < 0:
        raise zipfile.BadZipFile
    wide_end = end - 76
    if wide_end >= 0 and tail.startswith(b"PK\x06\x06", wide_end):
        count, size = struct.unpack_from("<QQ", tail, wide_end + 32)
    else:
        count, size = struct.unpack_from("<HL", tail, end + 10)
    return count, size


def _names(entries: list[zipfile.ZipInfo]) -> list[str]:
    """The members' paths. Windows writes them in its own code page, and does not say which."""
    stated = [_stated_name(entry) for entry in entries]
    unstated = [
        entry.orig_filename.encode("cp437") for entry, name in zip(entries, stated, strict=True) if name is None
    ]
    code_page = _code_page(b"\n".join(unstated)) if unstated else ""
    guessed = (raw.decode(code_page, "replace") for raw in unstated)
    return [(next(guessed) if name is None else name).replace("\0", "") for name in stated]


def _stated_name(entry: zipfile.ZipInfo) -> str | None:
    if entry.flag_bits & _UTF8_NAME or entry.orig_filename.isascii():
        return entry.orig_filename
    raw, extra = entry.orig_filename.encode("cp437"), entry.extra
    while len(extra) >= 4:
        field, length = struct.unpack_from("<HH", extra)
        if field == _UNICODE_PATH_FIELD:
            raw = extra[9 : 4 + length]
        extra = extra[4 + length :]
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return None


def _code_page(names: bytes) -> str:
    """The code page in which the names are made of everyday characters. Names are too short for statistics."""
    fitting = {}
    # Everyday characters are the first level of each national standard, which are ranges of its EUC form.
    for code_page, euc, leads in (
        ("cp949", "euc_kr", range(0xB0, 0xC9)),
        ("gbk", "gb2312", range(0xB0, 0xD8)),
        ("cp932", "euc_jp", (0xA1, 0xA3, 0xA4, 0xA5, *range(0xB0, 0xD0))),
    ):
        try:
            text = names.decode(code_page)
            wide = [letter.encode(euc) for letter in text if not letter.isascii()]
        except UnicodeError:
            continue
        # One accented letter and its neighbour can pass for one wide character, but hardly for two in a row.
        if re.search(r"[^\0-\x7f]{2}", text) and all(letter[0] in leads for letter in wide):
            fitting[code_page] = known_words(text)
    if fitting:
        return max(fitting, key=fitting.__getitem__)
    # Whole words outside ASCII are Cyrillic; single letters are accented Latin ones.
    return "cp866" if re.search(rb"[\x80-\xff]{4}", names) else "cp850"
