"""Parse a store's path or URL, and translate its driver's errors. A password never leaves this module."""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, exc, make_url

from jointlab.errors import StoreError, UsageError

_REMEDIES = (
    ("not a database", "Name a jointlab store, or a new file, with --db."),
    ("malformed", "The file is damaged: go back to a backup."),
    ("locked", "Another program holds the store. Close it, and run the command again."),
    ("full|no space|i/o error", "Free some disk space, and run the command again. What was stored before is safe."),
    ("readonly|read-only|unable to open|permission|directory|exists", "Check the path, and that you may write there."),
    (
        "connect|password|server|does not exist",
        "Check the server, the URL and the password, and run the command again.",
    ),
)


@dataclass(frozen=True)
class Location:
    """A SQLite file (`path` is set) or a PostgreSQL database."""

    url: URL = field(repr=False)
    path: Path | None

    @classmethod
    def parse(cls, target: str | Path) -> "Location":
        if isinstance(target, Path) or "://" not in target:
            return cls._of_file(str(target))
        remedy = "Give --db a file's path, or a URL like postgresql://user@host/database."
        try:
            url = make_url(target)
        except (exc.ArgumentError, ValueError):
            raise UsageError("the store's URL cannot be read.", remedy) from None
        if url.get_backend_name() == "sqlite":
            return cls._of_file(url.database or "")
        if url.get_backend_name() not in ("postgresql", "postgres"):
            raise UsageError(f'"{url.get_backend_name()}" databases are not supported.', remedy)
        if "@" in f"{url.host}{url.database}":
            raise UsageError("the store's URL has more than one @.", "Write an @ in the password as %40.")
        return cls(url.set(drivername="postgresql+psycopg"), None)

    @classmethod
    def _of_file(cls, name: str) -> "Location":
        if name in ("", ":memory:"):
            raise UsageError("a store needs a file.", "Give --db a path, such as jointlab.db.")
        path = Path(name).expanduser().absolute()
        return cls(URL.create("sqlite", database=str(path)), path)

    def __str__(self) -> str:
        if self.path:
            return str(self.path)
        return self.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)

    def explain(self, error: BaseException) -> StoreError:
        """The driver's error as ours, with a remedy."""
        message = (str(error).strip().splitlines() or [type(error).__name__])[0]
        for secret in (self.url.password, *self.url.normalized_query.get("password", ())):
            if secret:
                message = message.replace(secret, "***")
        remedies = (remedy for pattern, remedy in _REMEDIES if re.search(pattern, message, re.IGNORECASE))
        remedy = next(remedies, "The step that failed stored nothing; run the command again.")
        return StoreError(f"the store cannot be used ({message}).", remedy, str(self))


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
