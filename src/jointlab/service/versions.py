"""The published versions, to list and download."""

import hashlib
import re
from pathlib import Path

from jointlab.tables.table import Row
from jointlab.workflows.publish.folder import LATEST, MANIFEST, DatasetFolder, Version


def folder_of(out: Path, campaign: str | None) -> Path:
    """A campaign's versions are kept apart, so that latest/ stays complete. The hash keeps like names apart."""
    if not campaign:
        return out
    readable = re.sub(r"[^a-z0-9]+", "-", campaign.lower())[:40].strip("-") or "campaign"
    return out / "campaigns" / f"{readable}-{hashlib.sha256(campaign.encode(errors='replace')).hexdigest()[:8]}"


def _files(version: Version) -> dict[str, Path]:
    names = [*(Path(resource["path"]).name for resource in version.manifest["resources"]), MANIFEST]
    return {name: version.path / name for name in names if (version.path / name).is_file()}


def list_versions(out: Path) -> list[Row]:
    """Newest first."""
    folder = DatasetFolder(out)
    latest = folder.latest()
    return [
        {
            "version": version.name,
            "latest": latest is not None and latest.name == version.name,
            "created_at": version.manifest["created"],
            "recipe": version.manifest["jointlab"]["recipe"]["name"],
            "specimens": version.manifest["resources"][0]["rows"],
            "files": {name: path.stat().st_size for name, path in _files(version).items()},
        }
        for version in folder.versions()
    ]


def published_file(out: Path, version: str, name: str) -> Path | None:
    """The names are looked up among what is there, and never joined into a path."""
    folder = DatasetFolder(out)
    if version == LATEST and (latest := folder.latest()):
        # Its own folder never changes, as latest/ may in the middle of a download.
        found = next((one for one in folder.versions() if one.name == latest.name), latest)
        return _files(found).get(name)
    return next((_files(one).get(name) for one in folder.versions() if one.name == version), None)
