"""A mesh with its nodal results: packed for the store, and written as VTU for ParaView."""

import io
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class StressField:
    #: (node, xyz), in mm, undeformed.
    points: NDArray[np.float64]
    #: meshio's name for the elements, and their nodes in its order.
    cell_type: str
    cells: NDArray[np.int64]
    #: By names that end in their unit.
    values: Mapping[str, NDArray[np.float64]]

    def packed(self) -> bytes:
        """Single precision, which is far finer than the mesh."""
        arrays: dict[str, Any] = {
            name: one.astype("<f4") for name, one in {"points": self.points, **self.values}.items()
        }
        cells: dict[str, Any] = {self.cell_type: self.cells.astype("<i4")}
        stream = io.BytesIO()
        np.savez_compressed(stream, **(cells | arrays))
        return stream.getvalue()

    @classmethod
    def unpacked(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data)) as arrays:
            cell_type, points, *names = arrays.files
            values = {name: arrays[name].astype(float) for name in names}
            return cls(arrays[points].astype(float), cell_type, arrays[cell_type].astype(np.int64), values)

    def vtu(self) -> bytes:
        import meshio

        # meshio writes VTU only to a path.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "stresses.vtu")
            meshio.Mesh(self.points, [(self.cell_type, self.cells)], dict(self.values)).write(path)
            return path.read_bytes()
