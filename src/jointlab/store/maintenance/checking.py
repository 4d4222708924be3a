"""Integrity checks: the database's structure, and every stored hash."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Table, select

from jointlab.errors import StoreError
from jointlab.store import curves, results, schema, sources
from jointlab.store.database import Transaction
from jointlab.store.packing import damaged, unpack_array


class Damage(NamedTuple):
    what: str
    problem: str


def structure(tx: Transaction) -> Iterator[Damage]:
    """PostgreSQL enforces its keys and looks after its own pages."""
    if tx.dialect.name == "sqlite":
        for (finding,) in tx.exec_driver_sql("PRAGMA integrity_check(20)"):
            if finding != "ok":
                yield Damage("the database file", finding)
        for table, row, parent, _ in tx.exec_driver_sql("PRAGMA foreign_key_check"):
            yield Damage(f"row {row} of {table}", f"its row in {parent} is missing")


def keys_of(tx: Transaction, table: Table) -> Sequence[Any]:
    (key,) = table.primary_key
    return tx.scalars(select(key).order_by(key)).all()


def files(tx: Transaction, hashes: Sequence[str]) -> Iterator[Damage]:
    for sha256 in hashes:
        try:
            sources.original(tx, sha256)
        except StoreError:
            yield Damage(f"the original {sources.name_of(tx, sha256)}", f"its bytes do not have the hash {sha256}")


def specimen_data(tx: Transaction, specimen_ids: Sequence[int]) -> Iterator[Damage]:
    """Every curve, stress path and result of these specimens, old ones too."""
    named = select(schema.specimens.c.id, schema.campaigns.c.name, schema.specimens.c.name).join(schema.campaigns)
    rows = tx.execute(named.where(schema.specimens.c.id.in_(specimen_ids)))
    labels = {specimen_id: f"{campaign}/{name}" for specimen_id, campaign, name in rows}
    for specimen_id, own in curves.of_specimens(tx, specimen_ids).items():
        for curve in own:
            try:
                (packed,) = curves.packed(tx, [curve], all_channels=True)
                if packed.record().digest != curve.facts.digest:
                    raise damaged("a curve")
                for channel in packed.channels:
                    if channel.role == "other":
                        unpack_array(channel.data)
            except StoreError:
                yield Damage(f"the {curve.state} curve of {labels.get(specimen_id)}", "it does not match its hash")
    for path in tx.execute(select(schema.stress_paths).where(schema.stress_paths.c.specimen_id.in_(specimen_ids))):
        try:
            unpack_array(path.distance), unpack_array(path.stress)
        except StoreError:
            yield Damage(f"a stress path of {labels.get(path.specimen_id)}", "it does not match its checksum")
    stored = results.identities(tx, specimen_ids)
    ids = [result.id for result in stored]
    values, samples = results.values_of(tx, ids), results.ab_samples(tx, ids)
    for result in stored:
        flags = values[result.id].pop("flags")
        if results.output_hash(values[result.id], flags, result.error, samples.get(result.id)) != result.output_hash:
            yield Damage(f"result {result.id} of {labels.get(result.specimen_id)}", "it does not match its hash")
