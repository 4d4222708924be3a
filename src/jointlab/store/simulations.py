"""How each simulated specimen was made, with its files. A specimen's newest record is in use, and the others stay."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import ColumnElement, select

from jointlab.store import sources
from jointlab.store.column_types import now
from jointlab.store.database import Transaction, insert_all, insert_for_ids
from jointlab.store.packing import PackedFile
from jointlab.store.schema import simulation_files, simulations


@dataclass(frozen=True)
class SimulationRecord:
    #: The specimen that was simulated.
    source_id: int
    model: str
    #: Of all that the solve depends on.
    input_hash: str
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]


@dataclass(frozen=True)
class StoredSimulation:
    id: int
    specimen_id: int
    record: SimulationRecord


_STORED = select(
    *(simulations.c[name] for name in ("id", "specimen_id", *(one.name for one in fields(SimulationRecord))))
)


def add(tx: Transaction, specimen_id: int, record: SimulationRecord, files: Mapping[str, PackedFile]) -> None:
    (new_id,) = insert_for_ids(tx, simulations, [vars(record) | {"specimen_id": specimen_id, "created_at": now()}])
    sources.keep(tx, *files.values())
    rows = [{"simulation_id": new_id, "name": name, "source_sha256": file.sha256} for name, file in files.items()]
    insert_all(tx, simulation_files, rows)


def newer_than(tx: Transaction, simulation_id: int) -> list[StoredSimulation]:
    """Oldest first."""
    return _load(tx, simulations.c.id > simulation_id)


def in_use(tx: Transaction, specimen_id: int) -> StoredSimulation | None:
    return next(reversed(_load(tx, simulations.c.specimen_id == specimen_id)), None)


def _load(tx: Transaction, condition: ColumnElement[bool]) -> list[StoredSimulation]:
    rows = tx.execute(_STORED.where(condition).order_by(simulations.c.id))
    return [StoredSimulation(own_id, specimen_id, SimulationRecord(*rest)) for own_id, specimen_id, *rest in rows]


def files(tx: Transaction, simulation_id: int) -> dict[str, bytes]:
    own = select(simulation_files).where(simulation_files.c.simulation_id == simulation_id)
    return {row.name: sources.original(tx, row.source_sha256) for row in tx.execute(own).all()}
