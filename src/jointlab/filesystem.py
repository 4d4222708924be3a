"""File operations and names that also hold on Windows."""

import errno
import os
import re
import time
from pathlib import Path

#: A virus scanner or an indexer lets go of a new file within a second or two.
_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.0)
#: Windows' MAX_PATH, less the room that it keeps for a file in a folder.
_LONGEST_WINDOWS_PATH = 247
#: Windows' own error numbers.
_IN_USE, _NAME_TOO_LONG = (32, 33), 206
ON_WINDOWS = os.name == "nt"
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)


def replace_with_retry(source: Path, target: Path) -> Path:
    """Rename. Windows refuses while any program has the file, or a file in the folder, open."""
    for pause in _PAUSES_S:
        try:
            return source.replace(target)
        except PermissionError:
            time.sleep(pause)
    return source.replace(target)


def not_a_device(name: str) -> str:
    """A file name that Windows does not take for a device, whatever its ending.

    >>> not_a_device("CON.png"), not_a_device("aux"), not_a_device("CON-1.png")
    ('_CON.png', '_aux', 'CON-1.png')
    """
    return f"_{name}" if _DEVICE.match(name) else name


def is_too_long(error: OSError) -> bool:
    """Whether a path's length is the cause. Windows mostly says that such a path does not exist."""
    if error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == _NAME_TOO_LONG:
        return True
    paths = [str(Path(one).absolute()) for one in (error.filename, error.filename2) if isinstance(one, str | Path)]
    return ON_WINDOWS and error.errno == errno.ENOENT and any(len(path) > _LONGEST_WINDOWS_PATH for path in paths)


def remedy_for(error: OSError) -> str:
    """What to do about a file that could not be read or written."""
    if is_too_long(error):
        windows = ", or turn on Windows' long paths (LongPathsEnabled)" if ON_WINDOWS else ""
        return f"The path is too long: use a shorter name or a folder nearer the root{windows}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Free some space."
    if getattr(error, "winerror", None) in _IN_USE or (ON_WINDOWS and isinstance(error, PermissionError)):
        return "Close the program that has it open (Excel locks its files), or check your permissions."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "Check your permissions."
    return "Check the path, your permissions and the free space."


def may_write(path: Path) -> bool:
    """On Windows `os.access` ignores a share's permissions, so a file is tried. Elsewhere that would drop its locks."""
    if ON_WINDOWS and path.is_file():
        try:
            path.open("rb+").close()
        except OSError:
            return False
    return os.access(path, os.W_OK)
