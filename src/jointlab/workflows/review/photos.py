"""Attach photos and PDFs to a specimen. They are kept byte for byte, and their kind is told from their bytes."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.specimens.details import find_photo
from jointlab.specimens.lookup import SpecimenRef, find_specimen
from jointlab.store import history
from jointlab.store.database import Transaction
from jointlab.store.packing import pack_file
from jointlab.store.review import photos

MAX_PHOTO_BYTES = 32 * 2**20
#: A small file can unpack to any number of pixels. A JPEG is decoded at an eighth of its sides.
_MAX_PIXELS = 64_000_000
#: No SVG or HTML: they can hold scripts.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/tiff": rb"II\*\0|MM\0\*",
    "image/bmp": rb"BM....\0\0\0\0",
    "image/heic": rb"....ftyp(hei[cx]|m[is]f1)",
    "application/pdf": rb"%PDF-",
}

PhotoFile = str | Path | tuple[str, bytes]


def check_photo_size(name: str, size: int) -> None:
    if size > MAX_PHOTO_BYTES:
        raise InputError(f"a photo may have {MAX_PHOTO_BYTES // 2**20} MB at most.", "Save it smaller.", name)


def media_type_of(name: str, data: bytes) -> str:
    """Refuses what is too large, or is no image or PDF."""
    check_photo_size(name, len(data))
    for media_type, signature in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            return media_type
    raise InputError("this is not a photo.", "Give a JPEG, PNG, GIF, WebP, TIFF, BMP, HEIC or PDF file.", name)


def keep_photo(tx: Transaction, specimen_id: int, name: str, data: bytes, author: str) -> bool:
    """Gives whether it is new to the specimen."""
    media_type, file = media_type_of(name, data), pack_file(name, data)
    if any(photo.sha256 == file.sha256 for photo in photos.of_specimens(tx, [specimen_id])[specimen_id]):
        return False
    photos.add(tx, specimen_id, file, media_type, author)
    history.record(tx, specimen_id, author, "photo attached", name)
    return True


def attach_photos(context: Context, reference: SpecimenRef, files: Sequence[PhotoFile]) -> list[str]:
    """All or none. Gives the names of those that the specimen did not have."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference)
        return [name for name, data in map(_read, files) if keep_photo(tx, specimen.id, name, data, context.author)]


def _read(file: PhotoFile) -> tuple[str, bytes]:
    if isinstance(file, tuple):
        return re.split(r"[/\\]", file[0])[-1][-200:] or "photo", file[1]
    try:
        with Path(file).open("rb") as opened:
            return Path(file).name, opened.read(MAX_PHOTO_BYTES + 1)
    except OSError as error:
        raise InputError(f"it cannot be opened ({error.strerror}).", "Check its path.", str(file)) from None


def detach_photo(context: Context, reference: SpecimenRef, name: str) -> str:
    """Take a photo off a specimen, by its name or the start of its hash. Gives its name."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference)
        photo = find_photo(tx, specimen, name)
        photos.remove(tx, specimen.id, photo.sha256)
        history.record(tx, specimen.id, context.author, "photo removed", photo.name)
    return photo.name


def photo_preview(data: bytes, pixels: int) -> bytes | None:
    """An upright JPEG of at most `pixels` a side. None for a PDF, and for an image that cannot be decoded."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(data), formats=("JPEG", "PNG", "GIF", "WEBP", "TIFF", "BMP")) as image:
            image.draft("RGB", (pixels, pixels))
            if image.width * image.height > _MAX_PIXELS:
                return None
            # Microscopes write 16 bits, which a plain conversion would clip to white.
            shown = image.point(lambda grey: grey / 257).convert("L") if image.mode.startswith("I;16") else image
            shown = (ImageOps.exif_transpose(shown) or shown).convert("RGBA")
            shown.thumbnail((pixels, pixels))
    except Exception:  # Pillow's decoders raise errors of many kinds on a damaged file
        return None
    buffer = io.BytesIO()
    Image.alpha_composite(Image.new("RGBA", shown.size, "white"), shown).convert("RGB").save(buffer, "JPEG", quality=85)
    return buffer.getvalue()
