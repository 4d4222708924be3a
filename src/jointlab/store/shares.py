"""Detect a network share, where SQLite's locks do not hold."""

import sys
from pathlib import Path

_NETWORK_FILE_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "9p",
    "afs",
    "ceph",
    "lustre",
    "gpfs",
    "davfs",
    "fuse.sshfs",
    "fuse.rclone",
)
_MOUNTS = Path("/proc/mounts")
_DRIVE_REMOTE = 4


def on_network_share(path: Path) -> bool:
    """False where it cannot be told, as on macOS."""
    path = path.resolve()
    if sys.platform == "win32":
        import ctypes

        return path.drive.startswith("\\\\") or ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _DRIVE_REMOTE
    try:
        lines = _MOUNTS.read_text(errors="replace").splitlines()
    except OSError:
        return False
    mounts = {Path(parts[1].replace("\\040", " ")): parts[2] for parts in map(str.split, lines) if len(parts) > 2}
    return next((mounts[folder] for folder in path.parents if folder in mounts), "").startswith(_NETWORK_FILE_SYSTEMS)
