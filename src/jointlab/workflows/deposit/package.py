"""`Package`: the manifest, curves and originals of a deposit or a published version, each held to its hash."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from jointlab.errors import InputError
from jointlab.reading import Limits
from jointlab.reading.formats.file_types import damage_refused
from jointlab.store.packed_curve import RawRecord
from jointlab.workflows.deposit.files import GET_IT_AGAIN, PackageFiles
from jointlab.workflows.deposit.records import FORMAT
from jointlab.workflows.publish.folder import MANIFEST

_CURVE_COLUMNS = ("id", "disp_mm", "load_N", "time_s")


class _Listed(BaseModel):
    path: str = ""
    hash: str = ""


class _Made(BaseModel):
    version: str
    algorithm_version: int
    recipe_toml: str
    campaign_recipes_toml: dict[str, str] = {}
    overrides: dict[str, dict[str, Any]] = {}
    #: None in a published version.
    deposit_format: int | None = None


class _Manifest(BaseModel):
    resources: list[_Listed]
    sources: list[_Listed] = []
    jointlab: _Made


@contextmanager
def checked(place: str) -> Iterator[None]:
    """Turns pydantic's complaints into ours."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        where = ", ".join(f"entry {part + 1}" if isinstance(part, int) else part[:40] for part in first["loc"][:4])
        raise InputError(f"{first['msg'][:200].lower()}.", GET_IT_AGAIN, f"{place}, {where}".rstrip(", ")) from None


class Package(PackageFiles):
    def __init__(self, path: Path, limits: Limits) -> None:
        super().__init__(path, limits)
        with checked(self.place(MANIFEST)):
            manifest = _Manifest.model_validate_json(self.read(MANIFEST))
        self.made = manifest.jointlab
        if (self.made.deposit_format or 0) > FORMAT:
            raise InputError("a later jointlab made this deposit.", "Upgrade jointlab.", self.label)
        limits.check("max_members", len(manifest.resources) + len(manifest.sources) * self.is_deposit, self.label)
        self._hashes = {one.path: one.hash.removeprefix("sha256:") for one in (*manifest.sources, *manifest.resources)}
        self._originals = {one.hash.removeprefix("sha256:"): one.path for one in manifest.sources if one.path}

    @property
    def is_deposit(self) -> bool:
        return self.made.deposit_format is not None

    def verified(self, name: str) -> bytes:
        return self._with_hash(name, self._hashes.get(name))

    def original(self, name: str, sha256: str) -> bytes:
        if sha256 not in self._originals:
            raise InputError(f"it does not list the file {name}.", GET_IT_AGAIN, self.place(MANIFEST))
        return self._with_hash(self._originals[sha256], sha256)

    def _with_hash(self, name: str, sha256: str | None) -> bytes:
        data = self.read(name)
        if hashlib.sha256(data).hexdigest() != sha256:
            raise InputError(f"it was changed or damaged: {MANIFEST} has another hash.", GET_IT_AGAIN, self.place(name))
        return data

    def parquet(self, name: str) -> Any:
        import pyarrow as pa
        import pyarrow.parquet as pq

        place, data = self.place(name), self.verified(name)
        with damage_refused(place, "Parquet file"):
            # Buffering would hand Python's bytes to Arrow's threads, which must hold none when Python exits.
            file = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
            groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
            cells = sum(group.num_rows for group in groups) * file.metadata.num_columns
            self.limits.check("max_columns", file.metadata.num_columns, place)
            self.limits.check("max_unpacked_bytes", max(4 * cells, sum(one.total_byte_size for one in groups)), place)
            return file

    def curves(self) -> Iterator[tuple[int, RawRecord]]:
        """Each specimen's id and raw record, one in memory at a time."""
        file, place = self.parquet("curves.parquet"), self.place("curves.parquet")

        def pieces() -> Iterator[tuple[int, Any]]:
            for batch in file.iter_batches(columns=list(_CURVE_COLUMNS), use_threads=False):
                ids, *values = (batch[name].to_numpy(zero_copy_only=False) for name in _CURVE_COLUMNS)
                starts = np.flatnonzero(ids[1:] != ids[:-1]) + 1
                parts = np.split(np.array(values, dtype=float), starts, axis=1)
                yield from zip(map(int, ids[[0, *starts]]), parts, strict=True)

        for specimen_id, own in groupby(_refusing_damage(pieces(), place), lambda piece: piece[0]):
            parts, points = [], 0
            for _, part in own:
                parts.append(part)
                self.limits.check("max_rows", points := points + part.shape[1], place)
            disp, load, time = np.concatenate(parts, axis=1)
            yield specimen_id, RawRecord(disp, load, None if np.isnan(time).all() else time)


def _refusing_damage(pieces: Iterator[tuple[int, Any]], place: str) -> Iterator[tuple[int, Any]]:
    with damage_refused(place, "Parquet file"):
        yield from pieces
