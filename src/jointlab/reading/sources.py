"""List the data files under the paths that a user gives, walking folders and zip archives."""

import os
import re
import stat
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from jointlab.errors import InputError
from jointlab.filesystem import is_too_long, remedy_for
from jointlab.reading.formats.archives import ArchiveMember, list_members, read_member
from jointlab.reading.formats.joined import pack_logs
from jointlab.reading.limits import Limits

__all__ = ["FoundSources", "Source", "find_sources"]

_NOT_DATA = re.compile(
    r"""^(\.|~\$|thumbs\.db$|desktop\.ini$|icon\r$|makefile$|datapackage\.json$)
      | ^(read[-_ ]?me|licen[cs]e|copying|changelog)([-_ ][^.]*)?(\.(txt|text))?$
      | ^(notes|to[-_ ]?do)\.txt$
      | \.(jpe?g|png|gif|bmp|tiff?|svg|webp|hei[cf]|ico|eps|emf|wmf|psd|cr2|nef|dng|dwg|dxf  # pictures
          |mp4|m4v|mov|avi|mkv|wmv|mpe?g|webm|mp3|wav
          |pdf|doc[xm]?|dotx?|odt|rtf|pptx?|odp|md|markdown|rst|tex|bib|html?|msg|eml
          |py[cw]?|ipynb|m|mlx|r|rmd|jl|sh|bat|cmd|ps1|js|vbs|exe|dll|lnk|url                # scripts and programs
          |toml|ya?ml|bak|backup|tmp|lock|tdms_index)$
      | \.(db|sqlite3?)([-.](?!(csv|tsv|txt|dat|xlsx?)$)[^/]*)?$                            # stores, journals, backups
      | ~$""",
    re.IGNORECASE | re.VERBOSE,
)
_PHOTO = re.compile(r"(?!\.|~\$).*\.(jpe?g|png|gif|bmp|tiff?|webp|hei[cf]|pdf)", re.IGNORECASE)
_OTHER_ARCHIVE = re.compile(r"\.(7z|rar|tar|tgz|gz|bz2|xz|zst|zipx)$", re.IGNORECASE)
_DATASET_MARK = "datapackage.json"


@dataclass(frozen=True)
class Source:
    """A file to read, on disk or in a zip archive. It holds no bytes, so it is cheap to send to a worker."""

    #: For messages: the path as it was given, and `a.zip/x.csv` for a member.
    label: str
    name: str
    #: The subfolders below `root`. An archive found in a folder counts as a subfolder, named by its stem.
    folders: tuple[str, ...]
    #: The absolute folder or archive that was given; for a file given alone, its folder.
    root: Path
    size: int
    #: The file itself, or the archive that holds it.
    path: Path
    member: ArchiveMember | None = None
    limits: Limits = field(default_factory=Limits)
    #: Another log of the same test, and the seconds by which its logger started later.
    second: "Source | None" = None
    second_delay: float | None = None

    @property
    def stem(self) -> str:
        """The name without its last extension."""
        return _stem(self.name)

    def joined_with(self, second: "Source", delay: float | None = None) -> "Source":
        """This log and another of the same test as one source, which `read_curves` joins on their times."""
        return replace(self, size=self.size + second.size, second=second, second_delay=delay)

    def read(self) -> bytes:
        """The file's bytes; for a joined pair, a zip of both."""
        if self.second:
            return pack_logs(replace(self, second=None).read(), self.second.read(), self.second_delay)
        try:
            size = self.member.size if self.member else self.path.stat().st_size
            self.limits.check("max_file_bytes", size, self.label)
            return read_member(self.path, self.member, self.label) if self.member else self.path.read_bytes()
        except OSError as error:
            raise _unreadable(error, self.label) from error


@dataclass(frozen=True)
class FoundSources:
    """The files to read, the names of those that are not data, and the errors of those that cannot be opened."""

    sources: list[Source] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)
    #: Images and PDFs, where they were asked for.
    photos: list[Source] = field(default_factory=list)


def find_sources(paths: Sequence[Path], limits: Limits, *, photos: bool = False) -> FoundSources:
    """Every file in `paths`, once, each folder in natural order. A file named explicitly is never passed over."""
    walk = _Walk(limits, photos)
    for path in paths:
        walk.add_given(Path(path))
    return walk.found


class _Walk:
    def __init__(self, limits: Limits, keeps_photos: bool) -> None:
        self.limits, self._keeps_photos = limits, keeps_photos
        self.found = FoundSources()
        self._visited: set[str] = set()

    def add_given(self, given: Path) -> None:
        # Not resolved: the campaign is named after the folder as the user knows it, even if that is a link.
        path, label = Path(os.path.abspath(given)), _printable(str(given))  # noqa: PTH100
        before = self._count()
        is_new = os.path.realpath(path) not in self._visited and not self._holds_visited(path)
        is_folder = _is_folder(path)
        if is_folder:
            self._add_folder(path, label, path)
        else:
            self._add_file(path, label, path if _is_zip(path.name) else path.parent, ())
        if is_new and before == self._count() and (is_folder or _is_zip(path.name)):
            remedy = "Give a folder or zip archive of test logs, or the files themselves."
            self.found.refused.append(InputError("there is no log or specimen sheet in it.", remedy, label))

    def _count(self) -> int:
        return len(self.found.sources) + len(self.found.refused) + len(self.found.photos)

    def _is_photo(self, name: str) -> bool:
        return self._keeps_photos and _PHOTO.fullmatch(name) is not None

    def _holds_visited(self, path: Path) -> bool:
        prefix = os.path.realpath(path) + os.sep
        return _is_folder(path) and any(seen.startswith(prefix) for seen in self._visited)

    def _first_visit(self, real_path: str) -> bool:
        is_first = real_path not in self._visited
        self._visited.add(real_path)
        return is_first

    def _add_folder(self, top: Path, top_label: str, root: Path) -> None:
        pending: list[tuple[Path, str, tuple[str, ...]]] = [(top, top_label, ())]
        while pending:
            folder, label, folders = pending.pop()
            real_folder = os.path.realpath(folder)
            if not self._first_visit(real_folder):
                continue
            try:
                names = sorted(os.listdir(folder), key=_natural)  # noqa: PTH208 (names alone are faster to sort)
            except OSError as error:
                self.found.refused.append(_unreadable(error, label))
                continue
            subfolders = []
            for name in names:
                path, shown = folder / name, _printable(name)
                below = shown if label == "." else f"{label.rstrip(os.sep)}{os.sep}{shown}"
                if _is_passed_over(path, root) and not (self._is_photo(name) and os.path.isfile(path)):  # noqa: PTH113
                    self.found.passed_over.append(shown)
                elif _is_folder(path):
                    subfolders.append((path, below, (*folders, shown)))
                else:
                    inside = (*folders, _stem(shown)) if _is_zip(name) else folders
                    self._add_file(path, below, root, inside, real_folder)
            pending.extend(reversed(subfolders))

    def _add_file(self, path: Path, label: str, root: Path, folders: tuple[str, ...], real_folder: str = "") -> None:
        if not self._first_visit(f"{real_folder or os.path.realpath(path.parent)}{os.sep}{path.name}"):
            return
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise InputError("this is a pipe or a device, not a file.", "Save its contents to a file.", label)
            if _is_zip(path.name):
                self._add_archive(path, label, root, folders)
            else:
                self._add(Source(label, _printable(path.name), folders, root, status.st_size, path, None, self.limits))
        except OSError as error:
            self.found.refused.append(_unreadable(error, label))
        except InputError as error:
            self.found.refused.append(error)

    def _add_archive(self, path: Path, label: str, root: Path, folders: tuple[str, ...]) -> None:
        members = list_members(path, label, self.limits)
        if {(_DATASET_MARK,), ("curves.parquet",)} <= {member.parts for member in members}:
            self.found.passed_over.append(_printable(path.name))  # a deposit is loaded only where it is named itself
            return
        datasets = {member.parts[:-1] for member in members if member.parts[-1] == _DATASET_MARK}
        left_out: dict[tuple[str, ...], None] = {}
        for member in sorted(members, key=lambda each: ([*map(_natural, each.parts[:-1])], _natural(each.parts[-1]))):
            parts = tuple(map(_printable, member.parts))
            for depth, part in enumerate(member.parts, 1):
                is_file = depth == len(parts)
                if (_is_not_data(part, is_file) and not (is_file and self._is_photo(part))) or member.parts[
                    :depth
                ] in datasets:
                    left_out[parts[:depth]] = None
                    break
            else:
                below, inside = "/".join((label, *parts)), (*folders, *parts[:-1])
                self._add(Source(below, parts[-1], inside, root, member.size, path, member, self.limits))
        self.found.passed_over.extend(parts[-1] for parts in left_out)

    def _add(self, source: Source) -> None:
        if self._is_photo(source.name):
            self.found.photos.append(source)
            return
        try:
            if _is_zip(source.name):
                raise InputError("an archive inside an archive is not opened.", "Unpack the outer one.", source.label)
            if _OTHER_ARCHIVE.search(source.name):
                raise InputError("only zip archives are opened.", "Unpack it and give the folder.", source.label)
            self.limits.check("max_file_bytes", source.size, source.label)
        except InputError as error:
            self.found.refused.append(error)
        else:
            self.found.sources.append(source)


def _is_passed_over(path: Path, root: Path) -> bool:
    if not _is_folder(path):
        return _is_not_data(path.name, is_file=True) or (path.name == "latest" and path.is_symlink())
    # A link to a folder above the one given would draw in everything beside it.
    leads_up = path.is_symlink() and root.resolve().is_relative_to(path.resolve())
    return leads_up or _is_not_data(path.name, is_file=False) or os.path.lexists(path / _DATASET_MARK)


def _is_not_data(name: str, is_file: bool) -> bool:
    if is_file:
        return _NOT_DATA.search(name) is not None
    return name.startswith(".") or name.lower() in ("__macosx", "__pycache__", "$recycle.bin")


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (unlike Path.is_dir, it never raises)


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name


def _natural(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """A sort key that puts test-2 before test-10."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [(len(piece.lstrip("0")), piece.lstrip("0")) if odd % 2 else piece for odd, piece in enumerate(pieces)], name


def _printable(name: str) -> str:
    """The name as text that can be stored: bytes that are not UTF-8 are read as Western, accents are composed."""
    if name.isascii():
        return name
    try:
        name.encode()
    except UnicodeEncodeError:
        name = os.fsencode(name).decode("cp1252", "replace")
    return unicodedata.normalize("NFC", name)


def _unreadable(error: OSError, label: str) -> InputError:
    if is_too_long(error):
        return InputError("it cannot be opened.", remedy_for(error), label)
    if isinstance(error, FileNotFoundError):
        return InputError("there is no such file or folder.", "Check the path.", label)
    remedy = "Check its permissions, and close any program that has it open."
    return InputError(f"it cannot be read ({error.strerror or error}).", remedy, label)
